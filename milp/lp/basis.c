#include "milp/lp/basis.h"

#include <math.h>
#include <stdlib.h>

#include "common/memory.h"

#define TOLERANCE 1e-9

/* A basis needs a row of its own for each member: a matching. Rows' slacks are members 0 to row_count - 1. */
struct matching {
    const struct model *model;
    struct column_index index;
    int *holder;  /* by row: member + 1, or 0 */
    int *seen_in; /* by row: the last attempt that passed through it */
    int attempt;
};

static bool find_row(struct matching *matching, int member)
{
    int column = member - matching->model->row_count;
    const struct term own = {member, 1};
    const struct term *entries = column < 0 ? &own : matching->index.entries + matching->index.first[column];
    int count = column < 0 ? 1 : matching->index.first[column + 1] - matching->index.first[column];
    for (int displacing = 0; displacing < 2; displacing++)
        for (int i = 0; i < count; i++) {
            int row = entries[i].column, holder = matching->holder[row];
            if (holder && (!displacing || matching->seen_in[row] == matching->attempt))
                continue;
            matching->seen_in[row] = matching->attempt;
            if (!holder || find_row(matching, holder - 1)) {
                matching->holder[row] = member + 1;
                return true;
            }
        }
    return false;
}

enum basis_status *basis_guess(const struct model *model, const double *values, const bool *likely)
{
    enum { INSIDE, LIKELY, ROW, NEVER };
    int rows = model->row_count, members = rows + model->column_count;
    enum basis_status *status = NEW_ARRAY(enum basis_status, members);
    int *rank = NEW_ARRAY(int, members);
    for (int i = 0; i < members; i++) {
        double low = i < rows ? model->rows[i].low : model->columns[i - rows].low;
        double high = i < rows ? model->rows[i].high : model->columns[i - rows].high;
        double value = i < rows ? terms_sum(model->terms + model->rows[i].first, model->rows[i].count, values)
                                : values[i - rows];
        status[i] = high - value < value - low ? BASIS_AT_HIGH : BASIS_AT_LOW;
        rank[i] = fmin(value - low, high - value) > TOLERANCE
                      ? INSIDE
                      : (likely && likely[i] && low < high ? LIKELY : (i < rows ? ROW : NEVER));
    }
    struct matching matching = {model, model_index_columns(model), NEW_ARRAY(int, rows), NEW_ARRAY(int, rows), 1};
    for (int wanted = INSIDE; wanted < NEVER; wanted++)
        for (int i = 0; i < members; i++)
            if (rank[i] == wanted && find_row(&matching, i)) {
                status[i] = BASIS_BASIC;
                matching.attempt++; /* after a failure, the rows seen stay dead ends */
            }
    column_index_release(&matching.index);
    free(matching.holder);
    free(matching.seen_in);
    free(rank);
    return status;
}
