#include "milp/lp/propagation.h"

#include <math.h>
#include <stdlib.h>

#include "common/memory.h"

#define FEASIBILITY_TOLERANCE 1e-7 /* relative */
#define INTEGRALITY_TOLERANCE 1e-6

struct propagator propagator_create(const struct model *model, const struct column_index *index,
                                    struct bounds *bounds)
{
    struct propagator propagator = {.model = model,
                                    .index = index,
                                    .low = bounds->low,
                                    .high = bounds->high,
                                    .rows = NEW_ARRAY(struct row_state, model->row_count),
                                    .eliminated = NEW_ARRAY(bool, model->column_count)};

    for (int i = 0; i < model->column_count; i++)
        if (bounds->low[i] > bounds->high[i])
            propagator.infeasible = true;

    for (int i = 0; i < model->row_count; i++) {
        const struct row *row = &model->rows[i];
        propagator.rows[i] = (struct row_state){.low = row->low, .high = row->high, .pending = true};
    }
    return propagator;
}

void propagator_release(struct propagator *propagator)
{
    free(propagator->rows);
    free(propagator->eliminated);
}

void propagator_tighten(struct propagator *propagator, int column, double low, double high)
{
    if (column_is_integer(&propagator->model->columns[column])) {
        low = ceil(low - INTEGRALITY_TOLERANCE);
        high = floor(high + INTEGRALITY_TOLERANCE);
    }

    double old_low = propagator->low[column];
    double old_high = propagator->high[column];
    if (low <= old_low && high >= old_high)
        return;

    low = low > old_low ? low : old_low;
    high = high < old_high ? high : old_high;
    if (low > high + FEASIBILITY_TOLERANCE * (1 + fabs(high)))
        propagator->infeasible = true;

    /* Bounds that nearly meet are made equal, at the one that did not move if possible. */
    if (high - low < PROPAGATION_EPSILON) {
        if (low == old_low)
            high = low;
        else
            low = high;
    }

    propagator->low[column] = low;
    propagator->high[column] = high;
    propagator->changed = true;

    const struct column_index *index = propagator->index;
    for (int entry = index->first[column]; entry < index->first[column + 1]; entry++)
        propagator->rows[column_index_row(index, entry)].pending = true;
}

struct activity propagator_activity(const struct propagator *propagator, const struct row *row)
{
    const struct term *terms = row_terms(propagator->model, row);
    struct activity activity = {0};

    for (int i = 0; i < row->count; i++) {
        int column = terms[i].column;
        if (propagator->eliminated[column])
            continue;

        double factor = terms[i].factor;
        double low = propagator->low[column];
        double high = propagator->high[column];
        double min = factor * (factor > 0 ? low : high);
        double max = factor * (factor > 0 ? high : low);

        if (low == high)
            activity.fixed += min;
        else
            activity.free_count++;

        if (isinf(min))
            activity.unbounded_below = true;
        else
            activity.min += min;

        if (isinf(max))
            activity.unbounded_above = true;
        else
            activity.max += max;
    }
    return activity;
}

/* An equation keeps both sides, so that presolve can still substitute a column out of it. */
static void relax_redundant_sides(struct row_state *state, const struct activity *activity)
{
    if (state->low == state->high)
        return;

    if (!activity->unbounded_below && activity->min >= state->low - PROPAGATION_EPSILON)
        state->low = -INFINITY;
    if (!activity->unbounded_above && activity->max <= state->high + PROPAGATION_EPSILON)
        state->high = INFINITY;
}

static void propagate_row(struct propagator *propagator, int index)
{
    const struct row *row = &propagator->model->rows[index];
    struct row_state *state = &propagator->rows[index];
    struct activity activity = propagator_activity(propagator, row);

    /* How far the sum may rise from its minimum, and fall from its maximum. */
    double may_rise = activity.unbounded_below ? INFINITY : state->high - activity.min;
    double may_fall = activity.unbounded_above ? INFINITY : activity.max - state->low;
    if (fmin(may_rise, may_fall) < -FEASIBILITY_TOLERANCE * (1 + fabs(activity.fixed)))
        propagator->infeasible = true;

    /* A forcing row holds only with every column at one of its bounds. */
    bool forcing = may_rise < PROPAGATION_EPSILON || may_fall < PROPAGATION_EPSILON;
    relax_redundant_sides(state, &activity);
    state->pending = false;
    state->dropped = activity.free_count <= 1 || forcing || (isinf(state->low) && isinf(state->high));
    if (activity.free_count == 0)
        return;

    const struct term *terms = row_terms(propagator->model, row);
    for (int i = 0; i < row->count; i++) {
        int column = terms[i].column;
        double factor = terms[i].factor;
        double low = propagator->low[column];
        double high = propagator->high[column];
        if (low == high || propagator->eliminated[column])
            continue;

        if (activity.free_count == 1) {
            double at_low_side = (state->low - activity.fixed) / factor;
            double at_high_side = (state->high - activity.fixed) / factor;
            propagator_tighten(propagator, column, fmin(at_low_side, at_high_side),
                               fmax(at_low_side, at_high_side));
        } else if (forcing) {
            bool sum_at_minimum = may_rise < may_fall;
            double value = sum_at_minimum == (factor > 0) ? low : high;
            propagator_tighten(propagator, column, value, value);
        } else if (column_is_integer(&propagator->model->columns[column])) {
            double max_decrease = (factor > 0 ? may_fall : may_rise) / fabs(factor);
            double max_increase = (factor > 0 ? may_rise : may_fall) / fabs(factor);
            propagator_tighten(propagator, column, high - max_decrease, low + max_increase);
        }
    }
}

void propagator_run(struct propagator *propagator)
{
    do {
        propagator->changed = false;
        for (int i = 0; i < propagator->model->row_count && !propagator->infeasible; i++)
            if (propagator->rows[i].pending && !propagator->rows[i].dropped)
                propagate_row(propagator, i);
    } while (propagator->changed && !propagator->infeasible);
}

bool bounds_propagate(struct bounds *bounds, const struct model *model, const struct column_index *index)
{
    struct propagator propagator = propagator_create(model, index, bounds);
    propagator_run(&propagator);
    propagator_release(&propagator);
    return !propagator.infeasible;
}
