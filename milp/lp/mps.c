#include "milp/lp/mps.h"

#include <math.h>

static void add_side(struct model *model, const struct choice *choice, int side)
{
    for (int i = 0; i < choice->count[side]; i++) {
        struct term term = choice_side(model, choice, side)[i];
        model_add(model, term.column, term.factor);
    }
}

/* first side <= y, second side <= gate - y */
static void spell_out_choices(struct model *model)
{
    for (const struct choice *choice = model->choices; choice < model->choices + model->choice_count; choice++) {
        model->place = choice->place;
        int binary = model_column(model, "choice", COLUMN_DETAIL, 0, 1, 0);
        add_side(model, choice, 0);
        model_add(model, binary, -1);
        model_row(model, "either", -INFINITY, 0);
        add_side(model, choice, 1);
        model_add(model, binary, 1);
        model_add(model, choice->gate, -1);
        model_row(model, "or", -INFINITY, choice->gate == NO_COLUMN ? 1 : 0);
    }
    model->choice_count = 0;
}

struct column_name {
    char text[64];
};

static struct column_name name_column(const struct model *model, int index)
{
    struct column_name name;
    const struct column *column = &model->columns[index];
    if (column->place.step == NO_STEP)
        snprintf(name.text, sizeof name.text, "%s_%d", column->name, index);
    else
        snprintf(name.text, sizeof name.text, "%s_t%d_%d", column->name, column->place.step, index);
    return name;
}

static void write_columns(const struct model *model, bool elastic, FILE *out)
{
    struct column_index index = model_index_columns(model);
    fputs("COLUMNS\n", out);
    for (int i = 0; i < model->column_count; i++) {
        const struct column *column = &model->columns[i];
        struct column_name name = name_column(model, i);
        if (column->kind == COLUMN_ELASTIC && !elastic)
            continue;
        if (column_is_integer(column))
            fputs(" MARKER 'MARKER' 'INTORG'\n", out);
        fprintf(out, " %s cost %.15g\n", name.text, column->cost);
        for (const struct term *entry = index.entries + index.first[i]; entry < index.entries + index.first[i + 1];
             entry++)
            fprintf(out, " %s %s_%d %.15g\n", name.text, model->rows[entry->column].name, entry->column,
                    entry->factor);
        if (column_is_integer(column))
            fputs(" MARKER 'MARKER' 'INTEND'\n", out);
    }
    column_index_release(&index);
}

static void write_bounds(const struct model *model, bool elastic, FILE *out)
{
    fputs("BOUNDS\n", out);
    for (int i = 0; i < model->column_count; i++) {
        const struct column *column = &model->columns[i];
        struct column_name name = name_column(model, i);
        if (column->kind == COLUMN_ELASTIC && !elastic)
            continue;
        if (column->low != 0)
            fprintf(out, " LO BOUND %s %.15g\n", name.text, column->low);
        if (isfinite(column->high))
            fprintf(out, " UP BOUND %s %.15g\n", name.text, column->high);
    }
}

void mps_write(struct model *model, bool elastic, FILE *out)
{
    spell_out_choices(model);
    model->place = (struct place){NO_OWNER, NO_STEP};
    model_column(model, "fixed_cost", COLUMN_CONTINUOUS, 1, 1, model->fixed_cost);
    model->fixed_cost = 0;

    fputs("NAME rhems FREE\nROWS\n N cost\n", out);
    for (int i = 0; i < model->row_count; i++) {
        const struct row *row = &model->rows[i];
        fprintf(out, " %c %s_%d\n", row->low == row->high ? 'E' : (isfinite(row->low) ? 'G' : 'L'), row->name, i);
    }
    write_columns(model, elastic, out);
    fputs("RHS\n", out);
    for (int i = 0; i < model->row_count; i++) {
        const struct row *row = &model->rows[i];
        fprintf(out, " RHS %s_%d %.15g\n", row->name, i, isfinite(row->low) ? row->low : row->high);
    }
    write_bounds(model, elastic, out);
    fputs("ENDATA\n", out);
}
