#include "milp/lp/scale.h"

#include <math.h>
#include <stdlib.h>

#include "common/memory.h"

enum { PASSES = 4 };

static double power_of_two_near(double value)
{
    return value > 0 && isfinite(value) ? exp2(round(log2(value))) : 1;
}

/* Integers, and columns bounded like them, set the size of their rows. Other columns take theirs from those rows.
 */
static void find_factors(const struct model *model, struct scaling *scaling)
{
    struct column_index index = model_index_columns(model);
    bool *anchored = NEW_ARRAY(bool, model->column_count);
    for (int i = 0; i < model->column_count; i++) {
        const struct column *column = &model->columns[i];
        anchored[i] = column->place.owner != NO_OWNER && isfinite(column->high);
        anchored[i] |= column_is_integer(column);
        scaling->column[i] =
            anchored[i] || isinf(column->high) ? 1 : power_of_two_near(fmax(column->high, -column->low));
    }
    for (int pass = 0; pass < PASSES; pass++) {
        for (int r = 0; r < model->row_count; r++) {
            double largest[2] = {0, 0};
            for (const struct term *term = model->terms + model->rows[r].first, *end = term + model->rows[r].count;
                 term < end; term++)
                largest[anchored[term->column]] =
                    fmax(largest[anchored[term->column]], fabs(term->factor) * scaling->column[term->column]);
            scaling->row[r] = 1 / power_of_two_near(largest[1] ? largest[1] : largest[0]);
        }
        for (int i = 0; i < model->column_count; i++) {
            double largest = 0;
            for (int j = index.first[i]; j < index.first[i + 1] && !anchored[i]; j++)
                largest = fmax(largest, fabs(index.entries[j].factor) * scaling->row[index.entries[j].column]);
            if (largest)
                scaling->column[i] = 1 / power_of_two_near(largest);
        }
    }
    free(anchored);
    column_index_release(&index);
}

struct scaling model_scale(struct model *model)
{
    struct scaling scaling = {NEW_ARRAY(double, model->column_count), NEW_ARRAY(double, model->row_count)};
    find_factors(model, &scaling);
    model_apply_scaling(model, &scaling);
    return scaling;
}

void model_apply_scaling(struct model *model, const struct scaling *factors)
{
    const struct scaling scaling = *factors;
    for (int i = 0; i < model->column_count; i++) {
        model->columns[i].low /= scaling.column[i];
        model->columns[i].high /= scaling.column[i];
        model->columns[i].cost *= scaling.column[i];
    }
    for (int i = 0; i < model->term_count; i++)
        model->terms[i].factor *= scaling.column[model->terms[i].column];
    for (int r = 0; r < model->row_count; r++) {
        struct row *row = &model->rows[r];
        row->low *= scaling.row[r];
        row->high *= scaling.row[r];
        for (int i = row->first; i < row->first + row->count; i++)
            model->terms[i].factor *= scaling.row[r];
    }
}

void scaling_release(struct scaling *scaling)
{
    free(scaling->column);
    free(scaling->row);
}
