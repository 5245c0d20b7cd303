#include "milp/search/pseudocosts.h"

#include <math.h>
#include <stdlib.h>

#include "common/memory.h"

/* An owner with no history looks expensive, so that it is branched on early and gets one. */
#define UNKNOWN_GAIN 1e6

/* The owner's mean counts as this many observations of the candidate itself. */
#define OWNER_WEIGHT 0.2

/* A gain per unit of distance would be mostly noise for a shorter distance. */
#define MIN_DISTANCE 0.02

struct pseudocosts pseudocosts_create(const struct model *model, int owner_count)
{
    return (struct pseudocosts){.columns = NEW_ARRAY(struct pseudocost, model->column_count),
                                .disjunctions = NEW_ARRAY(struct pseudocost, model->disjunction_count),
                                .owner_decisions = NEW_ARRAY(struct pseudocost, owner_count + 1),
                                .owner_details = NEW_ARRAY(struct pseudocost, owner_count + 1)};
}

void pseudocosts_release(struct pseudocosts *pseudocosts)
{
    free(pseudocosts->columns);
    free(pseudocosts->disjunctions);
    free(pseudocosts->owner_decisions);
    free(pseudocosts->owner_details);
}

double pseudocost_estimate(const struct branch_history *history, int side, double distance)
{
    const struct pseudocost *own = history->own;
    const struct pseudocost *owner = history->owner;

    double unit_gain = UNKNOWN_GAIN;
    if (owner->count[side] > 0)
        unit_gain = owner->gain[side] / owner->count[side];
    if (own->count[side] > 0)
        unit_gain = (own->gain[side] + OWNER_WEIGHT * unit_gain) / (own->count[side] + OWNER_WEIGHT);

    return unit_gain * distance;
}

void pseudocost_update(const struct branch_history *history, int side, double distance, double gain)
{
    double unit_gain = fmax(0, gain) / fmax(distance, MIN_DISTANCE);

    history->own->gain[side] += unit_gain;
    history->own->count[side]++;
    history->owner->gain[side] += unit_gain;
    history->owner->count[side]++;
}
