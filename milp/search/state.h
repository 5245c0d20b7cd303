/* What the search's stages share. Private to milp/search/. */
#ifndef RHEMS_MILP_SEARCH_STATE_H
#define RHEMS_MILP_SEARCH_STATE_H

#include "common/random.h"
#include "milp/lp/restart.h"
#include "milp/lp/scale.h"
#include "milp/search/search.h"
#include "milp/search/tree.h"

struct search {
    const struct search_settings *settings;
    struct effort effort;
    struct random random;
    search_report *report;
    void *context;

    /* The model, reduced once and scaled. Everything below is in its columns. */
    struct reduction base;
    const struct model *model;
    struct scaling scaling;
    struct column_index index;
    struct experience experience;
    int step_count, owner_count;

    struct restart root; /* the whole model's relaxation */
    double relaxed_cost;
    double *best, best_cost, bound;
    double cutoff;    /* trees look only below this, whatever the best solution costs */
    double cost_size; /* what relative gaps are shares of; penalties would swamp it */
    int64_t relaxation_work, improved_at_work;
    double *original; /* scratch, in the original model's columns */
};

/* Searches the part of the model inside `box`, which it uses up. */
struct tree_result search_box(struct search *search, struct box *box, enum branch_order order, int64_t work_limit);

void search_first_solution(struct search *search, bool last_chance);
void search_improve(struct search *search);
bool search_gap_closed(const struct search *search);

/* Holds a choice as `values` make it, unless they use neither side. */
void box_keep_choice(struct box *box, const struct model *model, const struct choice *choice, const double *values);

#endif
