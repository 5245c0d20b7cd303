/* A sparse mixed-integer model to minimise, independent of any solver. It starts as {0}.
 *
 * Rows and costs are written like their equations: add terms to the open sum, then close it as one or the other. */
#ifndef RHEMS_MILP_LP_MODEL_H
#define RHEMS_MILP_LP_MODEL_H

#include <stdbool.h>

enum { NO_COLUMN = -1, NO_ROW = -1, NO_STEP = -1, NO_OWNER = -1 };

enum column_kind {
    COLUMN_CONTINUOUS,
    COLUMN_DECISION, /* an integer that the search sets first: how many machines run, a mode */
    COLUMN_DETAIL,   /* an integer that mostly follows from the others: a curve segment, a direction of flow */
    COLUMN_ELASTIC,  /* lets a rule give way; held at zero unless there is no plan without it */
};

/* Where in the plant and the horizon a column belongs, so that the search can free a part of the model. */
struct place {
    int owner, step;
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

struct row {
    const char *name;
    double low, high;
    int first, count; /* in `terms` */
};

/* Either all columns of one side are zero, or all of the other. Each side's sum of factor x column is at most
 * `gate`, or at most 1 without one. It takes no row and no integer: the search branches on it when it is broken. */
struct choice {
    struct place place;
    int gate;
    int first, count[2]; /* in `terms`, one side after the other */
};

struct model {
    struct column *columns;
    struct row *rows;
    struct choice *choices;
    struct term *terms;
    int column_count, row_count, choice_count, term_count;
    int column_capacity, row_capacity, choice_capacity, term_capacity;
    double fixed_cost;

    struct place place; /* given to the columns and choices added next */
    int open_first, open_second_side;
    double open_constant;
    int *open_term; /* by column: its place in `terms`, if that is in the open sum */
    int open_term_capacity;
};

int model_column(struct model *model, const char *name, enum column_kind kind, double low, double high,
                 double cost);

/* NO_COLUMN adds nothing. */
void model_add(struct model *model, int column, double factor);
void model_add_constant(struct model *model, double value);

/* Each closes the open sum. */
int model_row(struct model *model, const char *name, double low, double high);
void model_cost(struct model *model);

/* Add one side's terms, call model_or(), add the other's, then close. A choice with an empty side is dropped. */
void model_or(struct model *model);
void model_choice(struct model *model, int gate);

/* Together they add another model to this one, whose first `shared` columns are the same in both. The first
 * multiplies costs, and returns the shift of the other columns' numbers, for the second. */
int model_append_columns(struct model *model, const struct model *other, int shared, double cost_factor);
void model_append_rows(struct model *model, const struct model *other, int shared, int shift);

void model_release(struct model *model);

static inline bool column_is_integer(const struct column *column)
{
    return column->kind == COLUMN_DECISION || column->kind == COLUMN_DETAIL;
}

static inline const struct term *choice_side(const struct model *model, const struct choice *choice, int side)
{
    return model->terms + choice->first + (side ? choice->count[0] : 0);
}

double terms_sum(const struct term *terms, int count, const double *values);
double model_objective(const struct model *model, const double *values);

/* The least that cost_factor x cost can be with no rule giving way, by any prices of the rows, right or wrong. With
 * `slopes` the first `open` columns are left out, and each adds its slope x its value. */
struct pricing {
    const double *duals;
    int open;
    double cost_factor;
};

double model_priced_bound(const struct model *model, const struct pricing *pricing, double *slopes);

/* For each column, the rows it is in: entries[first[column]] up to first[column + 1], with `column` naming the row.
 */
struct column_index {
    int *first;
    struct term *entries;
};

struct column_index model_index_columns(const struct model *model);
void column_index_release(struct column_index *index);

#endif
