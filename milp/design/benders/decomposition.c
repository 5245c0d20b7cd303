#include "milp/design/benders/decomposition.h"

#include <math.h>

#include "common/clock.h"
#include "milp/design/benders/node_processing.h"

/* Cuts are added at the root until a round gains less than this many tolerances. */
enum { MAX_ROOT_ROUNDS = 30, MIN_ROOT_GAIN_TOLERANCES = 100 };

/* When the shortfall is minimised, the best of this many scheduled designs is good enough. */
enum { MAX_SHORTFALL_SCHEDULINGS = 20 };

/* The search for runners-up gets a quarter as many LP rounds as the proof took, plus these. */
enum { EXTRA_RUNNER_UP_LP_ROUNDS = 15, MAX_RUNNER_UP_SCHEDULINGS = 7 };

static struct benders *benders_create(struct sizing_run *run)
{
    const struct model *design = &run->models->design;
    int period_count = run->models->period_count;
    int value_count = design->column_count + period_count;

    struct benders *benders = NEW(struct benders);
    *benders = (struct benders){.run = run,
                                .design = design,
                                .min_costs = NEW_ARRAY(double, period_count),
                                .tree = design_tree_create(design),
                                .candidates = {.design = design},
                                .values = NEW_ARRAY(double, value_count),
                                .constants = NEW_ARRAY(double, period_count),
                                .slopes = NEW_ARRAY(double *, period_count),
                                .value_count = value_count,
                                .diving = true,
                                .integrality_cost = INFINITY};

    for (int p = 0; p < period_count; p++)
        benders->slopes[p] = NEW_ARRAY(double, design->column_count);
    benders->separator = separator_create(run, benders->min_costs);
    return benders;
}

static bool every_period_can_be_served(const struct benders *benders)
{
    for (int p = 0; p < benders->run->models->period_count; p++)
        if (benders->min_costs[p] == INFINITY)
            return false;
    return true;
}

/* Cuts at fractional designs teach the master quickly what each offer is good for. */
static void add_root_cuts(struct benders *benders, struct design_node *root)
{
    for (int round = 0; round < MAX_ROOT_ROUNDS; round++) {
        enum lp_status status = benders_solve_master(benders, root);
        if (status != LP_OPTIMAL)
            return;

        incumbents_raise_bound(benders->run, root->lower_bound);
        incumbents_report_if_due(benders->run);

        double gain = separate_lp_cuts(benders->separator, benders->master, benders->values, INFINITY);
        if (gain < MIN_ROOT_GAIN_TOLERANCES * benders_tolerance(benders, root->lower_bound))
            return;
    }
}

static void process_next_node(struct benders *benders)
{
    struct design_tree *tree = &benders->tree;
    struct design_node node;

    if (benders->diving)
        node = design_tree_pop_newest(tree);
    else
        node = design_tree_pop_best(tree);
    benders_process_node(benders, &node);

    incumbents_raise_bound(benders->run, fmin(tree->closed_bound, design_tree_open_bound(tree)));
    incumbents_report_if_due(benders->run);
}

static bool main_search_is_over(const struct benders *benders)
{
    const struct sizing_run *run = benders->run;

    if (benders->tree.open_count == 0 || sizing_run_timed_out(run))
        return true;
    if (design_tree_open_bound(&benders->tree) >= incumbents_cutoff(run))
        return true;
    return run->models->minimises_shortfall && run->result.ranked > 0 &&
           benders->schedulings >= MAX_SHORTFALL_SCHEDULINGS;
}

/* A node's bound without any cut: the least cost of every period, and of the design within the node's bounds. */
static double global_bound(const struct benders *benders, const struct design_node *node)
{
    double bound = 0;

    for (int p = 0; p < benders->run->models->period_count; p++)
        bound += benders->min_costs[p];

    for (int i = 0; i < benders->design->column_count; i++) {
        double cost = benders->design->columns[i].cost;
        double cheapest_value = cost > 0 ? node->bounds.low[i] : node->bounds.high[i];

        bound += cost * cheapest_value;
    }
    return bound;
}

/* Fills in the statistics of the report. */
static void count_pruned_by_level(const struct benders *benders)
{
    int *pruned = benders->run->result.pruned;
    double cutoff = incumbents_cutoff(benders->run);

    pruned[LEVEL_MASTER] = benders->infeasible_nodes;
    for (int i = 0; i < benders->tree.open_count; i++) {
        const struct design_node *node = &benders->tree.open[i];

        /* A leaf that has had a round is counted below, as a candidate. */
        if (node->leaf_rounds > 0 || node->lower_bound < cutoff)
            continue;

        if (global_bound(benders, node) >= cutoff)
            pruned[LEVEL_GLOBAL]++;
        else
            pruned[LEVEL_MASTER]++;
    }

    for (int i = 0; i < benders->candidates.count; i++)
        pruned[benders->candidates.items[i].level]++;
}

/* True until the ranking is full, and no open node is likely to beat the best design. */
static bool needs_runners_up(const struct benders *benders)
{
    const struct sizing_run *run = benders->run;

    if (!run->result.proven || run->result.ranked == 0 || run->models->minimises_shortfall)
        return false;
    if (run->result.ranked < SIZING_MAX_RANKED)
        return true;
    return design_tree_open_bound(&benders->tree) + benders->integrality_cost < incumbents_best_cost(run);
}

static void search_for_runners_up(struct benders *benders)
{
    int max_lp_rounds = benders->lp_rounds + benders->lp_rounds / 4 + EXTRA_RUNNER_UP_LP_ROUNDS;
    int max_schedulings = benders->schedulings + MAX_RUNNER_UP_SCHEDULINGS;

    /* The run through the whole year matters more, so it keeps two thirds of the remaining time. */
    int64_t now_us = clock_monotonic_us();
    int64_t until_us = now_us + (benders->run->settings->deadline_us - now_us) / 3;

    while (benders->tree.open_count > 0 && needs_runners_up(benders)) {
        bool work_is_spent = benders->lp_rounds >= max_lp_rounds || benders->schedulings >= max_schedulings;
        if (work_is_spent || clock_monotonic_us() >= until_us)
            return;

        process_next_node(benders);
    }
}

void decomposition_solve(struct sizing_run *run)
{
    struct benders *benders = benders_create(run);
    struct design_node root = {.bounds = bounds_of(benders->design), .lower_bound = -INFINITY};

    bool design_rows_are_feasible = bounds_propagate(&root.bounds, benders->design, &benders->tree.index);
    if (!design_rows_are_feasible || !every_period_can_be_served(benders)) {
        run->result.pruned[LEVEL_GLOBAL] = 1;
        incumbents_raise_bound(run, INFINITY);
        return;
    }

    benders->master = master_create(benders->design, benders->min_costs, run->models->period_count);
    add_root_cuts(benders, &root);
    design_tree_push(&benders->tree, &root);
    incumbents_raise_bound(run, root.lower_bound);

    while (!main_search_is_over(benders))
        process_next_node(benders);
    count_pruned_by_level(benders);
    incumbents_report(run);

    search_for_runners_up(benders);
}
