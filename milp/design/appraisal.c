#include "milp/design/appraisal.h"

#include <math.h>

#include "common/number.h"
#include "milp/sequel.h"
#include "milp/verify/verify.h"

/* Less than this is the solver's rounding. */
#define MIN_SHORTFALL_KW 0.005

const char *const ownership_names[] = {"investment", "upkeep", "subsidies", "connections"};

double annual_cost(const struct annual *annual)
{
    double cost = 0;
    for (int i = 0; i < OWNERSHIP_COUNT; i++)
        cost += annual->ownership[i];
    for (int i = 0; i < COST_KIND_COUNT; i++)
        cost += annual->operation[i];
    return cost;
}

void annual_add_plan(struct annual *annual, const struct plan *plan, double times)
{
    const struct site *site = plan->problem->site;
    for (int i = 0; i < plan->cost_count; i++)
        annual->operation[plan->costs[i].kind] += times * plan->costs[i].amount;
    annual->co2_kg += times * plan->co2_kg;
    for (int t = 0; t < plan->problem->step_count; t++) {
        const struct step *step = &plan->problem->steps[t];
        double unserved_kw[SITE_MAX_CARRIERS] = {0};
        for (int i = 0; i < site->network_count; i++) {
            annual->peak_kw[i] = fmax(annual->peak_kw[i], plan->networks[i].import_kw[t]);
            annual->import_kwh[i] += times * step->hours * plan->networks[i].import_kw[t];
        }
        for (int i = 0; i < site->load_count; i++)
            unserved_kw[site->loads[i].carrier] += plan->unserved_kw[i][t];
        for (int i = 0; i < site->carrier_count; i++) {
            struct shortfall *unserved = &annual->unserved[i];
            if (unserved_kw[i] < MIN_SHORTFALL_KW)
                continue;
            unserved->energy_kwh += times * step->hours * unserved_kw[i];
            if (unserved_kw[i] > unserved->worst_kw + MIN_SHORTFALL_KW / 2)
                *unserved = (struct shortfall){unserved->energy_kwh, unserved_kw[i], step->start_ms};
        }
    }
}

void annual_charge_connections(struct annual *annual, const struct site *study)
{
    annual->ownership[OWNERSHIP_CONNECTIONS] = 0;
    for (int i = 0; i < study->network_count; i++)
        annual->ownership[OWNERSHIP_CONNECTIONS] += study->networks[i].connection_cost * annual->peak_kw[i];
}

double offer_investment(const struct offer *offer, double copies, double size)
{
    if (!copies)
        return 0;
    return offer_is_whole(offer) ? copies * offer_price(offer, size) : offer_price(offer, copies);
}

static void charge_plant(const struct study *study, const struct design *design, struct annual *annual)
{
    for (int i = 0; i < study->offer_count; i++) {
        const struct offer *offer = &study->offers[i];
        annual->ownership[OWNERSHIP_INVESTMENT] +=
            offer_annuity(study, offer) * offer_investment(offer, design->copies[i], design->size[i]);
        annual->ownership[OWNERSHIP_UPKEEP] += offer->upkeep * design->copies[i] * design->size[i];
        annual->ownership[OWNERSHIP_SUBSIDIES] -= offer->subsidy * design->copies[i] * design->size[i];
    }
}

/* Enough that every machine's last switch is one of the cycle's own, or too long ago to matter. */
static int cycles_to_settle(const struct site *site)
{
    int64_t longest_ms = 0;
    for (const struct unit *unit = site->units; unit < site->units + site->unit_count; unit++)
        longest_ms = max_i64(longest_ms, max_i64(unit->min_up_ms, unit->min_down_ms));
    return 1 + (int)min_i64(longest_ms / site_horizon_ms(site), UNIT_MAX_COUNT + 1);
}

