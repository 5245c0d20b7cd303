#include "config/study.h"

#include <math.h>

double offer_max_size(const struct offer *offer)
{
    if (offer_is_integer(offer))
        return offer->costs[offer->cost_count - 1].size;
    return offer->up_to;
}

double offer_investment_cost(const struct offer *offer, double size)
{
    if (offer->cost_count == 1)
        return offer->costs[0].cost;

    int last_segment = offer->cost_count - 2;
    int segment = 0;
    while (segment < last_segment && size > offer->costs[segment + 1].size)
        segment++;

    struct cost_point low = offer->costs[segment];
    struct cost_point high = offer->costs[segment + 1];
    return low.cost + (high.cost - low.cost) * (size - low.size) / (high.size - low.size);
}

/* annuity = r / (1 - (1 + r)^-years) */
double offer_annuity(const struct study *study, const struct offer *offer)
{
    double rate = study->discount_rate;

    /* expm1() and log1p() keep the precision when the rate is small. */
    if (rate > 0)
        return rate / -expm1(-offer->lifetime_years * log1p(rate));
    return 1 / offer->lifetime_years;
}

bool offer_has_price(const struct offer *offer)
{
    for (int i = 0; i < offer->cost_count; i++)
        if (offer->costs[i].cost != 0)
            return true;
    return false;
}
