#include "milp/lp/reduce.h"

#include <math.h>
#include <stdlib.h>

#include "common/memory.h"

#define TOLERANCE 1e-7
#define LOOSE_TOLERANCE 1e-6

struct row_state {
    double low, high;
    bool dropped, stale;
};

struct reducer {
    const struct model *model;
    const struct column_index *index;
    double *low, *high, *cost, fixed_cost;
    struct row_state *rows;
    bool *in_choice, *eliminated;
    bool changed, infeasible;
};

/* The range of a row's sum, apart from the terms that are unbounded. */
struct activity {
    double least, most, fixed;
    int unbounded_below, unbounded_above, open;
};

struct box box_of(const struct model *model)
{
    struct box box = {NEW_ARRAY(double, model->column_count), NEW_ARRAY(double, model->column_count)};
    for (int i = 0; i < model->column_count; i++) {
        box.low[i] = model->columns[i].low;
        box.high[i] = model->columns[i].high;
    }
    return box;
}

void box_release(struct box *box)
{
    free(box->low);
    free(box->high);
    *box = (struct box){0};
}

void box_close_side(struct box *box, const struct model *model, const struct choice *choice, int side)
{
    for (int i = 0; i < choice->count[side]; i++)
        box->high[choice_side(model, choice, side)[i].column] = 0;
}

static void narrow(struct reducer *r, int column, double low, double high)
{
    if (column_is_integer(&r->model->columns[column])) {
        low = ceil(low - 1e-6);
        high = floor(high + 1e-6);
    }
    if (low <= r->low[column] && high >= r->high[column])
        return;
    low = low > r->low[column] ? low : r->low[column];
    high = high < r->high[column] ? high : r->high[column];
    r->infeasible |= low > high + TOLERANCE * (1 + fabs(high));
    if (high - low < 1e-10)
        low = high = low == r->low[column] ? low : high;
    r->low[column] = low;
    r->high[column] = high;
    r->changed = true;
    for (int i = r->index->first[column]; i < r->index->first[column + 1]; i++)
        r->rows[r->index->entries[i].column].stale = true;
}

static struct activity activity_of(const struct reducer *r, const struct row *row)
{
    struct activity sum = {0};
    for (const struct term *term = r->model->terms + row->first, *end = term + row->count; term < end; term++) {
        double low = r->low[term->column], high = r->high[term->column];
        if (r->eliminated[term->column])
            continue;
        double least = term->factor * (term->factor > 0 ? low : high),
               most = term->factor * (term->factor > 0 ? high : low);
        sum.open += low != high;
        sum.fixed += low == high ? least : 0;
        sum.unbounded_below += isinf(least) != 0;
        sum.unbounded_above += isinf(most) != 0;
        sum.least += isinf(least) ? 0 : least;
        sum.most += isinf(most) ? 0 : most;
    }
    return sum;
}

static void tighten_from_row(struct reducer *r, int index)
{
    const struct row *row = &r->model->rows[index];
    struct row_state *state = &r->rows[index];
    struct activity sum = activity_of(r, row);
    double room_above = sum.unbounded_below ? INFINITY : state->high - sum.least;
    double room_below = sum.unbounded_above ? INFINITY : sum.most - state->low;
    r->infeasible |= fmin(room_above, room_below) < -TOLERANCE * (1 + fabs(sum.fixed));
    bool forcing = room_above < 1e-10 || room_below < 1e-10;
    state->stale = false;
    if (!sum.unbounded_below && sum.least >= state->low - 1e-10)
        state->low = state->low == state->high ? state->low : -INFINITY;
    if (!sum.unbounded_above && sum.most <= state->high + 1e-10)
        state->high = state->low == state->high ? state->high : INFINITY;
    state->dropped = sum.open <= 1 || forcing || (isinf(state->low) && isinf(state->high));
    for (const struct term *term = r->model->terms + row->first, *end = term + row->count; term < end; term++) {
        double low = r->low[term->column], high = r->high[term->column], size = fabs(term->factor);
        if (low == high || r->eliminated[term->column])
            continue;
        if (sum.open == 1) {
            double one_end = (state->low - sum.fixed) / term->factor,
                   other_end = (state->high - sum.fixed) / term->factor;
            narrow(r, term->column, fmin(one_end, other_end), fmax(one_end, other_end));
        } else if (forcing) {
            double value = (room_above < room_below) == (term->factor > 0) ? low : high;
            narrow(r, term->column, value, value);
        } else if (column_is_integer(&r->model->columns[term->column])) {
            narrow(r, term->column, high - (term->factor > 0 ? room_below : room_above) / size,
                   low + (term->factor > 0 ? room_above : room_below) / size);
        }
    }
}

static void tighten_from_rows(struct reducer *r)
{
    do {
        r->changed = false;
        for (int i = 0; i < r->model->row_count && !r->infeasible; i++)
            if (r->rows[i].stale && !r->rows[i].dropped)
                tighten_from_row(r, i);
    } while (r->changed && !r->infeasible);
}

