#include "milp/lp/mps.h"

#include <math.h>

struct column_name {
    char text[64];
};

/* The terms are read one at a time, because adding to the model may move them. */
static void add_side(struct model *model, const struct disjunction *disjunction, int side)
{
    for (int i = 0; i < disjunction->count[side]; i++) {
        struct term term = disjunction_terms(model, disjunction, side)[i];
        model_add(model, term.column, term.factor);
    }
}

/* side 0 <= binary;  side 1 <= indicator - binary */
static void replace_disjunctions_by_binaries(struct model *model)
{
    for (int i = 0; i < model->disjunction_count; i++) {
        const struct disjunction *disjunction = &model->disjunctions[i];
        model->place = disjunction->place;
        int binary = model_column(model, "choice", COLUMN_DETAIL, 0, 1, 0);

        add_side(model, disjunction, 0);
        model_add(model, binary, -1);
        model_row(model, "either", -INFINITY, 0);

        add_side(model, disjunction, 1);
        model_add(model, binary, 1);
        model_add(model, disjunction->indicator, -1);
        model_row(model, "or", -INFINITY, disjunction->indicator == NO_COLUMN ? 1 : 0);
    }
    model->disjunction_count = 0;
}

static void replace_fixed_cost_by_column(struct model *model)
{
    model->place = (struct place){NO_OWNER, NO_STEP};
    model_column(model, "fixed_cost", COLUMN_CONTINUOUS, 1, 1, model->fixed_cost);
    model->fixed_cost = 0;
}

static struct column_name column_name(const struct model *model, int index)
{
    const struct column *column = &model->columns[index];
    struct column_name name;

    if (column->place.step == NO_STEP)
        snprintf(name.text, sizeof name.text, "%s_%d", column->name, index);
    else
        snprintf(name.text, sizeof name.text, "%s_t%d_%d", column->name, column->place.step, index);
    return name;
}

static char row_type(const struct row *row)
{
    if (row->low == row->high)
        return 'E';
    return isfinite(row->low) ? 'G' : 'L';
}

static void write_rows(const struct model *model, FILE *out)
{
    fputs("ROWS\n N cost\n", out);
    for (int i = 0; i < model->row_count; i++)
        fprintf(out, " %c %s_%d\n", row_type(&model->rows[i]), model->rows[i].name, i);
}

static void write_columns(const struct model *model, bool with_elastic, FILE *out)
{
    struct column_index index = model_index_columns(model);

    fputs("COLUMNS\n", out);
    for (int i = 0; i < model->column_count; i++) {
        const struct column *column = &model->columns[i];
        if (column->kind == COLUMN_ELASTIC && !with_elastic)
            continue;

        if (column_is_integer(column))
            fputs(" MARKER 'MARKER' 'INTORG'\n", out);

        struct column_name name = column_name(model, i);
        fprintf(out, " %s cost %.15g\n", name.text, column->cost);
        for (int entry = index.first[i]; entry < index.first[i + 1]; entry++) {
            int row = column_index_row(&index, entry);
            fprintf(out, " %s %s_%d %.15g\n", name.text, model->rows[row].name, row, index.entries[entry].factor);
        }

        if (column_is_integer(column))
            fputs(" MARKER 'MARKER' 'INTEND'\n", out);
    }

    column_index_release(&index);
}

static void write_right_hand_sides(const struct model *model, FILE *out)
{
    fputs("RHS\n", out);
    for (int i = 0; i < model->row_count; i++) {
        const struct row *row = &model->rows[i];
        double right_side = isfinite(row->low) ? row->low : row->high;
        fprintf(out, " RHS %s_%d %.15g\n", row->name, i, right_side);
    }
}

static void write_bounds(const struct model *model, bool with_elastic, FILE *out)
{
    fputs("BOUNDS\n", out);
    for (int i = 0; i < model->column_count; i++) {
        const struct column *column = &model->columns[i];
        if (column->kind == COLUMN_ELASTIC && !with_elastic)
            continue;

        struct column_name name = column_name(model, i);
        if (column->low != 0)
            fprintf(out, " LO BOUND %s %.15g\n", name.text, column->low);
        if (isfinite(column->high))
            fprintf(out, " UP BOUND %s %.15g\n", name.text, column->high);
    }
}

void mps_write(struct model *model, bool with_elastic, FILE *out)
{
    replace_disjunctions_by_binaries(model);
    replace_fixed_cost_by_column(model);

    fputs("NAME rhems FREE\n", out);
    write_rows(model, out);
    write_columns(model, with_elastic, out);
    write_right_hand_sides(model, out);
    write_bounds(model, with_elastic, out);
    fputs("ENDATA\n", out);
}
