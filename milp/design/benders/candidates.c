#include "milp/design/benders/candidates.h"

#include <math.h>
#include <string.h>

/* The values are integers only within the solver's tolerance, so they are compared with a margin of a half. */

static bool builds_the_same(const struct model *design, const double *a, const double *b)
{
    for (int i = 0; i < design->column_count; i++)
        if (column_is_integer(&design->columns[i]) && fabs(a[i] - b[i]) > 0.5)
            return false;
    return true;
}

static bool builds_at_least(const struct model *design, const double *larger, const double *smaller)
{
    for (int i = 0; i < design->column_count; i++)
        if (column_is_integer(&design->columns[i]) && larger[i] < smaller[i] - 0.5)
            return false;
    return true;
}

struct design_candidate *candidates_find_or_add(struct candidate_list *list, const double *values, int value_count)
{
    /* The master most often proposes a recent candidate again. */
    for (int i = list->count - 1; i >= 0; i--)
        if (builds_the_same(list->design, list->items[i].values, values))
            return &list->items[i];

    RESERVE(list->items, list->capacity, list->count + 1);
    struct design_candidate *candidate = &list->items[list->count];
    list->count++;

    *candidate = (struct design_candidate){
        .values = NEW_ARRAY(double, value_count), .relaxed_cost = NAN, .level = LEVEL_RELAXED};
    memcpy(candidate->values, values, (size_t)value_count * sizeof *values);
    return candidate;
}

bool candidate_is_dominated(const struct candidate_list *list, const struct design_candidate *candidate)
{
    for (int i = 0; i < list->count; i++) {
        const struct design_candidate *other = &list->items[i];
        bool is_no_more_expensive = other->scheduled && other->relaxed_cost <= candidate->relaxed_cost;

        if (is_no_more_expensive && builds_at_least(list->design, candidate->values, other->values))
            return true;
    }
    return false;
}

void candidate_raise_level(struct design_candidate *candidate, enum sizing_level level)
{
    if (candidate->level < level)
        candidate->level = level;
}
