#include "milp/lp/model.h"

#include <math.h>
#include <stdlib.h>

#include "common/memory.h"

/* Coefficients that cancel to this share of their size leave only rounding error. */
#define CANCELLATION_SHARE 1e-12

/* A smaller reduced cost on an unbounded column is rounding error, and must not make a bound infinite. */
#define REDUCED_COST_NOISE 1e-7

int model_column(struct model *model, const char *name, enum column_kind kind, double low, double high, double cost)
{
    int column = model->column_count;
    RESERVE(model->columns, model->column_capacity, column + 1);
    RESERVE(model->sum.term_of_column, model->sum.capacity, column + 1);

    model->columns[column] = (struct column){
        .name = name, .kind = kind, .place = model->place, .low = low, .high = high, .cost = cost, .hint = NAN};
    model->sum.term_of_column[column] = -1;
    model->column_count++;
    return column;
}

void model_add(struct model *model, int column, double factor)
{
    if (column == NO_COLUMN || factor == 0)
        return;

    int at = model->sum.term_of_column[column];
    bool already_in_sum = at >= model->sum.first && at < model->term_count && model->terms[at].column == column;
    if (already_in_sum) {
        double total = model->terms[at].factor + factor;
        bool significant = fabs(total) > CANCELLATION_SHARE * fabs(factor);
        model->terms[at].factor = significant ? total : 0;
        return;
    }

    RESERVE(model->terms, model->term_capacity, model->term_count + 1);
    model->sum.term_of_column[column] = model->term_count;
    model->terms[model->term_count] = (struct term){column, factor};
    model->term_count++;
}

void model_add_constant(struct model *model, double value)
{
    model->sum.constant += value;
}

/* Keeps the first `term_count` terms of the model, and opens an empty sum after them. */
static void open_new_sum(struct model *model, int term_count)
{
    model->term_count = term_count;
    model->sum.first = term_count;
    model->sum.constant = 0;
}

int model_row(struct model *model, const char *name, double low, double high)
{
    int first = model->sum.first;
    int end = first;
    for (int i = first; i < model->term_count; i++) {
        if (model->terms[i].factor != 0) {
            model->terms[end] = model->terms[i];
            end++;
        }
    }

    int row = model->row_count;
    double constant = model->sum.constant;
    RESERVE(model->rows, model->row_capacity, row + 1);
    model->rows[row] = (struct row){name, low - constant, high - constant, first, end - first};
    model->row_count++;

    open_new_sum(model, end);
    return row;
}

void model_cost(struct model *model)
{
    for (int i = model->sum.first; i < model->term_count; i++)
        model->columns[model->terms[i].column].cost += model->terms[i].factor;
    model->fixed_cost += model->sum.constant;

    open_new_sum(model, model->sum.first);
}

void model_or(struct model *model)
{
    model->sum.second_side = model->term_count;
}

void model_disjunction(struct model *model, int indicator)
{
    int first_count = model->sum.second_side - model->sum.first;
    int second_count = model->term_count - model->sum.second_side;
    if (first_count == 0 || second_count == 0) {
        open_new_sum(model, model->sum.first);
        return;
    }

    RESERVE(model->disjunctions, model->disjunction_capacity, model->disjunction_count + 1);
    model->disjunctions[model->disjunction_count] =
        (struct disjunction){model->place, indicator, model->sum.first, {first_count, second_count}};
    model->disjunction_count++;

    open_new_sum(model, model->term_count);
}

int model_append_columns(struct model *model, const struct model *other, int shared, double cost_factor)
{
    int shift = model->column_count - shared;

    for (int i = shared; i < other->column_count; i++) {
        const struct column *column = &other->columns[i];
        model->place = column->place;
        model_column(model, column->name, column->kind, column->low, column->high, cost_factor * column->cost);
    }

    model->fixed_cost += cost_factor * other->fixed_cost;
    return shift;
}

static int shifted_column(int column, int shared, int shift)
{
    return column < shared ? column : column + shift;
}