/* The checker knows nothing of cycles. It gets the schedule as an ordinary plan, from the state that it ends in. */
static struct plan *settled_plan(const struct period_model *period, const double *values, struct problem *problem)
{
    const struct site *site = problem->site;
    struct plan *plan = plan_create(problem);
    formulation_extract(period->formulation, values, NULL, -INFINITY, plan);
    for (int cycle = cycles_to_settle(site); cycle > 0; cycle--) {
        plan_carry(plan, &problem->state, NULL);
        formulation_extract(period->formulation, values, NULL, -INFINITY, plan);
    }
    for (int i = 0; i < site->machine_count; i++)
        problem->state.machines[i].starts_today = 0;
    for (int i = 0; i < site->storage_count; i++)
        problem->storages[i].initial_kwh = problem->storages[i].final_kwh =
            problem->state.storages[i].soc * site->storages[i].capacity_kwh;
    /* The model's claim leaves out unserved load, which is a penalty to it. */
    plan->header.claimed_cost += plan->header.penalty;
    return plan;
}

static double highest_peak_kw(const struct period_model *period, const struct plan *plan, const struct bill *bill)
{
    double peak_kw = 0;
    for (int i = 0; i < period->problem->peak_count; i++) {
        const struct peak *peak = &period->problem->peaks[i];
        if (peak->network == bill->network && peak->charge == bill->charge)
            peak_kw = fmax(peak_kw, plan_peak_kw(plan, peak));
    }
    return peak_kw;
}

struct tally {
    double *billed_kw, *used; /* by bill; by limit */
};

static void tally_accounts(const struct catalogue *catalogue, int p, const struct plan *plan, struct tally *tally,
                           struct appraisal *appraisal)
{
    const struct accounts *accounts = &catalogue->accounts;
    struct annual once = {0};
    annual_add_plan(&once, plan, 1);
    for (int i = 0; i < accounts->bill_count; i++)
        if (accounts->bills[i].times[p])
            tally->billed_kw[i] =
                fmax(tally->billed_kw[i], highest_peak_kw(&catalogue->periods[p], plan, &accounts->bills[i]) -
                                              accounts->bills[i].free_kw);
    for (int i = 0; i < accounts->limit_count; i++) {
        int network = accounts->limits[i].network;
        double used = network == ALL_NETWORKS_CO2 ? once.co2_kg : once.import_kwh[network];
        tally->used[i] += accounts->limits[i].times[p] * used;
        appraisal->allowed[accounts->limits[i].account][p] = (float)used;
    }
}

static bool appraise_period(const struct catalogue *catalogue, int p, const struct problem_request *request,
                            const double *values, struct tally *tally, struct appraisal *appraisal)
{
    struct diagnostics errors = {0};
    struct problem *problem = problem_create(request, &errors);
    struct plan *plan = settled_plan(&catalogue->periods[p], values, problem);
    bool sound = plan_verify(plan).accepted && (catalogue->seeks_shortfall || !plan->concession_count);
    if (sound) {
        annual_add_plan(&appraisal->annual, plan, fmax(catalogue->seeks_shortfall, catalogue->periods[p].weight));
        tally_accounts(catalogue, p, plan, tally, appraisal);
    }
    if (sound && plan->concession_count) {
        const struct concession *first = plan->concessions;
        snprintf(appraisal->concession, sizeof appraisal->concession, "%s misses its %s by %.6g %s at %s",
                 first->asset, soft_rule_names[first->rule], first->amount, soft_rule_units[first->rule],
                 zone_text(request->site->calendar.zone, problem->steps[first->step].start_ms).text);
    }
    plan_destroy(plan);
    problem_destroy(problem);
    diagnostics_release(&errors);
    return sound;
}

