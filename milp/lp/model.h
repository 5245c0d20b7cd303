/* A sparse mixed-integer linear model to minimise, independent of any solver. It starts as {0}.
 *
 * Rows and costs are written like their equations: add terms to the open sum, then close the sum as a row, a cost
 * or a disjunction. */
#ifndef RHEMS_MILP_LP_MODEL_H
#define RHEMS_MILP_LP_MODEL_H

#include <stdbool.h>

enum { NO_COLUMN = -1, NO_ROW = -1, NO_STEP = -1, NO_OWNER = -1 };

enum column_kind {
    COLUMN_CONTINUOUS,
    COLUMN_DECISION, /* an integer that the search branches on first: how many machines run, a mode */
    COLUMN_DETAIL,   /* an integer that mostly follows from the others: a curve segment, a direction of flow */
    COLUMN_ELASTIC,  /* the violation of a constraint; fixed at zero unless the model is infeasible without it */
};

/* Where in the plant and the horizon a column belongs, so that the search can free a part of the model. */
struct place {
    int owner; /* a group of machines, or NO_OWNER */
    int step;  /* or NO_STEP */
};

struct column {
    const char *name;
    enum column_kind kind;
    struct place place;
    double low, high, cost;
    double hint; /* a value to try first, or NAN */
};

struct term {
    int column;
    double factor;
};

/* low <= sum of terms <= high */
struct row {
    const char *name;
    double low, high;
    int first, count; /* in the model's `terms` */
};

/* Either all columns of side 0 are zero, or all columns of side 1. The sum of each side is at most `indicator`, or
 * at most 1 without one. It needs no row and no integer: the search branches on it when it is violated. */
struct disjunction {
    struct place place;
    int indicator;       /* a column, or NO_COLUMN */
    int first, count[2]; /* in the model's `terms`, one side after the other */
};

/* The sum that is being written. Its terms are the last ones in the model's `terms`. */
struct open_sum {
    int first;
    int second_side; /* where model_or() was called */
    double constant;
    int *term_of_column; /* the column's position in `terms`; stale unless that lies in the open sum */
    int capacity;
};

struct model {
    struct column *columns;
    struct row *rows;
    struct disjunction *disjunctions;
    struct term *terms;
    int column_count, row_count, disjunction_count, term_count;
    int column_capacity, row_capacity, disjunction_capacity, term_capacity;
    double fixed_cost;

    /* A step's details can rule out its decisions, so the search's last dive settles both, step by step.
     */
    bool dive_by_step;

    struct place place; /* given to the columns and disjunctions that are added next */
    struct open_sum sum;
};

/* Adds a column and returns its number. */
int model_column(struct model *model, const char *name, enum column_kind kind, double low, double high,
                 double cost);

/* These add to the open sum. NO_COLUMN adds nothing. */
void model_add(struct model *model, int column, double factor);
void model_add_constant(struct model *model, double value);

/* Closes the open sum as a row, and returns the row's number. */
int model_row(struct model *model, const char *name, double low, double high);

/* Closes the open sum by adding it to the objective. */
void model_cost(struct model *model);

/* Add the terms of side 0, call model_or(), add those of side 1, then close the sum with model_disjunction().
 * A disjunction with an empty side is dropped. */
void model_or(struct model *model);
void model_disjunction(struct model *model, int indicator);

/* Together these append another model, whose first `shared` columns are the same in both. The first multiplies the
 * costs by `cost_factor`, and returns the shift of the other columns' numbers, which the second needs. */
int model_append_columns(struct model *model, const struct model *other, int shared, double cost_factor);
void model_append_rows(struct model *model, const struct model *other, int shared, int shift);

void model_release(struct model *model);

static inline bool column_is_integer(const struct column *column)
{
    return column->kind == COLUMN_DECISION || column->kind == COLUMN_DETAIL;
}

static inline const struct term *row_terms(const struct model *model, const struct row *row)
{
    return model->terms + row->first;
}

static inline const struct term *disjunction_terms(const struct model *model, const struct disjunction *disjunction,
                                                   int side)
{
    const struct term *terms = model->terms + disjunction->first;
    return side == 0 ? terms : terms + disjunction->count[0];
}

double terms_sum(const struct term *terms, int count, const double *values);
double model_objective(const struct model *model, const double *values);

static inline double row_activity(const struct model *model, const struct row *row, const double *values)
{
    return terms_sum(row_terms(model, row), row->count, values);
}

static inline double disjunction_activity(const struct model *model, const struct disjunction *disjunction,
                                          int side, const double *values)
{
    return terms_sum(disjunction_terms(model, disjunction, side), disjunction->count[side], values);
}

struct pricing {
    const double *duals; /* by row */
    int open;            /* how many leading columns are left as variables of the bound */
    double cost_factor;
};

/* The Lagrangian bound on cost_factor x cost, with the elastic columns at zero. It is valid for any duals, optimal
 * or not. With `slopes`, the leading columns are left out, and each adds its slope x its value to the bound. */
double model_lagrangian_bound(const struct model *model, const struct pricing *pricing, double *slopes);

/* The matrix by columns. A column's entries run from first[column] to just before first[column + 1]. */
struct column_index {
    int *first;
    struct term *entries; /* here `column` holds the number of the row */
};

static inline int column_index_row(const struct column_index *index, int entry)
{
    return index->entries[entry].column;
}

struct column_index model_index_columns(const struct model *model);
void column_index_release(struct column_index *index);

#endif
