/* What the problems with whole operation share: their models, settings and solutions. Private to
 * milp/design/search/. */
#ifndef RHEMS_MILP_DESIGN_SEARCH_VARIANT_H
#define RHEMS_MILP_DESIGN_SEARCH_VARIANT_H

#include "milp/design/search/contest.h"
#include "milp/lp/reduce.h"
#include "milp/search/search.h"

/* The same rows over a copy of the columns, with the design's within a box. Only the columns are to be freed. */
struct model variant_within(const struct model *model, const struct model *design, const struct box *box);

/* Such a variant of the single MILP. */
struct model joint_within(struct contest *contest, const struct box *box);

struct search_settings settings_for(const struct contest *contest, int64_t work);

struct keeper {
    double *values; /* NULL until there is a solution */
    int count;
};

struct entry {
    struct contest *contest;
    double least_cost;
    bool whole_study; /* the search's bound is the study's */
};

/* Appraises a design, and enters it if it is sound. `values` has each period's columns. */
void entry_submit(struct entry *entry, const double *design_values, double *const *values);

/* For a search to report to. The first takes a keeper; the second an entry, and solutions of the single MILP. */
search_report keep_solution, submit_joint;

#endif
