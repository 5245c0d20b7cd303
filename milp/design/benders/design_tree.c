#include "milp/design/benders/design_tree.h"

#include <math.h>
#include <string.h>

#include "common/memory.h"

#define INTEGRALITY_TOLERANCE 1e-7

/* Of two columns whose scores differ only by rounding, the first is chosen. */
#define SCORE_TOLERANCE 1e-9
/* Even a column without a cost must have a positive score. */
#define MIN_BRANCHING_COST 1e-9
/* A machine of free size is branched on just before the first segment of its cost curve. */
#define MACHINE_BEFORE_SEGMENT (1 + 1e-6)
/* Fixing a machine that is built also excludes the other offers of its choice, so such columns come first. */
#define BUILT_COLUMN_PRIORITY 1e6

struct design_tree design_tree_create(const struct model *design)
{
    return (struct design_tree){.design = design, .index = model_index_columns(design), .closed_bound = INFINITY};
}

static struct design_node pop_at(struct design_tree *tree, int position)
{
    struct design_node node = tree->open[position];

    tree->open_count--;
    memmove(&tree->open[position], &tree->open[position + 1], (size_t)(tree->open_count - position) * sizeof node);
    return node;
}

struct design_node design_tree_pop_newest(struct design_tree *tree)
{
    return pop_at(tree, tree->open_count - 1);
}

struct design_node design_tree_pop_best(struct design_tree *tree)
{
    /* Of nodes with equal bounds, the newest is taken. */
    int best = tree->open_count - 1;

    for (int i = best - 1; i >= 0; i--)
        if (tree->open[i].lower_bound < tree->open[best].lower_bound)
            best = i;
    return pop_at(tree, best);
}

void design_tree_push(struct design_tree *tree, const struct design_node *node)
{
    RESERVE(tree->open, tree->open_capacity, tree->open_count + 1);
    tree->open[tree->open_count] = *node;
    tree->open_count++;
}

void design_tree_close(struct design_tree *tree, struct design_node *node)
{
    tree->closed_bound = fmin(tree->closed_bound, node->lower_bound);
    bounds_release(&node->bounds);
}

/* Adds a copy of the parent in which one column has new bounds, unless that is infeasible. */
static void push_child(struct design_tree *tree, const struct design_node *parent, int column, double low,
                       double high)
{
    size_t size = (size_t)tree->design->column_count * sizeof(double);
    struct design_node child = *parent;

    child.bounds = bounds_of(tree->design);
    memcpy(child.bounds.low, parent->bounds.low, size);
    memcpy(child.bounds.high, parent->bounds.high, size);
    child.bounds.low[column] = low;
    child.bounds.high[column] = high;

    bool feasible = bounds_propagate(&child.bounds, tree->design, &tree->index);
    if (feasible)
        design_tree_push(tree, &child);
    else
        bounds_release(&child.bounds);
}

void design_tree_branch(struct design_tree *tree, struct design_node *node, int column, double value)
{
    push_child(tree, node, column, node->bounds.low[column], floor(value));
    push_child(tree, node, column, ceil(value), node->bounds.high[column]);
    bounds_release(&node->bounds);
}

double design_tree_open_bound(const struct design_tree *tree)
{
    double bound = INFINITY;

    for (int i = 0; i < tree->open_count; i++)
        bound = fmin(bound, tree->open[i].lower_bound);
    return bound;
}

/* The cost that depends on a column. A machine of free size has its cost in the columns that follow it. */
static double branching_cost(const struct model *design, int column)
{
    double cost = fabs(design->columns[column].cost);

    for (int i = column + 1; cost == 0 && i < design->column_count; i++)
        cost = fabs(design->columns[i].cost) * MACHINE_BEFORE_SEGMENT;
    return cost + MIN_BRANCHING_COST;
}

int design_tree_fractional_column(const struct design_tree *tree, const double *values)
{
    int best = NO_COLUMN;
    double best_score = 0;

    for (int i = 0; i < tree->design->column_count; i++) {
        double fractionality = fabs(values[i] - round(values[i]));
        if (!column_is_integer(&tree->design->columns[i]) || fractionality < INTEGRALITY_TOLERANCE)
            continue;

        double score = branching_cost(tree->design, i) * sqrt(fractionality);
        if (score > best_score * (1 + SCORE_TOLERANCE)) {
            best_score = score;
            best = i;
        }
    }
    return best;
}

int design_tree_unfixed_column(const struct design_tree *tree, const struct bounds *bounds, const double *values)
{
    int best = NO_COLUMN;
    double best_score = 0;

    for (int i = 0; i < tree->design->column_count; i++) {
        if (!column_is_integer(&tree->design->columns[i]) || bounds->low[i] == bounds->high[i])
            continue;

        double score = branching_cost(tree->design, i);
        if (values[i] > 0.5)
            score *= BUILT_COLUMN_PRIORITY;
        if (score > best_score) {
            best_score = score;
            best = i;
        }
    }
    return best;
}
