#include "milp/lp/basis.h"

#include <math.h>
#include <stdlib.h>

#include "common/memory.h"

#define AT_BOUND_TOLERANCE 1e-9

/* The order in which variables may enter the basis. */
enum priority { PRIORITY_INTERIOR, PRIORITY_LIKELY, PRIORITY_SLACK, PRIORITY_NEVER };

enum { UNMATCHED = -1 };

/* A basis is singular unless each of its variables has a row of its own: a bipartite matching. */
struct matching {
    const struct model *model;
    struct column_index index;
    int *variable_of_row; /* or UNMATCHED */
    int *visited_in;      /* by row: the last round that passed through it */
    int round;
};

static void match(struct matching *matching, int row, int variable)
{
    matching->visited_in[row] = matching->round;
    matching->variable_of_row[row] = variable;
}

/* Finds the variable a row along an augmenting path. False if there is none. */
static bool augment(struct matching *matching, int variable)
{
    const struct term slack_entry = {variable, 1};
    const struct term *entries = &slack_entry;
    int count = 1;

    int column = variable - matching->model->row_count;
    if (column >= 0) {
        entries = matching->index.entries + matching->index.first[column];
        count = matching->index.first[column + 1] - matching->index.first[column];
    }

    for (int i = 0; i < count; i++) {
        int row = entries[i].column;
        if (matching->variable_of_row[row] == UNMATCHED) {
            match(matching, row, variable);
            return true;
        }
    }

    /* All its rows are taken, so another variable must move. */
    for (int i = 0; i < count; i++) {
        int row = entries[i].column;
        if (matching->visited_in[row] == matching->round)
            continue;

        matching->visited_in[row] = matching->round;
        if (augment(matching, matching->variable_of_row[row])) {
            match(matching, row, variable);
            return true;
        }
    }
    return false;
}

static void choose_basic_variables(const struct model *model, const enum priority *priorities,
                                   enum basis_status *status)
{
    int variable_count = model->row_count + model->column_count;
    struct matching matching = {.model = model,
                                .index = model_index_columns(model),
                                .variable_of_row = NEW_ARRAY(int, model->row_count),
                                .visited_in = NEW_ARRAY(int, model->row_count),
                                .round = 1};
    for (int row = 0; row < model->row_count; row++)
        matching.variable_of_row[row] = UNMATCHED;

    for (enum priority priority = PRIORITY_INTERIOR; priority < PRIORITY_NEVER; priority++) {
        for (int i = 0; i < variable_count; i++) {
            if (priorities[i] != priority)
                continue;

            /* Only a success begins a new round. After a failure, the visited rows are still dead ends. */
            if (augment(&matching, i)) {
                status[i] = BASIS_BASIC;
                matching.round++;
            }
        }
    }

    column_index_release(&matching.index);
    free(matching.variable_of_row);
    free(matching.visited_in);
}

struct variable {
    double low, high, value;
};

static struct variable variable_at(const struct model *model, const double *values, int variable)
{
    if (variable < model->row_count) {
        const struct row *row = &model->rows[variable];
        return (struct variable){row->low, row->high, row_activity(model, row, values)};
    }

    int column = variable - model->row_count;
    return (struct variable){model->columns[column].low, model->columns[column].high, values[column]};
}

enum basis_status *basis_crash(const struct model *model, const double *values, const bool *likely_basic)
{
    int variable_count = model->row_count + model->column_count;
    enum basis_status *status = NEW_ARRAY(enum basis_status, variable_count);
    enum priority *priorities = NEW_ARRAY(enum priority, variable_count);

    for (int i = 0; i < variable_count; i++) {
        struct variable variable = variable_at(model, values, i);
        double above_low = variable.value - variable.low;
        double below_high = variable.high - variable.value;
        status[i] = below_high < above_low ? BASIS_AT_HIGH : BASIS_AT_LOW;

        if (fmin(above_low, below_high) > AT_BOUND_TOLERANCE)
            priorities[i] = PRIORITY_INTERIOR;
        else if (likely_basic && likely_basic[i] && variable.low < variable.high)
            priorities[i] = PRIORITY_LIKELY;
        else if (i < model->row_count)
            priorities[i] = PRIORITY_SLACK;
        else
            priorities[i] = PRIORITY_NEVER;
    }

    choose_basic_variables(model, priorities, status);
    free(priorities);
    return status;
}
