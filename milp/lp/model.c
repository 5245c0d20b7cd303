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
