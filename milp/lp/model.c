#include "milp/lp/model.h"

#include <math.h>
#include <stdlib.h>

#include "common/memory.h"

int model_column(struct model *model, const char *name, enum column_kind kind, double low, double high, double cost)
{
    RESERVE(model->columns, model->column_capacity, model->column_count + 1);
    RESERVE(model->open_term, model->open_term_capacity, model->column_count + 1);
    model->columns[model->column_count] = (struct column){name, kind, model->place, low, high, cost, NAN};
    model->open_term[model->column_count] = -1;
    return model->column_count++;
}

void model_add(struct model *model, int column, double factor)
{
    if (column == NO_COLUMN || factor == 0)
        return;
    int at = model->open_term[column];
    if (at >= model->open_first && at < model->term_count && model->terms[at].column == column) {
        double sum = model->terms[at].factor + factor;
        model->terms[at].factor = fabs(sum) > 1e-12 * fabs(factor) ? sum : 0;
        return;
    }
    RESERVE(model->terms, model->term_capacity, model->term_count + 1);
    model->open_term[column] = model->term_count;
    model->terms[model->term_count++] = (struct term){column, factor};
}

void model_add_constant(struct model *model, double value)
{
    model->open_constant += value;
}

static void close_sum(struct model *model, int term_count)
{
    model->open_first = model->term_count = term_count;
    model->open_constant = 0;
}

int model_row(struct model *model, const char *name, double low, double high)
{
    int kept = model->open_first;
    for (int i = model->open_first; i < model->term_count; i++)
        if (model->terms[i].factor != 0)
            model->terms[kept++] = model->terms[i];
    RESERVE(model->rows, model->row_capacity, model->row_count + 1);
    model->rows[model->row_count] = (struct row){name, low - model->open_constant, high - model->open_constant,
                                                 model->open_first, kept - model->open_first};
    close_sum(model, kept);
    return model->row_count++;
}

void model_cost(struct model *model)
{
    for (int i = model->open_first; i < model->term_count; i++)
        model->columns[model->terms[i].column].cost += model->terms[i].factor;
    model->fixed_cost += model->open_constant;
    close_sum(model, model->open_first);
}

void model_or(struct model *model)
{
    model->open_second_side = model->term_count;
}

void model_choice(struct model *model, int gate)
{
    struct choice choice = {
        model->place,
        gate,
        model->open_first,
        {model->open_second_side - model->open_first, model->term_count - model->open_second_side}};
    if (!choice.count[0] || !choice.count[1]) {
        close_sum(model, model->open_first);
        return;
    }
    RESERVE(model->choices, model->choice_capacity, model->choice_count + 1);
    model->choices[model->choice_count++] = choice;
    close_sum(model, model->term_count);
}

int model_append_columns(struct model *model, const struct model *other, int shared, double cost_factor)
{
    int shift = model->column_count - shared;
    for (const struct column *column = other->columns + shared; column < other->columns + other->column_count;
         column++) {
        model->place = column->place;
        model_column(model, column->name, column->kind, column->low, column->high, cost_factor * column->cost);
    }
    model->fixed_cost += cost_factor * other->fixed_cost;
    return shift;
}

static void add_shifted(struct model *model, const struct term *terms, int count, int shared, int shift)
{
    for (int i = 0; i < count; i++)
        model_add(model, terms[i].column + (terms[i].column < shared ? 0 : shift), terms[i].factor);
}

void model_append_rows(struct model *model, const struct model *other, int shared, int shift)
{
    for (const struct row *row = other->rows; row < other->rows + other->row_count; row++) {
        add_shifted(model, other->terms + row->first, row->count, shared, shift);
        model_row(model, row->name, row->low, row->high);
    }
    for (const struct choice *choice = other->choices; choice < other->choices + other->choice_count; choice++) {
        model->place = choice->place;
        add_shifted(model, choice_side(other, choice, 0), choice->count[0], shared, shift);
        model_or(model);
        add_shifted(model, choice_side(other, choice, 1), choice->count[1], shared, shift);
        model_choice(model, choice->gate + (choice->gate < shared ? 0 : shift));
    }
}

void model_release(struct model *model)
{
    free(model->columns);
    free(model->rows);
    free(model->choices);
    free(model->terms);
    free(model->open_term);
    *model = (struct model){0};
}

double terms_sum(const struct term *terms, int count, const double *values)
{
    double sum = 0;
    for (int i = 0; i < count; i++)
        sum += terms[i].factor * values[terms[i].column];
    return sum;
}

double model_objective(const struct model *model, const double *values)
{
    double cost = model->fixed_cost;
    for (int i = 0; i < model->column_count; i++)
        cost += model->columns[i].cost * values[i];
    return cost;
}

double model_priced_bound(const struct model *model, const struct pricing *pricing, double *slopes)
{
    const double noise = 1e-7;
    double bound = pricing->cost_factor * model->fixed_cost, *reduced = NEW_ARRAY(double, model->column_count);
    for (int i = 0; i < model->column_count; i++)
        reduced[i] = pricing->cost_factor * model->columns[i].cost;
    for (int i = 0; i < model->row_count; i++) {
        const struct row *row = &model->rows[i];
        double dual = pricing->duals[i], side = dual > 0 ? row->low : row->high;
        if (!dual || isinf(side))
            continue;
        bound += dual * side;
        for (const struct term *term = model->terms + row->first, *end = term + row->count; term < end; term++)
            reduced[term->column] -= dual * term->factor;
    }
    for (int i = 0; i < model->column_count; i++) {
        double side = reduced[i] > 0 ? model->columns[i].low : model->columns[i].high;
        if (slopes && i < pricing->open)
            slopes[i] = reduced[i];
        else if (model->columns[i].kind != COLUMN_ELASTIC && (isfinite(side) || fabs(reduced[i]) > noise))
            bound += reduced[i] * side;
    }
    free(reduced);
    return bound;
}

struct column_index model_index_columns(const struct model *model)
{
    struct column_index index = {NEW_ARRAY(int, model->column_count + 2),
                                 NEW_ARRAY(struct term, model->term_count)};
    for (const struct row *row = model->rows; row < model->rows + model->row_count; row++)
        for (int i = row->first; i < row->first + row->count; i++)
            index.first[model->terms[i].column + 2]++;
    for (int column = 0; column < model->column_count; column++)
        index.first[column + 2] += index.first[column + 1];
    for (int r = 0; r < model->row_count; r++)
        for (int i = model->rows[r].first; i < model->rows[r].first + model->rows[r].count; i++)
            index.entries[index.first[model->terms[i].column + 1]++] = (struct term){r, model->terms[i].factor};
    return index;
}

void column_index_release(struct column_index *index)
{
    free(index->first);
    free(index->entries);
}
