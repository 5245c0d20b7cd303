#include "milp/search/branch_and_bound.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/memory.h"

enum {
    MAX_NODES = 20000,        /* limits a tree's memory */
    INFEASIBLE_GAIN_GAPS = 5, /* an infeasible branch counts as a gain of this many times the gap to the cutoff */
    DIVE_LOOK_BACK = 3,       /* how many open nodes, and levels, a dive may go back */
    NO_CHANGE = -1,
    NO_SIDE = -1,
};

/* In a dive, each level may raise the bound by this share before an earlier node looks better. */
#define DIVE_ALLOWANCE_SHARE 5e-4

/* A tightening of one column's bounds, which holds for a node and all nodes below it. */
struct bound_change {
    int column;
    double low, high;
    int previous; /* the change before it on the path from the root, or NO_CHANGE */
};

struct node {
    int last_change, depth;
    double bound;    /* the parent's objective */
    double estimate; /* of its own objective, from the pseudocosts */
    struct branch branch;
    int side; /* of the branch that made it; NO_SIDE at the root */
};

struct tree {
    const struct tree_request *request;
    const struct model *model;
    struct brancher brancher;
    double cutoff; /* falls with each solution */
    bool has_solution;

    struct lp *lp;
    struct bounds node_bounds; /* of the present node */
    struct bounds lp_bounds;   /* as lp_solve has them */
    double *values, *parent_values;

    struct node *open;
    int open_count, open_capacity;
    struct bound_change *changes;
    int change_count, change_capacity;
    int max_depth;
    double abandoned_bound; /* the lowest bound of the nodes whose relaxation could not be solved */
};

/* Returns the new last change of the path. */
static int add_change(struct tree *tree, int previous, int column, double low, double high)
{
    int index = tree->change_count;
    RESERVE(tree->changes, tree->change_capacity, index + 1);
    tree->changes[index] = (struct bound_change){column, low, high, previous};
    tree->change_count++;
    return index;
}

/* Gives lp_solve the node's bounds. False if they cross. */
static bool load_node(struct tree *tree, const struct node *node)
{
    const struct model *model = tree->model;
    double *low = tree->node_bounds.low;
    double *high = tree->node_bounds.high;

    for (int i = 0; i < model->column_count; i++) {
        low[i] = model->columns[i].low;
        high[i] = model->columns[i].high;
    }

    for (int at = node->last_change; at != NO_CHANGE; at = tree->changes[at].previous) {
        const struct bound_change *change = &tree->changes[at];
        int column = change->column;
        low[column] = fmax(low[column], change->low);
        high[column] = fmin(high[column], change->high);
        if (low[column] > high[column])
            return false;
    }

    for (int i = 0; i < model->column_count; i++) {
        if (low[i] == tree->lp_bounds.low[i] && high[i] == tree->lp_bounds.high[i])
            continue;

        tree->lp_bounds.low[i] = low[i];
        tree->lp_bounds.high[i] = high[i];
        lp_set_bounds(tree->lp, i, low[i], high[i]);
    }
    return true;
}

/* Reduced-cost fixing: an integer can leave its bound only as far as the gap to the cutoff pays for.
 * Returns the new last change of the path. */
static int fix_by_reduced_costs(struct tree *tree, int last_change, double objective)
{
    double gap = tree->cutoff - objective;
    if (!isfinite(gap))
        return last_change;

    const double *reduced_costs = lp_reduced_costs(tree->lp);
    if (!reduced_costs)
        return last_change;

    for (int i = 0; i < tree->model->column_count; i++) {
        double low = tree->node_bounds.low[i];
        double high = tree->node_bounds.high[i];
        if (!column_is_integer(&tree->model->columns[i]) || fabs(reduced_costs[i]) * (high - low) <= gap)
            continue;

        double max_move = floor(gap / fabs(reduced_costs[i]));
        if (reduced_costs[i] > 0 && tree->values[i] <= low)
            last_change = add_change(tree, last_change, i, low, low + max_move);
        else if (reduced_costs[i] < 0 && tree->values[i] >= high)
            last_change = add_change(tree, last_change, i, high - max_move, high);
    }
    return last_change;
}