static void add_shifted_terms(struct model *model, const struct term *terms, int count, int shared, int shift)
{
    for (int i = 0; i < count; i++)
        model_add(model, shifted_column(terms[i].column, shared, shift), terms[i].factor);
}

void model_append_rows(struct model *model, const struct model *other, int shared, int shift)
{
    for (int i = 0; i < other->row_count; i++) {
        const struct row *row = &other->rows[i];
        add_shifted_terms(model, row_terms(other, row), row->count, shared, shift);
        model_row(model, row->name, row->low, row->high);
    }

    for (int i = 0; i < other->disjunction_count; i++) {
        const struct disjunction *disjunction = &other->disjunctions[i];
        model->place = disjunction->place;
        add_shifted_terms(model, disjunction_terms(other, disjunction, 0), disjunction->count[0], shared, shift);
        model_or(model);
        add_shifted_terms(model, disjunction_terms(other, disjunction, 1), disjunction->count[1], shared, shift);
        model_disjunction(model, shifted_column(disjunction->indicator, shared, shift));
    }
}

void model_release(struct model *model)
{
    free(model->columns);
    free(model->rows);
    free(model->disjunctions);
    free(model->terms);
    free(model->sum.term_of_column);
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

/* bound = fixed cost + sum of dual x the row's active side + sum of reduced cost x the column's cheaper bound */
double model_lagrangian_bound(const struct model *model, const struct pricing *pricing, double *slopes)
{
    double bound = pricing->cost_factor * model->fixed_cost;
    double *reduced_costs = NEW_ARRAY(double, model->column_count);
    for (int i = 0; i < model->column_count; i++)
        reduced_costs[i] = pricing->cost_factor * model->columns[i].cost;

    for (int i = 0; i < model->row_count; i++) {
        const struct row *row = &model->rows[i];
        double dual = pricing->duals[i];
        double active_side = dual > 0 ? row->low : row->high;
        if (dual == 0 || isinf(active_side))
            continue;

        bound += dual * active_side;
        const struct term *terms = row_terms(model, row);
        for (int j = 0; j < row->count; j++)
            reduced_costs[terms[j].column] -= dual * terms[j].factor;
    }

    for (int i = 0; i < model->column_count; i++) {
        if (slopes && i < pricing->open) {
            slopes[i] = reduced_costs[i];
            continue;
        }

        const struct column *column = &model->columns[i];
        double cheaper_bound = reduced_costs[i] > 0 ? column->low : column->high;
        bool significant = isfinite(cheaper_bound) || fabs(reduced_costs[i]) > REDUCED_COST_NOISE;
        if (column->kind != COLUMN_ELASTIC && significant)
            bound += reduced_costs[i] * cheaper_bound;
    }

    free(reduced_costs);
    return bound;
}

/* A counting sort. The offsets are kept one place further on while the entries are filled in, so that each serves
 * as its column's cursor and ends as the start of the next column. */
struct column_index model_index_columns(const struct model *model)
{
    int *first = NEW_ARRAY(int, model->column_count + 2);
    struct term *entries = NEW_ARRAY(struct term, model->term_count);

    for (int r = 0; r < model->row_count; r++) {
        const struct term *terms = row_terms(model, &model->rows[r]);
        int count = model->rows[r].count;
        for (int i = 0; i < count; i++)
            first[terms[i].column + 2]++;
    }

    for (int column = 0; column < model->column_count; column++)
        first[column + 2] += first[column + 1];

    for (int r = 0; r < model->row_count; r++) {
        const struct term *terms = row_terms(model, &model->rows[r]);
        int count = model->rows[r].count;
        for (int i = 0; i < count; i++) {
            int *cursor = &first[terms[i].column + 1];
            entries[*cursor] = (struct term){r, terms[i].factor};
            (*cursor)++;
        }
    }

    return (struct column_index){first, entries};
}

void column_index_release(struct column_index *index)
{
    free(index->first);
    free(index->entries);
}
