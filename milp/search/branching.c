#include "milp/search/branching.h"

#include <math.h>
#include <stdlib.h>

#include "common/memory.h"

#define WHOLE_TOLERANCE 1e-9
/* A machine too many costs a little; one too few may leave load unserved. */
#define ROUND_UP_FROM 0.2

struct experience experience_create(const struct model *model)
{
    int owner_count = 0;
    for (int i = 0; i < model->column_count; i++)
        if (model->columns[i].place.owner >= owner_count)
            owner_count = model->columns[i].place.owner + 1;
    /* Decisions, details and choices of one owner differ, so each has its own mean. */
    return (struct experience){NEW_ARRAY(struct pseudocost, model->column_count + model->choice_count),
                               NEW_ARRAY(struct pseudocost, 2 * (owner_count + 1)), model->column_count};
}

void experience_release(struct experience *experience)
{
    free(experience->items);
    free(experience->owners);
}

double branch_expected_gain(const struct branch *branch, int side)
{
    const struct pseudocost *own = branch->own, *owners = branch->owners;
    double usual = owners->count[side] ? owners->gain[side] / owners->count[side] : 1e6;
    if (own->count[side])
        usual = (own->gain[side] + 0.2 * usual) / (own->count[side] + 0.2);
    return usual * branch->distance[side];
}

void branch_learn(const struct branch *branch, int side, double gain)
{
    struct pseudocost *records[] = {branch->own, branch->owners};
    for (int i = 0; i < 2; i++) {
        records[i]->gain[side] += fmax(0, gain) / fmax(branch->distance[side], 0.02);
        records[i]->count[side]++;
    }
}

static bool rows_allow(const struct brancher *brancher, const double *values, int column, double change)
{
    const struct model *model = &brancher->reduction->model;
    for (int i = brancher->index.first[column]; i < brancher->index.first[column + 1]; i++) {
        const struct row *row = &model->rows[brancher->index.entries[i].column];
        double sum =
            terms_sum(model->terms + row->first, row->count, values) + change * brancher->index.entries[i].factor;
        if (sum < row->low - 1e-9 || sum > row->high + 1e-9)
            return false;
    }
    return true;
}

static bool round_for_free(const struct brancher *brancher, double *values, int column)
{
    for (int side = 0; side < 2 && brancher->reduction->model.columns[column].cost == 0; side++) {
        double whole = floor(values[column]) + side;
        if (rows_allow(brancher, values, column, whole - values[column])) {
            values[column] = whole;
            return true;
        }
    }
    return false;
}

static double score(const struct brancher *brancher, const struct branch *branch, struct place place, bool decision)
{
    double gain = fmax(branch_expected_gain(branch, 0), 1e-4) * fmax(branch_expected_gain(branch, 1), 1e-4);
    if (brancher->order != BRANCH_BY_TIME)
        return decision ? gain : gain * 0.1;
    return (decision ? 1e6 : 1e5) - place.step +
           (decision ? 0.5 * branch->distance[0] : 0.5 * fmin(branch->distance[0], branch->distance[1]));
}

bool branch_choose(const struct brancher *brancher, const struct box *box, double *values, struct branch *best)
{
    const struct reduction *reduction = brancher->reduction;
    const struct model *model = &reduction->model;
    struct experience *experience = brancher->experience;
    double best_score = 0;
    for (int i = 0; i < model->column_count + model->choice_count; i++) {
        struct branch branch = {.on_choice = i >= model->column_count, .index = i};
        struct place place;
        bool decision = false;
        if (branch.on_choice) {
            const struct choice *choice = &model->choices[branch.index -= model->column_count];
            for (int side = 0; side < 2; side++)
                branch.distance[side] = terms_sum(choice_side(model, choice, side), choice->count[side], values);
            place = choice->place;
            branch.own = &experience->items[experience->column_count + reduction->parent_choice[branch.index]];
        } else {
            if (!column_is_integer(&model->columns[i]))
                continue;
            branch.value = values[i] = fmax(box->low[i], fmin(box->high[i], values[i]));
            branch.distance[0] = branch.value - floor(branch.value);
            branch.distance[1] = 1 - branch.distance[0];
            place = model->columns[i].place;
            decision = model->columns[i].kind == COLUMN_DECISION;
            branch.own = &experience->items[reduction->parent_column[i]];
        }
        if (branch.distance[0] < WHOLE_TOLERANCE || branch.distance[1] < WHOLE_TOLERANCE ||
            (!branch.on_choice && !decision && round_for_free(brancher, values, i)))
            continue;
        branch.owners = &experience->owners[2 * (place.owner + 1) + decision];
        double its_score = score(brancher, &branch, place, decision);
        if (its_score <= best_score)
            continue;
        best_score = its_score;
        if (brancher->order == BRANCH_BY_TIME)
            branch.first_side = branch.distance[0] > (decision ? ROUND_UP_FROM : branch.distance[1]);
        else
            branch.first_side = branch_expected_gain(&branch, 1) < branch_expected_gain(&branch, 0);
        *best = branch;
    }
    return best_score > 0;
}
