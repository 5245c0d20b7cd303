#include "milp/search/neighbourhood.h"

#include <stdlib.h>

#include "common/memory.h"

enum {
    MARGIN_STEPS = 30,     /* continuous columns, such as storage levels, stay free this far outside the window */
    MAX_FREE_OWNERS = 5,   /* in a NEIGHBOURHOOD_MACHINES */
    PROHIBITIVE_GAPS = 10, /* a reduced cost of this many gaps, as of unserved load, keeps a column at its bound */
};

#define DIFFERENCE_TOLERANCE 1e-6

/* Gives a chance also to an owner on which the relaxation and the incumbent agree. */
#define BASE_DECISION_WEIGHT 0.02

/* The next window begins at a random share of this one, so that windows overlap and their edges vary. */
#define MIN_ADVANCE_SHARE 0.4
#define MAX_ADVANCE_SHARE 0.8

struct neighbourhood {
    enum neighbourhood_kind kind;
    int first_step, end_step; /* the window; `end_step` is not in it */
    bool *free_owners;        /* by owner + 1, so that NO_OWNER comes first */
};

static double root_gap(const struct search *search)
{
    return search->incumbent_cost - search->root_cost;
}

static bool differs_from_root(const struct search *search, int column)
{
    return fabs(search->root.values[column] - search->incumbent[column]) > DIFFERENCE_TOLERANCE;
}

static bool in_window(const struct neighbourhood *neighbourhood, int step)
{
    return step >= neighbourhood->first_step && step < neighbourhood->end_step;
}

static bool decision_is_free(const struct search *search, const struct neighbourhood *neighbourhood, int column)
{
    struct place place = search->model->columns[column].place;
    bool inside = place.step == NO_STEP ||
                  (in_window(neighbourhood, place.step) && neighbourhood->free_owners[place.owner + 1]);
    if (!inside)
        return false;

    return neighbourhood->kind != NEIGHBOURHOOD_RINS || differs_from_root(search, column);
}

static bool continuous_is_free(const struct search *search, const struct neighbourhood *neighbourhood, int index)
{
    const struct column *column = &search->model->columns[index];
    int step = column->place.step;
    bool near_window =
        step >= neighbourhood->first_step - MARGIN_STEPS && step < neighbourhood->end_step + MARGIN_STEPS;
    if (step != NO_STEP && !near_window)
        return false;

    bool prohibitive = search->incumbent[index] == column->low &&
                       search->root.reduced_costs[index] > PROHIBITIVE_GAPS * root_gap(search);
    return !prohibitive;
}

static bool column_is_free(const struct search *search, const struct neighbourhood *neighbourhood, int index)
{
    const struct column *column = &search->model->columns[index];

    if (column->kind == COLUMN_DECISION)
        return decision_is_free(search, neighbourhood, index);
    if (column->kind == COLUMN_DETAIL)
        return in_window(neighbourhood, column->place.step);
    return continuous_is_free(search, neighbourhood, index);
}

/* Reduced-cost fixing: an integer can leave its root value only as far as the gap pays for. */
static void tighten_by_reduced_cost(const struct search *search, struct bounds *bounds, int column)
{
    double gap = root_gap(search);
    double reduced_cost = search->root.reduced_costs[column];
    if (fabs(reduced_cost) * (bounds->high[column] - bounds->low[column]) <= gap)
        return;

    double max_move = floor(gap / fabs(reduced_cost));
    if (reduced_cost < 0)
        bounds->low[column] = fmax(bounds->low[column], search->root.values[column] - max_move);
    else if (reduced_cost > 0)
        bounds->high[column] = fmin(bounds->high[column], search->root.values[column] + max_move);
}

static struct bounds bounds_of_neighbourhood(const struct search *search, const struct neighbourhood *neighbourhood)
{
    const struct model *model = search->model;
    struct bounds bounds = bounds_of(model);

    for (int i = 0; i < model->column_count; i++) {
        if (!column_is_free(search, neighbourhood, i))
            bounds_fix(&bounds, i, search->incumbent[i]);
        else if (model->columns[i].kind == COLUMN_DECISION)
            tighten_by_reduced_cost(search, &bounds, i);
    }

    for (int i = 0; i < model->disjunction_count; i++) {
        const struct disjunction *disjunction = &model->disjunctions[i];
        if (!in_window(neighbourhood, disjunction->place.step))
            bounds_fix_disjunction(&bounds, model, disjunction, search->incumbent);
    }
    return bounds;
}