/* Returns the new last change of the path. */
static int apply_branch(struct tree *tree, int last_change, const struct branch *branch, int side)
{
    if (!branch->on_disjunction) {
        if (side == 0)
            return add_change(tree, last_change, branch->index, -INFINITY, floor(branch->value));
        return add_change(tree, last_change, branch->index, ceil(branch->value), INFINITY);
    }

    const struct disjunction *disjunction = &tree->model->disjunctions[branch->index];
    const struct term *terms = disjunction_terms(tree->model, disjunction, side);
    for (int i = 0; i < disjunction->count[side]; i++)
        last_change = add_change(tree, last_change, terms[i].column, 0, 0);
    return last_change;
}

static void open_child(struct tree *tree, int last_change, int depth, const struct branch *branch, int side,
                       double objective)
{
    struct node child = {.last_change = apply_branch(tree, last_change, branch, side),
                         .depth = depth,
                         .bound = objective,
                         .estimate = objective + branch_estimate(branch, side),
                         .branch = *branch,
                         .side = side};

    RESERVE(tree->open, tree->open_capacity, tree->open_count + 1);
    tree->open[tree->open_count] = child;
    tree->open_count++;
}

static void accept_solution(struct tree *tree, double objective)
{
    const struct tree_request *request = tree->request;

    for (int i = 0; i < tree->model->column_count; i++)
        if (column_is_integer(&tree->model->columns[i]))
            tree->values[i] = round(tree->values[i]);

    postsolve_values(request->presolved, tree->values, tree->parent_values);
    request->on_solution(request->context, tree->parent_values);

    tree->cutoff = objective - request->min_improvement;
    tree->has_solution = true;
}

/* `objective` is INFINITY for an infeasible node. */
static void learn_from_node(const struct tree *tree, const struct node *node, double objective)
{
    if (node->side == NO_SIDE || !isfinite(fmin(objective, tree->cutoff)))
        return;

    double max_gain = INFEASIBLE_GAIN_GAPS * (tree->cutoff - node->bound);
    double gain = fmin(objective - node->bound, max_gain);
    pseudocost_update(&node->branch.history, node->side, node->branch.distance[node->side], gain);
}

/* Solves the node's relaxation. True if the node got children, which are then the last two open nodes. */
static bool explore(struct tree *tree, const struct node *node)
{
    if (!load_node(tree, node))
        return false;

    enum lp_status status = lp_optimise(tree->lp);
    if (status == LP_UNKNOWN) {
        tree->abandoned_bound = fmin(tree->abandoned_bound, node->bound);
        return false;
    }

    double objective = INFINITY;
    if (status == LP_OPTIMAL)
        objective = fmax(lp_objective(tree->lp), node->bound);
    learn_from_node(tree, node, objective);
    if (objective >= tree->cutoff)
        return false;

    if (tree->model->column_count > 0)
        memcpy(tree->values, lp_values(tree->lp), (size_t)tree->model->column_count * sizeof *tree->values);

    struct branch branch;
    if (!branch_choose(&tree->brancher, &tree->node_bounds, tree->values, &branch)) {
        accept_solution(tree, objective);
        return false;
    }

    int last_change = fix_by_reduced_costs(tree, node->last_change, objective);
    open_child(tree, last_change, node->depth + 1, &branch, 1 - branch.first_side, objective);
    open_child(tree, last_change, node->depth + 1, &branch, branch.first_side, objective);
    return true;
}

/* The newest node, unless the last branches cost so much that one of their other sides deserves a look first. */
static int select_for_dive(const struct tree *tree)
{
    const struct node *open = tree->open;
    int newest = tree->open_count - 1;
    double allowance = DIVE_ALLOWANCE_SHARE * fabs(open[newest].bound);

    int best = newest;
    for (int i = newest - 1; i >= 0 && i >= newest - DIVE_LOOK_BACK; i--) {
        bool is_deep = open[i].depth + DIVE_LOOK_BACK > tree->max_depth;
        double score = open[i].bound - allowance * open[i].depth;
        double best_score = open[best].bound - allowance * open[best].depth;
        if (is_deep && score < best_score)
            best = i;
    }
    return best;
}

