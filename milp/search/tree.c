#include "milp/search/tree.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/memory.h"

enum {
    MAX_NODES = 20000,    /* bounds a tree's memory */
    MAX_LEARNED_GAPS = 5, /* an infeasible branch counts as costing this many times the room under the cutoff */
};
#define COSTLY_BRANCH_SHARE 5e-4

/* A narrowing of one column's bounds, that holds for a node and all below it. */
struct change {
    int column;
    double low, high;
    int earlier; /* the change before it on the way from the root, or -1 */
};

struct node {
    int last_change, depth;
    double bound, estimate;
    struct branch branch;
    int side; /* -1 at the root */
};

struct tree {
    struct tree_request request;
    const struct model *model;
    struct brancher brancher;
    struct lp *lp;
    struct box box, loaded; /* the present node's bounds, and those lp_solve has */
    double *values, *parent_values;
    struct node *open;
    struct change *changes;
    int open_count, open_capacity, change_count, change_capacity, deepest;
    double settled_bound; /* the least bound of the nodes given up without proof that they hold nothing better */
    bool solved;
};

static int add_change(struct tree *tree, int earlier, int column, double low, double high)
{
    RESERVE(tree->changes, tree->change_capacity, tree->change_count + 1);
    tree->changes[tree->change_count] = (struct change){column, low, high, earlier};
    return tree->change_count++;
}

/* False if the bounds cross. */
static bool load_node(struct tree *tree, const struct node *node)
{
    const struct model *model = tree->model;
    struct box *box = &tree->box;
    for (int i = 0; i < model->column_count; i++) {
        box->low[i] = model->columns[i].low;
        box->high[i] = model->columns[i].high;
    }
    for (int at = node->last_change; at >= 0; at = tree->changes[at].earlier) {
        const struct change *change = &tree->changes[at];
        box->low[change->column] = fmax(box->low[change->column], change->low);
        box->high[change->column] = fmin(box->high[change->column], change->high);
        if (box->low[change->column] > box->high[change->column])
            return false;
    }
    for (int i = 0; i < model->column_count; i++)
        if (box->low[i] != tree->loaded.low[i] || box->high[i] != tree->loaded.high[i])
            lp_set_bounds(tree->lp, i, tree->loaded.low[i] = box->low[i], tree->loaded.high[i] = box->high[i]);
    return true;
}

/* An integer at its bound cannot move further than the room under the cutoff pays for. */
static int fix_by_reduced_costs(struct tree *tree, int last_change, double objective)
{
    double room = tree->request.cutoff - objective;
    const double *reduced_costs = isfinite(room) ? lp_reduced_costs(tree->lp) : NULL;
    for (int i = 0; reduced_costs && i < tree->model->column_count; i++) {
        double low = tree->box.low[i], high = tree->box.high[i];
        if (!column_is_integer(&tree->model->columns[i]) || fabs(reduced_costs[i]) * (high - low) <= room)
            continue;
        double reach = floor(room / fabs(reduced_costs[i]));
        if (reduced_costs[i] > 0 && tree->values[i] <= low)
            last_change = add_change(tree, last_change, i, low, low + reach);
        else if (reduced_costs[i] < 0 && tree->values[i] >= high)
            last_change = add_change(tree, last_change, i, high - reach, high);
    }
    return last_change;
}

static void open_child(struct tree *tree, int last_change, int depth, const struct branch *branch, int side,
                       double objective)
{
    if (branch->on_choice) {
        const struct choice *choice = &tree->model->choices[branch->index];
        for (int i = 0; i < choice->count[side]; i++)
            last_change = add_change(tree, last_change, choice_side(tree->model, choice, side)[i].column, 0, 0);
    } else {
        last_change = add_change(tree, last_change, branch->index, side ? ceil(branch->value) : -INFINITY,
                                 side ? INFINITY : floor(branch->value));
    }
    RESERVE(tree->open, tree->open_capacity, tree->open_count + 1);
    tree->open[tree->open_count++] =
        (struct node){last_change, depth, objective, objective + branch_expected_gain(branch, side), *branch, side};
}

static void accept(struct tree *tree, double objective)
{
    for (int i = 0; i < tree->model->column_count; i++)
        if (column_is_integer(&tree->model->columns[i]))
            tree->values[i] = round(tree->values[i]);
    reduction_restore(tree->request.reduction, tree->values, tree->parent_values);
    tree->request.found(tree->request.context, tree->parent_values);
    tree->request.cutoff = objective - tree->request.improvement;
    tree->solved = true;
}

