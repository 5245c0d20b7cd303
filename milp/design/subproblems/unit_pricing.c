#include "milp/design/subproblems/unit_pricing.h"

#include <stdlib.h>

/* A smaller value of a machine's binary is only the solver's rounding. */
#define MIN_BUILT_VALUE 1e-7

enum { NO_BLOCK = -1 };

/* The columns of one unit that is on offer, and the rows that hold only those columns. */
struct unit_block {
    struct model model; /* with every machine built; it is empty if the unit is not on offer */
    int *original_column, *original_row;
    int built_column; /* the design column of its first machine */
    bool excluded;
};

struct unit_pricing {
    const struct model *model;
    struct effort *effort;
    struct column_index index;
    struct unit_block *blocks; /* by unit */
    int block_count;
    int *block_of_column; /* or NO_BLOCK */
};

static int block_of_operation_column(const struct site *study, const struct period_model *period,
                                     const struct column *column)
{
    if (column->place.owner == NO_OWNER)
        return NO_BLOCK;

    int unit = formulation_unit(period->formulation, column->place.owner);
    if (study->units[unit].offer == NO_OFFER)
        return NO_BLOCK;
    return unit;
}

static int *assign_columns_to_blocks(const struct site *study, const struct period_model *period,
                                     const struct model *model)
{
    int *block_of_column = NEW_ARRAY(int, model->column_count);
    for (int i = 0; i < model->column_count; i++)
        block_of_column[i] = block_of_operation_column(study, period, &model->columns[i]);

    /* A unit's design columns belong to its block too. */
    for (int i = 0; i < study->machine_count; i++) {
        int built = period->design_columns.machine[i];
        int share = period->design_columns.machine_share[i];

        if (built != NO_COLUMN)
            block_of_column[built] = study->machines[i].unit;
        if (share != NO_COLUMN)
            block_of_column[share] = study->machines[i].unit;
    }
    return block_of_column;
}

/* NO_BLOCK unless all of the row's columns are in one block. */
static int block_of_row(const struct unit_pricing *pricing, const struct row *row)
{
    if (row->count == 0)
        return NO_BLOCK;

    const struct term *terms = &pricing->model->terms[row->first];
    int block = pricing->block_of_column[terms[0].column];
    for (int i = 1; i < row->count; i++)
        if (pricing->block_of_column[terms[i].column] != block)
            return NO_BLOCK;
    return block;
}

/* Returns the column's number in the block. */
static int copy_column(struct unit_block *block, const struct column *column, bool is_design_column)
{
    double low = column->low;
    double high = column->high;

    if (is_design_column) {
        low = high;
    } else if (column->kind == COLUMN_ELASTIC) {
        high = 0;
    } else if (low == 0 && high > 0) {
        /* The rows that link to the design imply this bound. If it could bind, it would take their duals. */
        high *= 2;
    }
    return model_column(&block->model, column->name, column->kind, low, high, 0);
}

static void copy_into_blocks(struct unit_pricing *pricing, int design_columns)
{
    const struct model *model = pricing->model;
    int *column_in_block = NEW_ARRAY(int, model->column_count);

    for (int i = 0; i < model->column_count; i++) {
        if (pricing->block_of_column[i] == NO_BLOCK)
            continue;

        struct unit_block *block = &pricing->blocks[pricing->block_of_column[i]];
        column_in_block[i] = copy_column(block, &model->columns[i], i < design_columns);
        block->original_column[column_in_block[i]] = i;
    }

    for (int i = 0; i < model->row_count; i++) {
        const struct row *row = &model->rows[i];
        int unit = block_of_row(pricing, row);
        if (unit == NO_BLOCK)
            continue;

        struct unit_block *block = &pricing->blocks[unit];
        const struct term *terms = &model->terms[row->first];
        for (int j = 0; j < row->count; j++)
            model_add(&block->model, column_in_block[terms[j].column], terms[j].factor);

        int row_in_block = model_row(&block->model, row->name, row->low, row->high);
        block->original_row[row_in_block] = i;
    }
    free(column_in_block);
}

struct unit_pricing *unit_pricing_create(const struct site *study, const struct period_model *period,
                                         const struct model *model, struct effort *effort)
{
    struct unit_pricing *pricing = NEW(struct unit_pricing);
    *pricing = (struct unit_pricing){.model = model,
                                     .effort = effort,
                                     .index = model_index_columns(model),
                                     .blocks = NEW_ARRAY(struct unit_block, study->unit_count),
                                     .block_count = study->unit_count,
                                     .block_of_column = assign_columns_to_blocks(study, period, model)};

    for (int unit = 0; unit < study->unit_count; unit++) {
        pricing->blocks[unit].original_column = NEW_ARRAY(int, model->column_count);
        pricing->blocks[unit].original_row = NEW_ARRAY(int, model->row_count);
    }
    copy_into_blocks(pricing, period->design_columns.design->column_count);

    for (int unit = 0; unit < study->unit_count; unit++)
        if (pricing->blocks[unit].model.column_count > 0)
            pricing->blocks[unit].built_column = period->design_columns.machine[study->units[unit].first_machine];
    return pricing;
}

void unit_pricing_exclude_unbuilt(struct unit_pricing *pricing, const double *design_values, struct bounds *bounds)
{
    for (int unit = 0; unit < pricing->block_count; unit++) {
        struct unit_block *block = &pricing->blocks[unit];

        block->excluded = block->model.column_count > 0 && design_values[block->built_column] < MIN_BUILT_VALUE;
        if (!block->excluded)
            continue;

        for (int i = 0; i < block->model.column_count; i++) {
            bounds->low[block->original_column[i]] = 0;
            bounds->high[block->original_column[i]] = 0;
        }
    }
}

/* reduced cost = cost_weight x cost - Σ dual x coefficient */
static double reduced_cost(const struct unit_pricing *pricing, int column, double cost_weight, const double *duals)
{
    const struct column_index *index = &pricing->index;
    int first = index->first[column];
    int count = index->first[column + 1] - first;

    return cost_weight * pricing->model->columns[column].cost - terms_sum(&index->entries[first], count, duals);
}

static void price_block(const struct unit_pricing *pricing, struct unit_block *block, double cost_weight,
                        double *duals)
{
    for (int i = 0; i < block->model.column_count; i++)
        block->model.columns[i].cost = reduced_cost(pricing, block->original_column[i], cost_weight, duals);

    struct lp *lp = lp_create(&block->model, pricing->effort);
    const double *block_duals = NULL;
    enum lp_status status = lp_optimise(lp);
    if (status == LP_OPTIMAL)
        block_duals = lp_duals(lp);

    /* If the solve fails, these duals stay zero. The cut is then weaker, but still valid. */
    if (block_duals) {
        for (int i = 0; i < block->model.row_count; i++)
            duals[block->original_row[i]] = block_duals[i];
    }
    lp_destroy(lp);
}

void unit_pricing_complete_duals(struct unit_pricing *pricing, double cost_weight, double *duals)
{
    for (int unit = 0; unit < pricing->block_count; unit++)
        if (pricing->blocks[unit].excluded)
            price_block(pricing, &pricing->blocks[unit], cost_weight, duals);
}
