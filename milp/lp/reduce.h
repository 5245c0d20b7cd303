/* Shrinks a model to what is still open under tighter bounds, and maps solutions back. */
#ifndef RHEMS_MILP_LP_REDUCE_H
#define RHEMS_MILP_LP_REDUCE_H

#include "milp/lp/model.h"

/* A model's column bounds, to be narrowed. */
struct box {
    double *low, *high;
};

struct box box_of(const struct model *model);
void box_release(struct box *box);

/* Sets one side of a choice to zero. */
void box_close_side(struct box *box, const struct model *model, const struct choice *choice, int side);

/* Narrows whole-number columns, and any alone in a row, to what the rows allow. False if they allow nothing. */
bool box_propagate(struct box *box, const struct model *model, const struct column_index *index);

/* A column that only took up the slack of its one equation, and is worked out from it afterwards. */
struct slack {
    int column, row;
    double factor;
};

struct reduction {
    const struct model *parent;
    struct model model;
    int *parent_column, *parent_row, *parent_choice;
    double *fixed; /* by the parent's column */
    struct slack *slacks;
    int slack_count;
};

/* REDUCE_COLUMNS only drops fixed columns and rows that cannot bind, so that rows keep their duals. */
enum reduce_depth { REDUCE_COLUMNS, REDUCE_FULLY };

/* Uses up `box`. False if it proves that there is no solution; there is then nothing to release. At least one
 * optimal solution survives. The parent must outlive the reduction. Only REDUCE_FULLY needs `index`. */
bool reduction_create(struct reduction *reduction, const struct model *parent, const struct column_index *index,
                      struct box *box, enum reduce_depth depth);
void reduction_restore(const struct reduction *reduction, const double *values, double *parent_values);
void reduction_release(struct reduction *reduction);

#endif