/* True if the node got children, which are then the last two open ones. */
static bool explore(struct tree *tree, const struct node *node)
{
    if (!load_node(tree, node))
        return false;
    enum lp_status status = lp_optimise(tree->lp);
    if (status == LP_UNKNOWN)
        tree->settled_bound = fmin(tree->settled_bound, node->bound);
    double objective = status == LP_OPTIMAL ? fmax(lp_objective(tree->lp), node->bound) : INFINITY;
    if (node->side >= 0 && status != LP_UNKNOWN && isfinite(fmin(objective, tree->request.cutoff)))
        branch_learn(&node->branch, node->side,
                     fmin(objective - node->bound, MAX_LEARNED_GAPS * (tree->request.cutoff - node->bound)));
    if (objective >= tree->request.cutoff)
        return false;
    if (tree->model->column_count)
        memcpy(tree->values, lp_values(tree->lp), (size_t)tree->model->column_count * sizeof *tree->values);
    struct branch branch;
    if (!branch_choose(&tree->brancher, &tree->box, tree->values, &branch)) {
        accept(tree, objective);
        return false;
    }
    int last_change = fix_by_reduced_costs(tree, node->last_change, objective);
    open_child(tree, last_change, node->depth + 1, &branch, !branch.first_side, objective);
    open_child(tree, last_change, node->depth + 1, &branch, branch.first_side, objective);
    return true;
}

/* The deepest node, unless the last branches cost so much that one of their other sides deserves a look first. */
static int next_in_dive(const struct tree *tree)
{
    enum { LOOK_BACK = 3 };
    const struct node *open = tree->open;
    int best = tree->open_count - 1;
    double allowance = COSTLY_BRANCH_SHARE * fabs(open[best].bound);
    for (int i = best - 1; i >= 0 && i >= tree->open_count - 1 - LOOK_BACK; i--)
        if (open[i].depth + LOOK_BACK > tree->deepest &&
            open[i].bound - allowance * open[i].depth < open[best].bound - allowance * open[best].depth)
            best = i;
    return best;
}

/* Down from the last node while that goes on; then, if there is a plan to beat, to the most promising. */
static struct node take_node(struct tree *tree, bool diving)
{
    int best = tree->open_count - 1;
    bool by_bound = tree->request.order == BRANCH_BY_BOUND;
    if (tree->request.order == BRANCH_BY_TIME)
        best = next_in_dive(tree);
    else if ((!diving || by_bound) && isfinite(tree->request.cutoff))
        for (int i = 0; i < tree->open_count; i++)
            if (by_bound ? tree->open[i].bound < tree->open[best].bound
                         : tree->open[i].estimate < tree->open[best].estimate)
                best = i;
    struct node node = tree->open[best];
    memmove(tree->open + best, tree->open + best + 1, (size_t)(--tree->open_count - best) * sizeof node);
    tree->deepest = node.depth > tree->deepest ? node.depth : tree->deepest;
    return node;
}

struct tree_result tree_search(const struct tree_request *request)
{
    const struct model *model = &request->reduction->model;
    struct tree tree = {
        .request = *request,
        .model = model,
        .brancher = {request->reduction, model_index_columns(model), request->experience, request->order},
        .lp = lp_create(model, request->effort),
        .box = box_of(model),
        .loaded = box_of(model),
        .values = NEW_ARRAY(double, model->column_count),
        .parent_values = NEW_ARRAY(double, request->reduction->parent->column_count),
        .settled_bound = INFINITY};
    lp_set_basis(tree.lp, request->basis);
    int nodes = 1;
    int64_t work_before = request->effort->work;
    bool diving = explore(&tree, &(struct node){.last_change = -1, .bound = -INFINITY, .side = -1});
    while (tree.open_count && !effort_spent(request->effort) && nodes < MAX_NODES &&
           request->effort->work - work_before < request->work_limit && !(request->first_only && tree.solved)) {
        struct node node = take_node(&tree, diving);
        nodes += node.bound < tree.request.cutoff;
        diving = node.bound < tree.request.cutoff && explore(&tree, &node);
    }
    struct tree_result result = {.bound = tree.settled_bound};
    for (int i = 0; i < tree.open_count; i++)
        result.bound = fmin(result.bound, tree.open[i].bound);
    result.complete = result.bound >= tree.request.cutoff;
    result.bound = fmin(result.bound, tree.request.cutoff);

    lp_destroy(tree.lp);
    column_index_release(&tree.brancher.index);
    box_release(&tree.box);
    box_release(&tree.loaded);
    free(tree.values);
    free(tree.parent_values);
    free(tree.open);
    free(tree.changes);
    return result;
}
