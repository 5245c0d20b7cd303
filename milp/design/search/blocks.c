#include "milp/design/search/blocks.h"

#include <stdlib.h>

enum { NO_BLOCK = -1 };

struct unit_block {
    int first_machine; /* its column */
    bool left_out;
    struct model model; /* with every machine built */
    int *parent_column, *parent_row;
};

struct blocks {
    const struct model *model;
    struct effort *effort;
    struct column_index index;
    struct unit_block *at; /* by unit */
    int count, *block_of;
};

static int *assign_columns(const struct site *study, const struct period_model *period, const struct model *model)
{
    int *block_of = NEW_ARRAY(int, model->column_count);
    for (int i = 0; i < model->column_count; i++) {
        int owner = model->columns[i].place.owner;
        int unit = owner == NO_OWNER ? NO_BLOCK : formulation_unit(period->formulation, owner);
        block_of[i] = unit != NO_BLOCK && study->units[unit].offer != NO_OFFER ? unit : NO_BLOCK;
    }
    for (int i = 0; i < study->machine_count; i++) {
        const int links[] = {period->links.machine[i], period->links.machine_share[i]};
        for (int j = 0; j < COUNT_OF(links); j++)
            if (links[j] != NO_COLUMN)
                block_of[links[j]] = study->machines[i].unit;
    }
    return block_of;
}

static int block_of_row(const struct blocks *blocks, const struct row *row)
{
    const struct term *terms = blocks->model->terms + row->first;
    for (int i = 1; i < row->count; i++)
        if (blocks->block_of[terms[i].column] != blocks->block_of[terms[0].column])
            return NO_BLOCK;
    return row->count ? blocks->block_of[terms[0].column] : NO_BLOCK;
}

static void copy_blocks(struct blocks *blocks, int shared)
{
    const struct model *model = blocks->model;
    int *own_column = NEW_ARRAY(int, model->column_count);
    for (int i = 0; i < model->column_count; i++) {
        if (blocks->block_of[i] == NO_BLOCK)
            continue;
        const struct column *column = &model->columns[i];
        struct unit_block *block = &blocks->at[blocks->block_of[i]];
        /* Bounds that the links imply would take the duals that belong to the links' rows. */
        bool implied = i >= shared && column->low == 0 && column->high > 0;
        own_column[i] =
            model_column(&block->model, column->name, column->kind, i < shared ? column->high : column->low,
                         column->kind == COLUMN_ELASTIC ? 0 : (implied ? 2 : 1) * column->high, 0);
        block->parent_column[own_column[i]] = i;
    }
    for (const struct row *row = model->rows; row < model->rows + model->row_count; row++) {
        if (block_of_row(blocks, row) == NO_BLOCK)
            continue;
        struct unit_block *block = &blocks->at[block_of_row(blocks, row)];
        for (const struct term *term = model->terms + row->first, *end = term + row->count; term < end; term++)
            model_add(&block->model, own_column[term->column], term->factor);
        block->parent_row[model_row(&block->model, row->name, row->low, row->high)] = (int)(row - model->rows);
    }
    free(own_column);
}

struct blocks *blocks_create(const struct site *study, const struct period_model *period, const struct model *model,
                             struct effort *effort)
{
    struct blocks *blocks = NEW(struct blocks);
    *blocks = (struct blocks){model,
                              effort,
                              model_index_columns(model),
                              NEW_ARRAY(struct unit_block, study->unit_count),
                              study->unit_count,
                              assign_columns(study, period, model)};
    for (int unit = 0; unit < blocks->count; unit++) {
        blocks->at[unit].parent_column = NEW_ARRAY(int, model->column_count);
        blocks->at[unit].parent_row = NEW_ARRAY(int, model->row_count);
    }
    copy_blocks(blocks, period->links.design->column_count);
    for (int unit = 0; unit < blocks->count; unit++)
        if (blocks->at[unit].model.column_count)
            blocks->at[unit].first_machine = period->links.machine[study->units[unit].first_machine];
    return blocks;
}

void blocks_leave_out(struct blocks *blocks, const double *values, struct box *box)
{
    for (struct unit_block *block = blocks->at; block < blocks->at + blocks->count; block++) {
        block->left_out = block->model.column_count && values[block->first_machine] < 1e-7;
        for (int i = 0; block->left_out && i < block->model.column_count; i++)
            box->low[block->parent_column[i]] = box->high[block->parent_column[i]] = 0;
    }
}

static void price_block(const struct blocks *blocks, const struct unit_block *block, double cost_factor,
                        double *duals)
{
    const struct column_index *index = &blocks->index;
    for (int i = 0; i < block->model.column_count; i++) {
        int column = block->parent_column[i], first = index->first[column];
        block->model.columns[i].cost = cost_factor * blocks->model->columns[column].cost -
                                       terms_sum(index->entries + first, index->first[column + 1] - first, duals);
    }
    struct lp *lp = lp_create(&block->model, blocks->effort);
    const double *own = lp_optimise(lp) == LP_OPTIMAL ? lp_duals(lp) : NULL;
    for (int i = 0; own && i < block->model.row_count; i++)
        duals[block->parent_row[i]] = own[i];
    lp_destroy(lp);
}

void blocks_price(struct blocks *blocks, double cost_factor, double *duals)
{
    for (const struct unit_block *block = blocks->at; block < blocks->at + blocks->count; block++)
        if (block->left_out)
            price_block(blocks, block, cost_factor, duals);
}
