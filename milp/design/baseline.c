#include "milp/design/baseline.h"

#include <math.h>

#include "common/clock.h"

/* Leaves the result without a design or a bound if there is no time. */
static void solve_variant(const struct period_set *period_set, struct study_variant variant,
                          struct sizing_settings settings, struct sizing_result *result)
{
    *result = (struct sizing_result){.bound = -INFINITY};
    if ((settings.cancel && *settings.cancel) || clock_monotonic_us() >= settings.deadline_us)
        return;

    struct diagnostics errors = {0};
    struct study_models *models = study_models_create(period_set, variant, &errors);
    diagnostics_release(&errors);

    struct solver_failure failure;
    settings.progress = NULL;
    if (models)
        sizing_solve(models, &settings, result, &failure);
    study_models_destroy(models);
}

static struct baseline costed_baseline(const struct sizing_result *result)
{
    return (struct baseline){BASELINE_COSTED, result->ranking[0], result->bound, result->proven};
}

struct baseline baseline_find(const struct period_set *period_set, const struct sizing_result *study_result,
                              const struct sizing_settings *settings)
{
    if (design_investment(&period_set->site->study, &study_result->ranking[0].design) == 0)
        return costed_baseline(study_result);

    struct sizing_result result;
    solve_variant(period_set, (struct study_variant){.buys_nothing = true}, *settings, &result);
    if (result.ranked > 0)
        return costed_baseline(&result);
    if (result.bound != INFINITY)
        return (struct baseline){.status = BASELINE_UNKNOWN};

    struct baseline baseline = {.status = BASELINE_INFEASIBLE};
    solve_variant(period_set, (struct study_variant){.buys_nothing = true, .minimises_shortfall = true}, *settings,
                  &result);
    if (result.ranked > 0)
        baseline.evaluation = result.ranking[0];
    return baseline;
}

struct payback payback_of(const struct study *study, const struct evaluation *design,
                          const struct baseline *baseline)
{
    struct payback payback = {design_investment(study, &design->design), NAN, NAN, NAN};
    if (baseline->status != BASELINE_COSTED)
        return payback;

    payback.net_saving = annual_cost(&baseline->evaluation.annual) - annual_cost(&design->annual);
    payback.saving = payback.net_saving + design->annual.ownership[OWNERSHIP_INVESTMENT];
    if (payback.investment > 0 && payback.saving > 0)
        payback.years = payback.investment / payback.saving;
    return payback;
}
