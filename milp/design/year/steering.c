#include "milp/design/year/steering.h"

#include <math.h>
#include <string.h>

/* Per kWh or kg: past its allowance a day pays more than any fuel costs, and less than shedding load. */
#define OVERDRAFT_COST 1
/* A tie between storing now and tomorrow goes to now, when there is still time. */
#define STORING_BONUS 1.05
#define MIN_SHEDDING_COST 10
#define SHEDDING_MARKUP 10

/* A connection steers as a demand charge, and no saving is a reason to shed load. */
static void set_prices(struct steering *steering, struct site *built)
{
    const struct site *study = steering->timetable->site;
    double dearest_peak = 0;
    for (int i = 0; i < built->network_count; i++) {
        struct network *network = &built->networks[i];
        int *own = &steering->in_study[i];
        while (strcmp(study->networks[*own].name, network->name) != 0)
            ++*own;
        if (network->connection_cost && network->charge_count < NETWORK_MAX_CHARGES)
            network->charges[network->charge_count++] = (struct demand_charge){
                network->connection_cost, steering->chosen->annual.peak_kw[*own], .when = WINDOW_ALWAYS};
        for (int j = 0; j < network->charge_count; j++)
            dearest_peak += network->charges[j].price_per_kw;
    }
    for (int i = 0; i < built->load_count; i++)
        built->loads[i].unserved_cost += MIN_SHEDDING_COST + SHEDDING_MARKUP * dearest_peak;
}

static int account_of(const struct steering *steering, const struct budget *budget)
{
    const struct limit *limit = steering->accounts.limits;
    int network = budget->network == ALL_NETWORKS_CO2 ? budget->network : steering->in_study[budget->network];
    while (limit->network != network || limit->quota != budget->quota)
        limit++;
    return limit->account;
}

/* Its stand-in's part of the limit, and what earlier days have left of theirs. */
static void allow_budgets(const struct steering *steering, int stand_in, struct credit *credit,
                          struct problem *problem)
{
    for (struct budget *budget = problem->budgets; budget < problem->budgets + problem->budget_count; budget++) {
        int account = account_of(steering, budget);
        credit->left[account] += steering->chosen->allowed[account][stand_in] *
                                 span_overlap_hours(budget->span, budget->span) /
                                 hours_of(site_horizon_ms(steering->built));
        budget->limit = fmax(0, credit->left[account]);
        budget->penalty = OVERDRAFT_COST;
    }
}

/* One day's saving never pays for a month's peak, so a day may use the peak that the design pays for anyway. */
static void allow_peaks(const struct steering *steering, int stand_in, struct problem *problem)
{
    for (struct peak *peak = problem->peaks; peak < problem->peaks + problem->peak_count; peak++) {
        double allowed_kw = INFINITY;
        for (int i = 0; i < steering->accounts.bill_count && i < APPRAISAL_MAX_BILLS; i++) {
            const struct bill *bill = &steering->accounts.bills[i];
            if (bill->network == steering->in_study[peak->network] && bill->charge == peak->charge &&
                bill->times[stand_in])
                allowed_kw = fmin(allowed_kw, steering->chosen->billed_kw[i]);
        }
        peak->so_far_kw = fmax(peak->so_far_kw, isfinite(allowed_kw) ? allowed_kw : 0);
    }
}

struct steering steering_create(struct arena *arena, const struct timetable *timetable, struct site *built,
                                const struct appraisal *chosen)
{
    struct steering steering = {timetable, built, chosen, .accounts = accounts_create(arena, timetable)};
    set_prices(&steering, built);
    return steering;
}

void steer_problem(const struct steering *steering, struct credit *credit, struct problem *problem)
{
    const struct timetable *timetable = steering->timetable;
    int stand_in = timetable->blocks[timetable_block_at(timetable, problem->steps[0].start_ms)].stand_in;
    for (int i = 0; i < steering->built->storage_count; i++) {
        problem->storages[i].final_kwh = NAN;
        problem->storages[i].end_value =
            STORING_BONUS * problem_stored_value(problem, &steering->built->storages[i]);
    }
    allow_budgets(steering, stand_in, credit, problem);
    allow_peaks(steering, stand_in, problem);
}

void steering_debit(const struct steering *steering, const struct plan *plan, struct credit *credit)
{
    const struct problem *problem = plan->problem;
    for (const struct budget *budget = problem->budgets; budget < problem->budgets + problem->budget_count;
         budget++)
        credit->left[account_of(steering, budget)] -= plan_budget_use(plan, budget);
}