static bool side_has(const struct reducer *r, const struct choice *choice, int side, const double *bounds)
{
    for (int i = 0; i < choice->count[side]; i++)
        if (bounds[choice_side(r->model, choice, side)[i].column] > 1e-9)
            return true;
    return false;
}

static bool choice_is_open(const struct reducer *r, const struct choice *choice)
{
    return side_has(r, choice, 0, r->high) && side_has(r, choice, 1, r->high);
}

static void tighten_from_choices(struct reducer *r)
{
    const struct model *model = r->model;
    for (int i = 0; i < model->column_count; i++)
        r->in_choice[i] = false;
    for (const struct choice *choice = model->choices; choice < model->choices + model->choice_count; choice++)
        for (int side = 0; side < 2 && choice_is_open(r, choice); side++) {
            bool closed = side_has(r, choice, !side, r->low);
            for (int i = 0; i < choice->count[side]; i++) {
                r->in_choice[choice_side(model, choice, side)[i].column] = true;
                if (closed)
                    narrow(r, choice_side(model, choice, side)[i].column, 0, 0);
            }
        }
}

/* column = (right side - the other terms) / factor, so its cost moves to them and its bounds to the row. */
static void eliminate_slack(struct reducer *r, struct slack slack, struct reduction *reduction)
{
    const struct row *row = &r->model->rows[slack.row];
    struct row_state *state = &r->rows[slack.row];
    double price = r->cost[slack.column] / slack.factor, right_side = state->low;
    for (const struct term *term = r->model->terms + row->first, *end = term + row->count; term < end; term++)
        r->cost[term->column] -= price * term->factor;
    r->fixed_cost += price * right_side;
    double one_end = right_side - slack.factor * r->low[slack.column],
           other_end = right_side - slack.factor * r->high[slack.column];
    *state = (struct row_state){fmin(one_end, other_end), fmax(one_end, other_end), .stale = true};
    r->eliminated[slack.column] = r->changed = true;
    reduction->slacks[reduction->slack_count++] = slack;
}

static void simplify_column(struct reducer *r, int column, struct reduction *reduction)
{
    bool may_fall = true, may_rise = !r->in_choice[column];
    struct slack slack = {.column = column};
    int row_count = 0;
    for (int i = r->index->first[column]; i < r->index->first[column + 1]; i++) {
        struct term entry = r->index->entries[i];
        const struct row_state *row = &r->rows[entry.column];
        if (row->dropped)
            continue;
        may_fall &= isinf(entry.factor > 0 ? row->low : row->high) != 0;
        may_rise &= isinf(entry.factor > 0 ? row->high : row->low) != 0;
        slack = (struct slack){column, entry.column, entry.factor};
        row_count++;
    }
    const struct row *own = &r->model->rows[slack.row];
    if (may_fall && r->cost[column] >= 0)
        narrow(r, column, r->low[column], r->low[column]);
    else if (may_rise && r->cost[column] <= 0 && isfinite(r->high[column]))
        narrow(r, column, r->high[column], r->high[column]);
    else if (row_count == 1 && own->low == own->high && r->rows[slack.row].low == r->rows[slack.row].high &&
             r->model->columns[column].kind == COLUMN_CONTINUOUS && !r->in_choice[column] && isinf(r->high[column]))
        eliminate_slack(r, slack, reduction);
}

static void simplify(struct reducer *r, struct reduction *reduction)
{
    for (r->changed = true; r->changed && !r->infeasible;) {
        tighten_from_rows(r);
        tighten_from_choices(r);
        for (int i = 0; i < r->model->column_count && !r->infeasible; i++)
            if (r->low[i] != r->high[i] && !r->eliminated[i])
                simplify_column(r, i, reduction);
    }
}

static void copy_terms(const struct reducer *r, const struct term *terms, int count, const int *child_column,
                       struct model *child)
{
    for (int i = 0; i < count; i++)
        if (child_column[terms[i].column] != NO_COLUMN)
            model_add(child, child_column[terms[i].column], terms[i].factor);
        else if (!r->eliminated[terms[i].column])
            model_add_constant(child, terms[i].factor * r->low[terms[i].column]);
}

static bool cannot_bind(struct activity sum, const struct row_state *row)
{
    return !sum.open || ((sum.unbounded_below ? -INFINITY : sum.least) >= row->low - 1e-10 &&
                         (sum.unbounded_above ? INFINITY : sum.most) <= row->high + 1e-10);
}

