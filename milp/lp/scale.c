#include "milp/lp/scale.h"

#include <math.h>
#include <stdlib.h>

#include "common/memory.h"

enum { EQUILIBRATION_PASSES = 4 };

static double nearest_power_of_two(double value)
{
    if (value > 0 && isfinite(value))
        return exp2(round(log2(value)));
    return 1;
}

/* Integers are not scaled. Nor are a machine's bounded columns, such as curve weights, which count machines too. */
static bool keeps_its_scale(const struct column *column)
{
    return column_is_integer(column) || (column->place.owner != NO_OWNER && isfinite(column->high));
}

/* A row takes its scale from the columns that keep theirs, if it has any. */
static void scale_rows(const struct model *model, const bool *unscaled, struct scaling *scaling)
{
    for (int r = 0; r < model->row_count; r++) {
        const struct term *terms = row_terms(model, &model->rows[r]);
        double largest_unscaled = 0;
        double largest_other = 0;

        for (int i = 0; i < model->rows[r].count; i++) {
            double size = fabs(terms[i].factor) * scaling->column[terms[i].column];
            if (unscaled[terms[i].column])
                largest_unscaled = fmax(largest_unscaled, size);
            else
                largest_other = fmax(largest_other, size);
        }

        double largest = largest_unscaled != 0 ? largest_unscaled : largest_other;
        scaling->row[r] = 1 / nearest_power_of_two(largest);
    }
}

static void scale_columns(const struct model *model, const struct column_index *index, const bool *unscaled,
                          struct scaling *scaling)
{
    for (int i = 0; i < model->column_count; i++) {
        if (unscaled[i])
            continue;

        double largest = 0;
        for (int entry = index->first[i]; entry < index->first[i + 1]; entry++) {
            double size = fabs(index->entries[entry].factor) * scaling->row[column_index_row(index, entry)];
            largest = fmax(largest, size);
        }

        if (largest != 0)
            scaling->column[i] = 1 / nearest_power_of_two(largest);
    }
}

struct scaling model_scale(struct model *model)
{
    struct scaling scaling = {NEW_ARRAY(double, model->column_count), NEW_ARRAY(double, model->row_count)};
    struct column_index index = model_index_columns(model);
    bool *unscaled = NEW_ARRAY(bool, model->column_count);

    for (int i = 0; i < model->column_count; i++) {
        const struct column *column = &model->columns[i];
        unscaled[i] = keeps_its_scale(column);
        if (unscaled[i] || isinf(column->high))
            scaling.column[i] = 1;
        else
            scaling.column[i] = nearest_power_of_two(fmax(column->high, -column->low));
    }

    for (int pass = 0; pass < EQUILIBRATION_PASSES; pass++) {
        scale_rows(model, unscaled, &scaling);
        scale_columns(model, &index, unscaled, &scaling);
    }
    free(unscaled);
    column_index_release(&index);

    model_apply_scaling(model, &scaling);
    return scaling;
}

void model_apply_scaling(struct model *model, const struct scaling *scaling)
{
    for (int i = 0; i < model->column_count; i++) {
        model->columns[i].low /= scaling->column[i];
        model->columns[i].high /= scaling->column[i];
        model->columns[i].cost *= scaling->column[i];
    }
    for (int i = 0; i < model->term_count; i++)
        model->terms[i].factor *= scaling->column[model->terms[i].column];

    for (int r = 0; r < model->row_count; r++) {
        struct row *row = &model->rows[r];
        row->low *= scaling->row[r];
        row->high *= scaling->row[r];
        for (int i = row->first; i < row->first + row->count; i++)
            model->terms[i].factor *= scaling->row[r];
    }
}

void scaling_release(struct scaling *scaling)
{
    free(scaling->column);
    free(scaling->row);
}
