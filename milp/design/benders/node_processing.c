#include "milp/design/benders/node_processing.h"

#include <math.h>
#include <string.h>

#include "milp/design/subproblems/joint_milp.h"
#include "milp/design/subproblems/scheduling.h"

/* The work of a period's first MILP, counted as in milp/lp/solver.h. Later rounds get more. */
enum { BASE_WORK = 30000, FAMILY_WORK = 60000 };

/* A leaf is closed after this many rounds, even if its gap is still open. */
enum { MAX_LEAF_ROUNDS = 7 };
/* The round in which the joint MILP is first tried. It is needed sooner if continuous sizes couple the periods. */
enum { FIRST_JOINT_ROUND_COUPLED = 1, FIRST_JOINT_ROUND_UNCOUPLED = 3 };
/* A level whose round closes this share of a leaf's gap is doing well, and its work grows faster. */
#define GOOD_PROGRESS_SHARE 0.1

/* The tolerance between master and subproblems, as a share of the gap that was asked for. */
#define TOLERANCE_SHARE_OF_GAP 0.03

/* Another design may hope for this share of the lowest integrality cost that has been seen. */
#define INTEGRALITY_COST_OPTIMISM 0.8
/* As shares of a design's cost: what integer operation usually adds, and the most that is assumed. */
#define TYPICAL_INTEGRALITY_SHARE 0.005
#define MAX_INTEGRALITY_SHARE 0.05

/* A family's cuts are separated again while they gain this share of what would prune the node. */
#define FAMILY_MIN_GAIN_SHARE 0.3
/* A round of family cuts stops when it has gained this share of the cost. */
#define FAMILY_MAX_GAIN_SHARE 0.15

/* The master has nearly converged on a design when the LPs add less than this share of its cost. */
#define NEARLY_CONVERGED_SHARE 0.01

enum lp_status benders_solve_master(struct benders *benders, struct design_node *node)
{
    enum lp_status status = master_solve(benders->master, &node->bounds, node->local_cuts);

    if (status == LP_INFEASIBLE)
        node->lower_bound = INFINITY;
    if (status == LP_OPTIMAL) {
        node->lower_bound = fmax(node->lower_bound, master_bound(benders->master));
        memcpy(benders->values, master_values(benders->master), (size_t)benders->value_count * sizeof(double));
    }
    return status;
}

double benders_tolerance(const struct benders *benders, double cost)
{
    return TOLERANCE_SHARE_OF_GAP * sizing_run_gap(benders->run) * fmax(1, fabs(cost));
}

/* The gain that would prune a node with this bound. The search for runners-up, after the proof, prunes nothing. */
static double gain_to_prune(const struct benders *benders, double bound)
{
    if (benders->run->result.proven)
        return INFINITY;
    return incumbents_cutoff(benders->run) - bound;
}

static bool is_below_cutoff(const struct benders *benders, const struct design_node *node)
{
    return node->lower_bound < incumbents_cutoff(benders->run);
}

/* The proposal points into `benders`, so the next proposal overwrites it. */
static struct proposal make_proposal(struct benders *benders, const struct bounds *bounds)
{
    for (int p = 0; p < benders->run->models->period_count; p++)
        benders->constants[p] = master_aggregate_cut(benders->master, p, benders->slopes[p]);

    return (struct proposal){
        .bounds = bounds, .values = benders->values, .constants = benders->constants, .slopes = benders->slopes};
}

/* Runs the primal heuristic, which may give a new incumbent. */
static void schedule_candidate(struct benders *benders, const struct design_node *node,
                               struct design_candidate *candidate)
{
    struct proposal proposal = make_proposal(benders, &node->bounds);
    int64_t work = (int64_t)BASE_WORK << node->schedule_work_doublings;
    double cost = schedule_design(benders->run, &proposal, work);

    double integrality_cost = cost - candidate->relaxed_cost;
    benders->integrality_cost = fmin(benders->integrality_cost, INTEGRALITY_COST_OPTIMISM * integrality_cost);
    benders->schedulings++;
    benders->diving = false;

    candidate->scheduled = true;
    if (!benders->run->result.proven)
        candidate_raise_level(candidate, LEVEL_WORKER);
}

/* Whether the candidate could become the best design or, after the proof, an interesting runner-up. */
static bool is_worth_scheduling(const struct benders *benders, const struct design_candidate *candidate)
{
    if (candidate->scheduled)
        return false;
    if (benders->run->result.proven)
        return !candidate_is_dominated(&benders->candidates, candidate);

    double integrality_cost =
        fmin(benders->integrality_cost, MAX_INTEGRALITY_SHARE * fabs(candidate->relaxed_cost));
    return candidate->relaxed_cost + integrality_cost < incumbents_best_cost(benders->run);
}

/* A level's work is multiplied by four while it makes good progress, or if the periods are independent, since it is
 * then all that is needed. Otherwise it is doubled. */
static int work_doublings(bool periods_are_coupled, double progress, double gap)
{
    if (!periods_are_coupled || progress > GOOD_PROGRESS_SHARE * gap)
        return 2;
    return 1;
}

