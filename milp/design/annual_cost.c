#include "milp/design/annual_cost.h"

#include <math.h>

/* A smaller shortfall is only the solver's rounding. */
#define MIN_SHORTFALL_KW 0.005

const char *const ownership_names[] = {"investment", "upkeep", "subsidies", "connections"};

double annual_cost(const struct annual_totals *annual)
{
    double cost = 0;

    for (int i = 0; i < OWNERSHIP_COUNT; i++)
        cost += annual->ownership[i];
    for (int i = 0; i < COST_KIND_COUNT; i++)
        cost += annual->operation[i];
    return cost;
}

static void add_shortfall(struct shortfall *shortfall, double unserved_kw, double hours, int64_t time_ms)
{
    if (unserved_kw < MIN_SHORTFALL_KW)
        return;

    shortfall->energy_kwh += hours * unserved_kw;

    /* Of shortfalls that differ only by rounding, the first is reported. */
    if (unserved_kw > shortfall->worst_kw + MIN_SHORTFALL_KW / 2) {
        shortfall->worst_kw = unserved_kw;
        shortfall->worst_ms = time_ms;
    }
}

static void add_step(struct annual_totals *annual, const struct plan *plan, int t, double times_per_year)
{
    const struct site *site = plan->problem->site;
    const struct step *step = &plan->problem->steps[t];
    double hours_per_year = times_per_year * step->hours;

    for (int i = 0; i < site->network_count; i++) {
        double import_kw = plan->networks[i].import_kw[t];

        annual->peak_kw[i] = fmax(annual->peak_kw[i], import_kw);
        annual->import_kwh[i] += hours_per_year * import_kw;
    }

    double unserved_kw[SITE_MAX_CARRIERS] = {0};
    for (int i = 0; i < site->load_count; i++)
        unserved_kw[site->loads[i].carrier] += plan->unserved_kw[i][t];
    for (int i = 0; i < site->carrier_count; i++)
        add_shortfall(&annual->unserved[i], unserved_kw[i], hours_per_year, step->start_ms);
}

void annual_add_plan(struct annual_totals *annual, const struct plan *plan, double times_per_year)
{
    for (int i = 0; i < plan->cost_count; i++)
        annual->operation[plan->costs[i].kind] += times_per_year * plan->costs[i].amount;
    annual->co2_kg += times_per_year * plan->co2_kg;

    for (int t = 0; t < plan->problem->step_count; t++)
        add_step(annual, plan, t, times_per_year);
}

void annual_add_ownership(struct annual_totals *annual, const struct study *study, const struct design *design)
{
    for (int i = 0; i < study->offer_count; i++) {
        const struct offer *offer = &study->offers[i];
        double copies = design->copies[i];
        double size = design->size[i];

        annual->ownership[OWNERSHIP_INVESTMENT] +=
            offer_annuity(study, offer) * offer_investment(offer, copies, size);
        annual->ownership[OWNERSHIP_UPKEEP] += offer->upkeep * copies * size;
        annual->ownership[OWNERSHIP_SUBSIDIES] -= offer->subsidy * copies * size;
    }
}

void annual_set_connection_cost(struct annual_totals *annual, const struct site *study)
{
    double cost = 0;

    for (int i = 0; i < study->network_count; i++)
        cost += study->networks[i].connection_cost * annual->peak_kw[i];
    annual->ownership[OWNERSHIP_CONNECTIONS] = cost;
}

double offer_investment(const struct offer *offer, double copies, double size)
{
    if (copies == 0)
        return 0;
    if (offer_is_integer(offer))
        return copies * offer_investment_cost(offer, size);

    /* A storage or a renewable is one asset, whose size is its number of copies. */
    return offer_investment_cost(offer, copies);
}

double design_investment(const struct study *study, const struct design *design)
{
    double investment = 0;

    for (int i = 0; i < study->offer_count; i++)
        investment += offer_investment(&study->offers[i], design->copies[i], design->size[i]);
    return investment;
}