static void build_child(const struct reducer *r, struct reduction *reduction)
{
    const struct model *parent = r->model;
    struct model *child = &reduction->model;
    int *child_column = NEW_ARRAY(int, parent->column_count);
    child->fixed_cost = r->fixed_cost;
    for (int i = 0; i < parent->column_count; i++) {
        const struct column *column = &parent->columns[i];
        child_column[i] = NO_COLUMN;
        if (r->eliminated[i] || r->low[i] == r->high[i]) {
            child->fixed_cost += r->eliminated[i] ? 0 : r->cost[i] * r->low[i];
            continue;
        }
        child->place = column->place;
        child_column[i] = model_column(child, column->name, column->kind, r->low[i], r->high[i], r->cost[i]);
        child->columns[child_column[i]].hint = column->hint;
        reduction->parent_column[child_column[i]] = i;
    }
    for (int i = 0; i < parent->row_count; i++) {
        const struct row *row = &parent->rows[i];
        if (r->rows[i].dropped || cannot_bind(activity_of(r, row), &r->rows[i]))
            continue;
        copy_terms(r, parent->terms + row->first, row->count, child_column, child);
        reduction->parent_row[model_row(child, row->name, r->rows[i].low, r->rows[i].high)] = i;
    }
    for (int i = 0; i < parent->choice_count; i++) {
        const struct choice *choice = &parent->choices[i];
        if (!choice_is_open(r, choice))
            continue;
        child->place = choice->place;
        reduction->parent_choice[child->choice_count] = i;
        copy_terms(r, choice_side(parent, choice, 0), choice->count[0], child_column, child);
        model_or(child);
        copy_terms(r, choice_side(parent, choice, 1), choice->count[1], child_column, child);
        model_choice(child, NO_COLUMN);
    }
    free(child_column);
}

static struct reducer reducer_create(const struct model *model, const struct column_index *index, struct box *box)
{
    struct reducer r = {.model = model,
                        .index = index,
                        .low = box->low,
                        .high = box->high,
                        .cost = NEW_ARRAY(double, model->column_count),
                        .fixed_cost = model->fixed_cost,
                        .rows = NEW_ARRAY(struct row_state, model->row_count),
                        .in_choice = NEW_ARRAY(bool, model->column_count),
                        .eliminated = NEW_ARRAY(bool, model->column_count)};
    for (int i = 0; i < model->column_count; i++) {
        r.cost[i] = model->columns[i].cost;
        r.infeasible |= r.low[i] > r.high[i];
    }
    for (int i = 0; i < model->row_count; i++)
        r.rows[i] = (struct row_state){model->rows[i].low, model->rows[i].high, .stale = true};
    return r;
}

static void reducer_release(struct reducer *r)
{
    free(r->cost);
    free(r->rows);
    free(r->in_choice);
    free(r->eliminated);
}

bool box_propagate(struct box *box, const struct model *model, const struct column_index *index)
{
    struct reducer r = reducer_create(model, index, box);
    tighten_from_rows(&r);
    reducer_release(&r);
    return !r.infeasible;
}

bool reduction_create(struct reduction *reduction, const struct model *parent, const struct column_index *index,
                      struct box *box, enum reduce_depth depth)
{
    int columns = parent->column_count;
    struct reducer r = reducer_create(parent, index, box);
    *reduction = (struct reduction){.parent = parent,
                                    .parent_column = NEW_ARRAY(int, columns),
                                    .parent_row = NEW_ARRAY(int, parent->row_count),
                                    .parent_choice = NEW_ARRAY(int, parent->choice_count),
                                    .fixed = box->low,
                                    .slacks = NEW_ARRAY(struct slack, parent->row_count)};
    if (depth == REDUCE_FULLY)
        simplify(&r, reduction);
    for (int i = 0; i < parent->row_count && depth == REDUCE_COLUMNS; i++) {
        struct activity sum = activity_of(&r, &parent->rows[i]);
        r.infeasible |= !sum.open && fmax(parent->rows[i].low - sum.fixed, sum.fixed - parent->rows[i].high) >
                                         LOOSE_TOLERANCE * (1 + fabs(sum.fixed));
    }
    if (r.infeasible)
        reduction_release(reduction);
    else
        build_child(&r, reduction);
    reducer_release(&r);
    free(box->high);
    *box = (struct box){0};
    return !r.infeasible;
}

void reduction_restore(const struct reduction *reduction, const double *values, double *parent_values)
{
    const struct model *parent = reduction->parent;
    for (int i = 0; i < parent->column_count; i++)
        parent_values[i] = reduction->fixed[i];
    for (int i = 0; i < reduction->model.column_count; i++)
        parent_values[reduction->parent_column[i]] = values[i];
    for (int i = reduction->slack_count - 1; i >= 0; i--) {
        const struct slack *slack = &reduction->slacks[i];
        const struct row *row = &parent->rows[slack->row];
        parent_values[slack->column] +=
            (row->low - terms_sum(parent->terms + row->first, row->count, parent_values)) / slack->factor;
    }
}

void reduction_release(struct reduction *reduction)
{
    model_release(&reduction->model);
    free(reduction->parent_column);
    free(reduction->parent_row);
    free(reduction->parent_choice);
    free(reduction->fixed);
    free(reduction->slacks);
    *reduction = (struct reduction){0};
}
