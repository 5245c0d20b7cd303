#include "config/study.h"

#include <math.h>

double offer_largest_size(const struct offer *offer)
{
    return offer_is_whole(offer) ? offer->costs[offer->cost_count - 1].size : offer->up_to;
}

double offer_price(const struct offer *offer, double size)
{
    const struct cost_point *low = offer->costs;
    if (offer->cost_count == 1)
        return low->cost;
    while (low + 2 < offer->costs + offer->cost_count && size > low[1].size)
        low++;
    return low->cost + (low[1].cost - low->cost) * (size - low->size) / (low[1].size - low->size);
}

/* r / (1 - (1 + r)^-years) */
double offer_annuity(const struct study *study, const struct offer *offer)
{
    double rate = study->discount_rate;
    return rate > 0 ? rate / -expm1(-offer->lifetime_years * log1p(rate)) : 1 / offer->lifetime_years;
}
