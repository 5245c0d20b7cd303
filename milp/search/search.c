#include "milp/search/search.h"

#include <math.h>
#include <stdlib.h>

#include "common/clock.h"
#include "common/memory.h"
#include "milp/search/diving.h"
#include "milp/search/duals.h"
#include "milp/search/lns.h"

static struct search new_search(const struct search_settings *settings, search_report *report, void *context)
{
    return (struct search){.settings = settings,
                           .effort = {.deadline_us = settings->deadline_us, .work_limit = settings->work_limit},
                           .report = report,
                           .context = context,
                           .incumbent_cost = INFINITY,
                           .cutoff = INFINITY};
}

/* The solution is reported before the duals are sought, in case that takes until the deadline. */
static void report_final_solution(struct search *search, bool elastic)
{
    const struct model *original = search->presolved.parent;
    search->report(search->context, search->solution, NULL, search->bound);

    double *duals = NEW_ARRAY(double, original->row_count);
    if (duals_with_integers_fixed(original, search->solution, elastic, &search->effort, duals))
        search->report(search->context, search->solution, duals, search->bound);
    free(duals);
}

static void solve(struct search *search, bool elastic)
{
    int64_t began_us = clock_monotonic_us();
    if (search_solve_root(search) != LP_OPTIMAL)
        return;
    int64_t root_us = clock_monotonic_us() - began_us;

    dive_for_first_solution(search, elastic);
    if (!search_has_incumbent(search))
        return;

    /* Time is kept back for the duals, whose LP is somewhat quicker than the root's. */
    search->effort.deadline_us -= root_us * 3 / 4;
    lns_improve(search);
    search->effort.deadline_us = search->settings->deadline_us;

    report_final_solution(search, elastic);
}

static bool attempt(struct search *search, const struct model *model, bool elastic)
{
    if (!search_load(search, model, elastic))
        return false;

    solve(search, elastic);
    search_unload(search);
    return search_has_incumbent(search);
}

bool search_run(const struct model *model, const struct search_settings *settings, search_report *report,
                void *context)
{
    struct search search = new_search(settings, report, context);

    if (attempt(&search, model, false))
        return true;
    return attempt(&search, model, true);
}

static double prove(struct search *search, const struct proof_settings *proof)
{
    enum lp_status status = search_solve_root(search);
    if (status == LP_INFEASIBLE)
        return INFINITY;
    if (status == LP_UNKNOWN)
        return -INFINITY;
    if (search->bound >= proof->cutoff)
        return search->bound;

    if (search->settings->work_limit != 0)
        dive_for_first_solution(search, false);
    if (search_has_incumbent(search))
        lns_improve(search);

    bool wants_proof = proof->work_limit != 0;
    if (search_gap_closed(search) || (!wants_proof && search_has_incumbent(search)))
        return search->bound;

    /* Where no proof is wanted, this tree is a last try for a solution. */
    int64_t work_limit = wants_proof ? proof->work_limit : search->settings->work_limit;
    search->cutoff = proof->cutoff;
    search->effort.work_limit = INT64_MAX;

    struct bounds bounds = bounds_of(search->model);
    struct tree_result result = search_sub_mip(search, &bounds, STRATEGY_BEST_BOUND, work_limit);
    return fmax(search->bound, result.bound);
}

double search_prove(const struct model *model, const struct search_settings *settings,
                    const struct proof_settings *proof, search_report *report, void *context)
{
    struct search search = new_search(settings, report, context);
    if (!search_load(&search, model, false))
        return INFINITY;

    double bound = prove(&search, proof);
    search_unload(&search);
    return bound;
}