/* The work grows fourfold with each round of the leaf. */
static void solve_leaf_jointly(struct benders *benders, struct design_node *node)
{
    int64_t work_per_period = (int64_t)BASE_WORK << 2 * node->leaf_rounds;
    int64_t work = work_per_period * benders->run->models->period_count / 2;
    double bound = joint_milp_solve_branch(benders->run, &node->bounds, work);

    node->lower_bound = fmax(node->lower_bound, bound);
}

/* One more round for a node that holds a single candidate: local cuts, then schedules, then the joint MILP. */
static void process_leaf(struct benders *benders, struct design_node *node, struct design_candidate *candidate)
{
    const struct study_models *models = benders->run->models;
    struct proposal proposal = make_proposal(benders, &node->bounds);
    double cost = master_bound(benders->master);
    double cutoff = incumbents_cutoff(benders->run);
    double gap = cutoff - node->lower_bound;

    candidate_raise_level(candidate, LEVEL_LOCAL);
    double sufficient_gain = cutoff - cost + benders_tolerance(benders, cost);
    int64_t work = (int64_t)BASE_WORK << node->local_work_doublings;
    double gain = separate_local_cuts(benders->separator, &proposal, sufficient_gain, work, &node->local_cuts);
    if (isinf(gain)) {
        node->lower_bound = INFINITY;
        design_tree_close(&benders->tree, node);
        return;
    }

    enum lp_status status = benders_solve_master(benders, node);
    if (status == LP_OPTIMAL && node->lower_bound < cutoff)
        schedule_candidate(benders, node, candidate);

    bool coupled = study_models_have_continuous_design(models);
    double incumbent_improvement = cutoff - incumbents_cutoff(benders->run);
    node->local_work_doublings += work_doublings(coupled, gain, gap);
    node->schedule_work_doublings += work_doublings(coupled, incumbent_improvement, gap);

    int first_joint_round = coupled ? FIRST_JOINT_ROUND_COUPLED : FIRST_JOINT_ROUND_UNCOUPLED;
    if (is_below_cutoff(benders, node) && node->leaf_rounds >= first_joint_round)
        solve_leaf_jointly(benders, node);

    /* The smallest shortfall is only an explanation, and needs no proof. */
    int max_rounds = models->minimises_shortfall ? 1 : MAX_LEAF_ROUNDS;
    node->leaf_rounds++;
    if (node->leaf_rounds < max_rounds && isfinite(node->lower_bound))
        design_tree_push(&benders->tree, node);
    else
        design_tree_close(&benders->tree, node);
}

/* The bounds of all the designs that build the family's machines. */
static struct bounds family_bounds(const struct benders *benders, const struct family *family)
{
    const struct design_columns *columns = &benders->run->models->periods[0].design_columns;
    struct bounds bounds = bounds_of(benders->design);

    for (int i = 0; i < family->count; i++)
        bounds.low[columns->machine[family->machines[i]]] = 1;
    bounds_propagate(&bounds, benders->design, &benders->tree.index);
    return bounds;
}

/* Separates cuts for the family of the candidate's `size` most expensive units, if that is promising. Returns true
 * if they gained enough that the master should be solved again. */
static bool try_family_cuts(struct benders *benders, const struct design_node *node,
                            struct design_candidate *candidate, int size)
{
    const struct sizing_run *run = benders->run;
    double cost = master_bound(benders->master);
    double needed_gain = gain_to_prune(benders, cost);

    /* A family cut builds on the master's aggregate cuts, so those must hold for all designs, and not be local. */
    if (node->local_cuts || benders->diving || run->result.proven || needed_gain <= 0)
        return false;

    double expected_gain = fmax(sizing_run_gap(run), TYPICAL_INTEGRALITY_SHARE) * fabs(cost);
    double min_gain = FAMILY_MIN_GAIN_SHARE * fmin(needed_gain, expected_gain);
    struct family_record *record = families_find_or_add(&benders->families, run->models, benders->values, size);
    if (!record || record->last_gain < min_gain)
        return false;

    struct bounds bounds = family_bounds(benders, &record->family);
    struct proposal proposal = make_proposal(benders, &bounds);
    proposal.family = &record->family;

    record->rounds++;
    double sufficient_gain = FAMILY_MAX_GAIN_SHARE * fmax(1, fabs(cost));
    int64_t work = (int64_t)FAMILY_WORK * record->rounds;
    record->last_gain = separate_family_cuts(benders->separator, benders->master, &proposal, sufficient_gain, work);
    bounds_release(&bounds);

    candidate_raise_level(candidate, LEVEL_FAMILY);
    return record->last_gain >= min_gain;
}

/* Returns false, and leaves the node alone, if all its integer columns are fixed. */
static bool branch_on_unfixed_column(struct benders *benders, struct design_node *node)
{
    int column = design_tree_unfixed_column(&benders->tree, &node->bounds, benders->values);
    if (column == NO_COLUMN)
        return false;

    /* All integer design columns are binary. */
    design_tree_branch(&benders->tree, node, column, 0.5);
    return true;
}