/* Frees one more owner by a weighted draw, if any is left. */
static void draw_owner(struct search *search, const double *weights, bool *free_owners)
{
    double total = 0;
    for (int i = 1; i <= search->owner_count; i++)
        if (!free_owners[i])
            total += sqrt(weights[i]);

    double remaining = random_between(&search->random, 0, total);
    for (int i = 1; i <= search->owner_count; i++) {
        if (free_owners[i])
            continue;

        remaining -= sqrt(weights[i]);
        if (remaining < 0) {
            free_owners[i] = true;
            return;
        }
    }
}

/* An owner is likelier the further its decisions are from the root relaxation. */
static void free_some_owners(struct search *search, bool *free_owners)
{
    double *weights = NEW_ARRAY(double, search->owner_count + 1);
    for (int i = 0; i < search->model->column_count; i++) {
        const struct column *column = &search->model->columns[i];
        if (column->kind != COLUMN_DECISION)
            continue;

        double difference = fabs(search->root.values[i] - search->incumbent[i]);
        weights[column->place.owner + 1] += BASE_DECISION_WEIGHT + difference;
    }

    free_owners[NO_OWNER + 1] = true;
    int count = 1 + random_below(&search->random, MAX_FREE_OWNERS);
    for (int i = 0; i < count; i++)
        draw_owner(search, weights, free_owners);

    free(weights);
}

/* How many decisions could move in each step, if it were in the window. The caller frees the result. */
static int *count_movable_decisions(const struct search *search, const struct neighbourhood *neighbourhood)
{
    int *by_step = NEW_ARRAY(int, search->step_count);

    for (int i = 0; i < search->model->column_count; i++) {
        const struct column *column = &search->model->columns[i];
        if (column->kind != COLUMN_DECISION || column->place.step == NO_STEP)
            continue;
        if (!neighbourhood->free_owners[column->place.owner + 1])
            continue;

        bool movable;
        if (neighbourhood->kind == NEIGHBOURHOOD_RINS)
            movable = differs_from_root(search, i);
        else
            movable = fabs(search->root.reduced_costs[i]) < root_gap(search);

        if (movable)
            by_step[column->place.step]++;
    }
    return by_step;
}

/* A window grows forward until it meets the horizon's end. That of NEIGHBOURHOOD_MACHINES grows either way. */
static bool choose_forward(struct search *search, const struct neighbourhood *neighbourhood)
{
    if (neighbourhood->end_step == search->step_count)
        return false;
    if (neighbourhood->kind != NEIGHBOURHOOD_MACHINES || neighbourhood->first_step == 0)
        return true;
    return random_below(&search->random, 2) == 1;
}

static void grow_window(struct search *search, struct neighbourhood *neighbourhood, int from_step, double size)
{
    int *movable = count_movable_decisions(search, neighbourhood);
    neighbourhood->first_step = from_step;
    neighbourhood->end_step = from_step;

    int freed = 0;
    while (freed < size && neighbourhood->end_step - neighbourhood->first_step < search->step_count) {
        bool forward = choose_forward(search, neighbourhood);
        if (forward) {
            freed += movable[neighbourhood->end_step];
            neighbourhood->end_step++;
        } else {
            neighbourhood->first_step--;
            freed += movable[neighbourhood->first_step];
        }
    }

    free(movable);
}

static int next_window_start(struct search *search, const struct neighbourhood *neighbourhood)
{
    if (neighbourhood->end_step == search->step_count)
        return 0;

    int length = neighbourhood->end_step - neighbourhood->first_step;
    double advance_share = random_between(&search->random, MIN_ADVANCE_SHARE, MAX_ADVANCE_SHARE);
    return neighbourhood->first_step + (int)ceil(length * advance_share);
}

struct bounds neighbourhood_next(struct search *search, struct sweep *sweep)
{
    struct neighbourhood neighbourhood = {.kind = sweep->kind,
                                          .free_owners = NEW_ARRAY(bool, search->owner_count + 1)};
    int from_step;

    if (sweep->kind == NEIGHBOURHOOD_MACHINES) {
        free_some_owners(search, neighbourhood.free_owners);
        from_step = random_below(&search->random, search->step_count);
    } else {
        for (int i = 0; i <= search->owner_count; i++)
            neighbourhood.free_owners[i] = true;
        from_step = sweep->next_step % search->step_count;
    }

    grow_window(search, &neighbourhood, from_step, sweep->size);
    sweep->next_step = next_window_start(search, &neighbourhood);

    struct bounds bounds = bounds_of_neighbourhood(search, &neighbourhood);
    free(neighbourhood.free_owners);
    return bounds;
}

struct bounds neighbourhood_full_model(const struct search *search)
{
    struct bounds bounds = bounds_of(search->model);

    for (int i = 0; i < search->model->column_count; i++)
        if (column_is_integer(&search->model->columns[i]))
            tighten_by_reduced_cost(search, &bounds, i);
    return bounds;
}
