#include "milp/search/neighbourhood.h"

#include <math.h>
#include <stdlib.h>

#include "common/memory.h"

enum {
    REACH_STEPS = 30, /* beyond the window, in which stores and outputs may still move */
    MAX_OWNERS = 5,
    HOPELESS =
        10, /* a column whose reduced cost is this many times the gap, such as unserved load, is left at zero */
};

struct neighbourhood {
    int first_step, end_step;
    bool *owners;       /* by owner + 1 */
    bool disputed_only; /* integers on which the relaxation and the best solution agree stay fixed */
};

static bool is_inside(const struct neighbourhood *part, struct place place)
{
    return place.step == NO_STEP ||
           (place.step >= part->first_step && place.step < part->end_step && part->owners[place.owner + 1]);
}

static bool is_disputed(const struct search *search, int column)
{
    return fabs(search->root.values[column] - search->best[column]) > 1e-6;
}

static void limit_by_reduced_cost(const struct search *search, struct box *box, int i)
{
    double room = search->best_cost - search->relaxed_cost, reduced_cost = search->root.reduced_costs[i];
    if (fabs(reduced_cost) * (box->high[i] - box->low[i]) <= room)
        return;
    double reach = floor(room / fabs(reduced_cost));
    box->low[i] = fmax(box->low[i], reduced_cost < 0 ? search->root.values[i] - reach : -INFINITY);
    box->high[i] = fmin(box->high[i], reduced_cost > 0 ? search->root.values[i] + reach : INFINITY);
}

static struct box box_around(const struct search *search, const struct neighbourhood *part)
{
    const struct model *model = search->model;
    struct box box = box_of(model);
    double room = search->best_cost - search->relaxed_cost;
    for (int i = 0; i < model->column_count; i++) {
        const struct column *column = &model->columns[i];
        int step = column->place.step;
        bool far =
            step != NO_STEP && (step < part->first_step - REACH_STEPS || step >= part->end_step + REACH_STEPS);
        bool fixed = far;
        if (column->kind == COLUMN_DECISION)
            fixed = !is_inside(part, column->place) || (part->disputed_only && !is_disputed(search, i));
        else if (column->kind == COLUMN_DETAIL)
            fixed = step < part->first_step || step >= part->end_step;
        else
            fixed |= search->best[i] == column->low && search->root.reduced_costs[i] > HOPELESS * room;
        if (fixed) {
            box.low[i] = box.high[i] = search->best[i];
        } else if (column->kind == COLUMN_DECISION) {
            limit_by_reduced_cost(search, &box, i);
        }
    }
    for (const struct choice *choice = model->choices; choice < model->choices + model->choice_count; choice++)
        if (choice->place.step < part->first_step || choice->place.step >= part->end_step)
            box_keep_choice(&box, model, choice, search->best);
    return box;
}

static void count_free(const struct search *search, const struct neighbourhood *part, int *by_step)
{
    for (int i = 0; i < search->model->column_count; i++) {
        const struct column *column = &search->model->columns[i];
        if (column->kind != COLUMN_DECISION || column->place.step == NO_STEP ||
            !part->owners[column->place.owner + 1])
            continue;
        if (part->disputed_only ? is_disputed(search, i)
                                : fabs(search->root.reduced_costs[i]) < search->best_cost - search->relaxed_cost)
            by_step[column->place.step]++;
    }
}

/* Those further from the relaxation are likelier. */
static void choose_owners(struct search *search, struct neighbourhood *part, int count)
{
    double *weight = NEW_ARRAY(double, search->owner_count + 1);
    for (int i = 0; i < search->model->column_count; i++)
        if (search->model->columns[i].kind == COLUMN_DECISION)
            weight[search->model->columns[i].place.owner + 1] +=
                0.02 + fabs(search->root.values[i] - search->best[i]);
    while (count-- > 0) {
        double total = 0;
        for (int i = 1; i <= search->owner_count; i++)
            total += part->owners[i] ? 0 : sqrt(weight[i]);
        double pick = random_between(&search->random, 0, total);
        for (int i = 1; i <= search->owner_count && pick >= 0; i++)
            if (!part->owners[i] && (pick -= sqrt(weight[i])) < 0)
                part->owners[i] = true;
    }
    free(weight);
}

static struct neighbourhood choose_part(struct search *search, struct sweep *sweep)
{
    enum neighbourhood_kind kind = sweep->kind;
    struct neighbourhood part = {.owners = NEW_ARRAY(bool, search->owner_count + 1),
                                 .disputed_only = kind == NEIGHBOURHOOD_DISPUTED};
    for (int i = 0; i <= search->owner_count; i++)
        part.owners[i] = kind != NEIGHBOURHOOD_OWNERS || i == 0;
    if (kind == NEIGHBOURHOOD_OWNERS)
        choose_owners(search, &part, 1 + random_below(&search->random, MAX_OWNERS));
    int *by_step = NEW_ARRAY(int, search->step_count);
    count_free(search, &part, by_step);
    part.first_step = part.end_step = kind == NEIGHBOURHOOD_OWNERS
                                          ? random_below(&search->random, search->step_count)
                                          : sweep->next_step % search->step_count;
    for (int freed = 0; freed < sweep->size && part.end_step - part.first_step < search->step_count;) {
        bool forward = part.end_step < search->step_count &&
                       (kind != NEIGHBOURHOOD_OWNERS || !part.first_step || random_below(&search->random, 2));
        freed += by_step[forward ? part.end_step++ : --part.first_step];
    }
    sweep->next_step = part.end_step == search->step_count
                           ? 0
                           : part.first_step + (int)ceil((part.end_step - part.first_step) *
                                                         random_between(&search->random, 0.4, 0.8));
    free(by_step);
    return part;
}

struct box neighbourhood_next(struct search *search, struct sweep *sweep)
{
    struct neighbourhood part = choose_part(search, sweep);
    struct box box = box_around(search, &part);
    free(part.owners);
    return box;
}

struct box neighbourhood_whole(const struct search *search)
{
    struct box box = box_of(search->model);
    for (int i = 0; i < search->model->column_count; i++)
        if (column_is_integer(&search->model->columns[i]))
            limit_by_reduced_cost(search, &box, i);
    return box;
}