static int select_best_bound(const struct tree *tree)
{
    int best = tree->open_count - 1;
    for (int i = 0; i < tree->open_count; i++)
        if (tree->open[i].bound < tree->open[best].bound)
            best = i;
    return best;
}

static int select_best_estimate(const struct tree *tree)
{
    int best = tree->open_count - 1;
    for (int i = 0; i < tree->open_count; i++)
        if (tree->open[i].estimate < tree->open[best].estimate)
            best = i;
    return best;
}

/* `plunging` says that the last node got children. Until there is a cost to beat, the search is depth first. */
static int select_node(const struct tree *tree, bool plunging)
{
    int newest = tree->open_count - 1;

    if (is_dive(tree->request->strategy))
        return select_for_dive(tree);
    if (!isfinite(tree->cutoff))
        return newest;
    if (tree->request->strategy == STRATEGY_BEST_BOUND)
        return select_best_bound(tree);
    if (plunging)
        return newest;
    return select_best_estimate(tree);
}

static struct node take_node(struct tree *tree, int index)
{
    struct node node = tree->open[index];
    tree->open_count--;
    memmove(tree->open + index, tree->open + index + 1, (size_t)(tree->open_count - index) * sizeof node);

    if (node.depth > tree->max_depth)
        tree->max_depth = node.depth;
    return node;
}

static bool should_stop(const struct tree *tree, int node_count, int64_t work_before)
{
    const struct tree_request *request = tree->request;
    bool dive_is_done = is_dive(request->strategy) && tree->has_solution;
    bool over_limit = node_count >= MAX_NODES || request->effort->work - work_before >= request->work_limit;

    return dive_is_done || over_limit || effort_exhausted(request->effort);
}

static void explore_tree(struct tree *tree)
{
    int64_t work_before = tree->request->effort->work;
    const struct node root = {.last_change = NO_CHANGE, .bound = -INFINITY, .side = NO_SIDE};
    bool plunging = explore(tree, &root);
    int node_count = 1;

    while (tree->open_count > 0 && !should_stop(tree, node_count, work_before)) {
        struct node node = take_node(tree, select_node(tree, plunging));

        plunging = false;
        if (node.bound < tree->cutoff) {
            plunging = explore(tree, &node);
            node_count++;
        }
    }
}

static struct tree_result result_of(const struct tree *tree)
{
    double open_bound = tree->abandoned_bound;
    for (int i = 0; i < tree->open_count; i++)
        open_bound = fmin(open_bound, tree->open[i].bound);

    return (struct tree_result){.bound = fmin(open_bound, tree->cutoff), .complete = open_bound >= tree->cutoff};
}

static void tree_release(struct tree *tree)
{
    lp_destroy(tree->lp);
    column_index_release(&tree->brancher.index);
    bounds_release(&tree->node_bounds);
    bounds_release(&tree->lp_bounds);
    free(tree->values);
    free(tree->parent_values);
    free(tree->open);
    free(tree->changes);
}

struct tree_result branch_and_bound(const struct tree_request *request)
{
    const struct model *model = &request->presolved->model;
    struct tree tree = {
        .request = request,
        .model = model,
        .brancher = {request->presolved, model_index_columns(model), request->pseudocosts, request->strategy},
        .cutoff = request->cutoff,
        .lp = lp_create(model, request->effort),
        .node_bounds = bounds_of(model),
        .lp_bounds = bounds_of(model),
        .values = NEW_ARRAY(double, model->column_count),
        .parent_values = NEW_ARRAY(double, request->presolved->parent->column_count),
        .abandoned_bound = INFINITY};
    lp_set_basis(tree.lp, request->basis);

    explore_tree(&tree);

    struct tree_result result = result_of(&tree);
    tree_release(&tree);
    return result;
}
