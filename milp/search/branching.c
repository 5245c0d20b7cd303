#include "milp/search/branching.h"

#include <math.h>

#define INTEGRALITY_TOLERANCE 1e-9
#define ROW_TOLERANCE 1e-9

/* The floor under each factor of the product score, so that a side with no gain does not hide the other. */
#define MIN_SCORED_GAIN 1e-4

/* Details mostly follow from the decisions, so they are branched on later. */
#define DETAIL_SCORE_SHARE 0.1

/* A dive takes all decisions before any detail, and within each kind the earliest step. Fractions break ties. */
#define DIVE_DECISION_SCORE 1e6
#define DIVE_DETAIL_SCORE 1e5
#define DIVE_FRACTION_WEIGHT 0.5

/* In a dive by step, this puts a step's details behind its decisions, and ahead of the next step. */
#define DIVE_DETAIL_DELAY 0.5

/* A machine too many costs a little, but one too few may leave load unserved. */
#define DIVE_ROUND_UP_FRACTION 0.2

struct candidate {
    struct branch branch;
    struct place place;
    bool is_decision;
};

static bool rows_allow_change(const struct brancher *brancher, const double *values, int column, double change)
{
    const struct model *model = &brancher->presolved->model;
    const struct column_index *index = &brancher->index;

    for (int entry = index->first[column]; entry < index->first[column + 1]; entry++) {
        const struct row *row = &model->rows[column_index_row(index, entry)];
        double activity = row_activity(model, row, values) + change * index->entries[entry].factor;
        if (activity < row->low - ROW_TOLERANCE || activity > row->high + ROW_TOLERANCE)
            return false;
    }
    return true;
}

/* Simple rounding: a column with no cost is rounded if that violates no row. True if it was. */
static bool try_simple_rounding(const struct brancher *brancher, double *values, int column)
{
    if (brancher->presolved->model.columns[column].cost != 0)
        return false;

    for (int side = 0; side < 2; side++) {
        double rounded = floor(values[column]) + side;
        if (rows_allow_change(brancher, values, column, rounded - values[column])) {
            values[column] = rounded;
            return true;
        }
    }
    return false;
}

static bool is_satisfied(const double distance[2])
{
    return distance[0] < INTEGRALITY_TOLERANCE || distance[1] < INTEGRALITY_TOLERANCE;
}

/* False if the integer column needs no branch. */
static bool column_candidate(const struct brancher *brancher, double *values, int index,
                             struct candidate *candidate)
{
    const struct column *column = &brancher->presolved->model.columns[index];
    double value = values[index];
    double fraction = value - floor(value);
    const double distance[2] = {fraction, 1 - fraction};
    if (is_satisfied(distance))
        return false;

    bool is_decision = column->kind == COLUMN_DECISION;
    if (!is_decision && try_simple_rounding(brancher, values, index))
        return false;

    struct pseudocosts *pseudocosts = brancher->pseudocosts;
    struct pseudocost *by_owner = is_decision ? pseudocosts->owner_decisions : pseudocosts->owner_details;
    struct branch_history history = {.own = &pseudocosts->columns[brancher->presolved->parent_column[index]],
                                     .owner = &by_owner[column->place.owner + 1]};

    *candidate = (struct candidate){
        .branch = {.index = index, .value = value, .distance = {distance[0], distance[1]}, .history = history},
        .place = column->place,
        .is_decision = is_decision};
    return true;
}

/* False if the disjunction holds. */
static bool disjunction_candidate(const struct brancher *brancher, const double *values, int index,
                                  struct candidate *candidate)
{
    const struct model *model = &brancher->presolved->model;
    const struct disjunction *disjunction = &model->disjunctions[index];
    const double distance[2] = {disjunction_activity(model, disjunction, 0, values),
                                disjunction_activity(model, disjunction, 1, values)};
    if (is_satisfied(distance))
        return false;

    struct pseudocosts *pseudocosts = brancher->pseudocosts;
    struct branch_history history = {.own =
                                         &pseudocosts->disjunctions[brancher->presolved->parent_disjunction[index]],
                                     .owner = &pseudocosts->owner_details[disjunction->place.owner + 1]};

    *candidate = (struct candidate){.branch = {.on_disjunction = true,
                                               .index = index,
                                               .distance = {distance[0], distance[1]},
                                               .history = history},
                                    .place = disjunction->place};
    return true;
}

static double dive_score(enum tree_strategy strategy, const struct candidate *candidate)
{
    const double *distance = candidate->branch.distance;
    int step = candidate->place.step;

    if (candidate->is_decision)
        return DIVE_DECISION_SCORE - step + DIVE_FRACTION_WEIGHT * distance[0];

    double detail_score = DIVE_DETAIL_SCORE;
    if (strategy == STRATEGY_DIVE_BY_STEP)
        detail_score = DIVE_DECISION_SCORE - DIVE_DETAIL_DELAY;
    return detail_score - step + DIVE_FRACTION_WEIGHT * fmin(distance[0], distance[1]);
}

static double product_score(const struct candidate *candidate)
{
    double down_gain = fmax(branch_estimate(&candidate->branch, 0), MIN_SCORED_GAIN);
    double up_gain = fmax(branch_estimate(&candidate->branch, 1), MIN_SCORED_GAIN);
    double score = down_gain * up_gain;

    return candidate->is_decision ? score : score * DETAIL_SCORE_SHARE;
}

static bool prefers_side_one(enum tree_strategy strategy, const struct candidate *candidate)
{
    const struct branch *branch = &candidate->branch;

    if (!is_dive(strategy))
        return branch_estimate(branch, 1) < branch_estimate(branch, 0);
    if (candidate->is_decision)
        return branch->distance[0] > DIVE_ROUND_UP_FRACTION;
    return branch->distance[0] > branch->distance[1];
}

static void keep_if_better(enum tree_strategy strategy, const struct candidate *candidate, struct branch *best,
                           double *best_score)
{
    double score = is_dive(strategy) ? dive_score(strategy, candidate) : product_score(candidate);
    if (score <= *best_score)
        return;

    *best_score = score;
    *best = candidate->branch;
    best->first_side = prefers_side_one(strategy, candidate) ? 1 : 0;
}

bool branch_choose(const struct brancher *brancher, const struct bounds *bounds, double *values,
                   struct branch *best)
{
    const struct model *model = &brancher->presolved->model;
    struct candidate candidate;
    double best_score = 0;

    for (int i = 0; i < model->column_count; i++) {
        if (!column_is_integer(&model->columns[i]))
            continue;

        values[i] = fmax(bounds->low[i], fmin(bounds->high[i], values[i]));
        if (column_candidate(brancher, values, i, &candidate))
            keep_if_better(brancher->strategy, &candidate, best, &best_score);
    }

    for (int i = 0; i < model->disjunction_count; i++)
        if (disjunction_candidate(brancher, values, i, &candidate))
            keep_if_better(brancher->strategy, &candidate, best, &best_score);

    return best_score > 0;
}
