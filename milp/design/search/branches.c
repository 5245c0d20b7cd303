#include "milp/design/search/branches.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define WHOLE_TOLERANCE 1e-7

void branches_add(struct branches *branches, struct branch_node node)
{
    RESERVE(branches->open, branches->open_capacity, branches->open_count + 1);
    branches->open[branches->open_count++] = node;
}

struct branch_node branches_take(struct branches *branches, bool diving)
{
    struct branch_node *open = branches->open;
    int best = branches->open_count - 1;
    for (int i = best - 1; i >= 0 && !diving; i--)
        if (open[i].bound < open[best].bound)
            best = i;
    struct branch_node node = open[best];
    memmove(open + best, open + best + 1, (size_t)(--branches->open_count - best) * sizeof node);
    return node;
}

double branches_least_bound(const struct branches *branches)
{
    double least = INFINITY;
    for (int i = 0; i < branches->open_count; i++)
        least = fmin(least, branches->open[i].bound);
    return least;
}

void branches_split(struct branches *branches, struct branch_node *node, int column, double value)
{
    bool whole = column_is_integer(&branches->design->columns[column]);
    size_t size = (size_t)branches->design->column_count * sizeof(double);
    for (int side = 0; side < 2; side++) {
        struct branch_node half = *node;
        half.box = box_of(branches->design);
        memcpy(half.box.low, node->box.low, size);
        memcpy(half.box.high, node->box.high, size);
        if (side)
            half.box.low[column] = whole ? ceil(value) : value;
        else
            half.box.high[column] = whole ? floor(value) : value;
        if (box_propagate(&half.box, branches->design, &branches->index))
            branches_add(branches, half);
        else
            box_release(&half.box);
    }
    box_release(&node->box);
}

/* A machine of free size has its cost in the columns that follow it. */
static double stake(const struct model *design, int column)
{
    double cost = fabs(design->columns[column].cost);
    for (int i = column + 1; !cost && i < design->column_count; i++)
        cost = fabs(design->columns[i].cost) * (1 + 1e-6);
    return cost + 1e-9;
}

int branches_fractional(const struct branches *branches, const double *values)
{
    int best = NO_COLUMN;
    double most = 0;
    for (int i = 0; i < branches->design->column_count; i++) {
        double distance = fabs(values[i] - round(values[i]));
        if (!column_is_integer(&branches->design->columns[i]) || distance < WHOLE_TOLERANCE)
            continue;
        double score = stake(branches->design, i) * sqrt(distance);
        if (score > most * (1 + 1e-9)) {
            most = score;
            best = i;
        }
    }
    return best;
}

int branches_undecided(const struct branches *branches, const struct box *box, const double *values)
{
    int best = NO_COLUMN;
    double most = 0;
    for (int i = 0; i < branches->design->column_count; i++) {
        if (!column_is_integer(&branches->design->columns[i]) || box->low[i] == box->high[i])
            continue;
        /* Holding what is built settles the other models of its choice too. */
        double score = stake(branches->design, i) * (values[i] > 0.5 ? 1e6 : 1);
        if (score > most) {
            most = score;
            best = i;
        }
    }
    return best;
}

/* Whether `one` has every whole number of `other` or more; and with `exactly`, no more. */
static bool contains(const struct model *design, const double *one, const double *other, bool exactly)
{
    for (int i = 0; i < design->column_count; i++)
        if (column_is_integer(&design->columns[i]) &&
            (one[i] < other[i] - 0.5 || (exactly && one[i] > other[i] + 0.5)))
            return false;
    return true;
}

struct candidate *branches_candidate(struct branches *branches, const double *values, int count)
{
    for (int i = branches->candidate_count - 1; i >= 0; i--)
        if (contains(branches->design, branches->candidates[i].values, values, true))
            return &branches->candidates[i];
    RESERVE(branches->candidates, branches->candidate_capacity, branches->candidate_count + 1);
    struct candidate *candidate = &branches->candidates[branches->candidate_count++];
    *candidate = (struct candidate){NEW_ARRAY(double, count), NAN, LEVEL_RELAXED, false};
    memcpy(candidate->values, values, (size_t)count * sizeof *values);
    return candidate;
}

bool branches_only_adds(const struct branches *branches, const struct candidate *candidate)
{
    for (int i = 0; i < branches->candidate_count; i++) {
        const struct candidate *other = &branches->candidates[i];
        if (other->scheduled && other->relaxed_cost <= candidate->relaxed_cost &&
            contains(branches->design, candidate->values, other->values, false))
            return true;
    }
    return false;
}