/* The master's solution is integer, and the periods' LPs agree with its cost. Only integer operation can raise the
 * bound further. */
static void process_converged_node(struct benders *benders, struct design_node *node,
                                   struct design_candidate *candidate)
{
    if (benders->diving) {
        schedule_candidate(benders, node, candidate);
        design_tree_push(&benders->tree, node);
        return;
    }

    for (int size = 1; size <= FAMILY_MAX_UNITS; size++) {
        bool bound_has_risen = try_family_cuts(benders, node, candidate, size);
        if (bound_has_risen) {
            design_tree_push(&benders->tree, node);
            return;
        }

        if (is_worth_scheduling(benders, candidate))
            schedule_candidate(benders, node, candidate);
    }

    bool branched = branch_on_unfixed_column(benders, node);
    if (branched)
        return;

    if (is_below_cutoff(benders, node))
        process_leaf(benders, node, candidate);
    else
        design_tree_close(&benders->tree, node);
}

/* The first design of a new family that nearly converges is tried at once. The family may then be pruned before the
 * master has searched it, or may give a better incumbent. */
static void probe_new_family(struct benders *benders, const struct design_node *node,
                             struct design_candidate *candidate, double relaxed_cost)
{
    const struct sizing_run *run = benders->run;
    struct family_record *record = families_find_or_add(&benders->families, run->models, benders->values, 1);
    if (!record || record->rounds > 0 || candidate->scheduled || run->result.proven)
        return;

    try_family_cuts(benders, node, candidate, 1);

    double estimated_cost = relaxed_cost;
    if (record->rounds > 0)
        estimated_cost += record->last_gain;
    if (estimated_cost + NEARLY_CONVERGED_SHARE * fabs(estimated_cost) < incumbents_cutoff(run))
        schedule_candidate(benders, node, candidate);
}

static bool has_converged_here_before(const struct benders *benders, const struct design_node *node,
                                      const struct design_candidate *candidate)
{
    size_t design_size = (size_t)benders->design->column_count * sizeof(double);

    if (node->local_cuts || isnan(candidate->relaxed_cost))
        return false;
    return memcmp(candidate->values, benders->values, design_size) == 0;
}

/* One Benders iteration. Returns true if the periods' LPs cost more than the master thought, so that it must be
 * solved again with their cuts. */
static bool try_lp_cuts(struct benders *benders, const struct design_node *node, struct design_candidate *candidate)
{
    if (has_converged_here_before(benders, node, candidate))
        return false;

    double cost = master_bound(benders->master);
    double tolerance = benders_tolerance(benders, cost);
    double sufficient_gain = fmax(gain_to_prune(benders, cost), 2 * tolerance);
    double gain = separate_lp_cuts(benders->separator, benders->master, benders->values, sufficient_gain);
    benders->lp_rounds++;

    if (gain > tolerance) {
        bool all_periods_were_solved = gain < sufficient_gain;
        if (all_periods_were_solved && gain < NEARLY_CONVERGED_SHARE * fabs(cost))
            probe_new_family(benders, node, candidate, cost + gain);
        return true;
    }

    /* With local cuts, the master's cost would include a part of the integrality cost. */
    if (!node->local_cuts) {
        candidate->relaxed_cost = cost;
        memcpy(candidate->values, benders->values, (size_t)benders->value_count * sizeof(double));
    }
    return false;
}

static void process_unsolved_node(struct benders *benders, struct design_node *node, enum lp_status status)
{
    if (status == LP_INFEASIBLE) {
        benders->infeasible_nodes++;
        design_tree_close(&benders->tree, node);
        return;
    }

    /* lp_solve has failed on this node. It may succeed on its children. */
    bool branched = branch_on_unfixed_column(benders, node);
    if (!branched)
        design_tree_close(&benders->tree, node);
}

void benders_process_node(struct benders *benders, struct design_node *node)
{
    double next_best_bound = design_tree_open_bound(&benders->tree);

    while (true) {
        enum lp_status status = benders_solve_master(benders, node);
        if (status != LP_OPTIMAL) {
            process_unsolved_node(benders, node, status);
            return;
        }

        bool another_is_better =
            node->lower_bound > next_best_bound + benders_tolerance(benders, node->lower_bound);
        if ((another_is_better && !benders->diving) || sizing_run_timed_out(benders->run)) {
            design_tree_push(&benders->tree, node);
            return;
        }

        int column = design_tree_fractional_column(&benders->tree, benders->values);
        if (column != NO_COLUMN) {
            design_tree_branch(&benders->tree, node, column, benders->values[column]);
            return;
        }

        struct design_candidate *candidate =
            candidates_find_or_add(&benders->candidates, benders->values, benders->value_count);
        bool found_cuts = try_lp_cuts(benders, node, candidate);
        if (!found_cuts) {
            process_converged_node(benders, node, candidate);
            return;
        }
    }
}