static bool keeps_limit(const struct site *study, const struct limit *limit, double used,
                        struct appraisal *appraisal)
{
    bool co2 = limit->network == ALL_NETWORKS_CO2, kept = used <= limit->amount * (1 + 1e-7) + 0.01;
    if (!kept)
        snprintf(appraisal->concession, sizeof appraisal->concession, "%s%s of %.0f %s is passed by %.0f %s",
                 co2 ? "the CO2 cap" : study->networks[limit->network].name, co2 ? "" : "'s quota", limit->amount,
                 co2 ? "kg" : "kWh", used - limit->amount, co2 ? "kg" : "kWh");
    return kept;
}

/* What the tightest limit of each account leaves over is shared out too. */
static void share_out_limits(const struct catalogue *catalogue, const double *used, struct appraisal *appraisal)
{
    const struct accounts *accounts = &catalogue->accounts;
    for (int account = 0; account < accounts->account_count; account++) {
        double factor = INFINITY;
        for (int i = 0; i < accounts->limit_count; i++)
            if (accounts->limits[i].account == account)
                factor = fmin(factor, accounts->limits[i].amount / used[i]);
        for (int p = 0; p < catalogue->period_count && isfinite(factor); p++)
            appraisal->allowed[account][p] *= (float)factor;
    }
}

/* The accounts are kept over all periods, so each is checked without them. */
static struct site *site_to_check(struct arena *arena, const struct site *study, const struct design *design)
{
    struct site *site = recurring_site(arena, study, design);
    site->co2.capped = false;
    for (int i = 0; i < site->network_count; i++)
        site->networks[i].charge_count = site->networks[i].quota_count = 0;
    return site;
}

bool appraise(const struct catalogue *catalogue, const double *design_values, double *const *values,
              struct appraisal *appraisal)
{
    const struct site *study = catalogue->study;
    const struct accounts *accounts = &catalogue->accounts;
    struct arena arena = {0};
    *appraisal = (struct appraisal){.design = catalogue_design(catalogue, design_values)};
    const struct site *site = site_to_check(&arena, study, &appraisal->design);
    struct plant_state state = recurring_state(&arena, site);
    for (int i = 0; i < site->machine_count; i++) {
        int offer = site_unit_of(site, i)->offer;
        state.machines[i].unavailable =
            offer != NO_OFFER && site->machines[i].number >= appraisal->design.copies[offer];
    }
    struct tally tally = {ARENA_ARRAY(&arena, double, accounts->bill_count),
                          ARENA_ARRAY(&arena, double, accounts->limit_count)};
    bool sound = true;
    for (int p = 0; p < catalogue->period_count && sound; p++)
        sound = appraise_period(
            catalogue, p,
            &(struct problem_request){.site = site,
                                      .state = &state,
                                      .start_ms = catalogue->timetable->periods[p].start_ms,
                                      .bridge_gaps = timetable_bridges_gaps(catalogue->timetable, p)},
            values[p], &tally, appraisal);
    for (int i = 0; i < accounts->bill_count; i++)
        appraisal->annual.operation[COST_DEMAND_CHARGE] += accounts->bills[i].price_per_kw * tally.billed_kw[i];
    for (int i = 0; i < accounts->bill_count && i < APPRAISAL_MAX_BILLS; i++)
        appraisal->billed_kw[i] = accounts->bills[i].free_kw + tally.billed_kw[i];
    for (int i = 0; i < accounts->limit_count; i++)
        sound &= keeps_limit(study, &accounts->limits[i], tally.used[i], appraisal) || catalogue->seeks_shortfall;
    share_out_limits(catalogue, tally.used, appraisal);
    charge_plant(&study->study, &appraisal->design, &appraisal->annual);
    annual_charge_connections(&appraisal->annual, study);
    appraisal->cost = catalogue->seeks_shortfall ? model_objective(&catalogue->design, design_values)
                                                 : annual_cost(&appraisal->annual);
    for (int p = 0; p < catalogue->period_count && catalogue->seeks_shortfall; p++)
        appraisal->cost += model_objective(&catalogue->periods[p].model, values[p]);
    arena_release(&arena);
    return sound;
}
