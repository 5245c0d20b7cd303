/* A study as models: one of the design's choices, and one of each period's operation that begins with the same
 * columns. docs/sizing.md has the equations. */
#ifndef RHEMS_MILP_DESIGN_CATALOGUE_H
#define RHEMS_MILP_DESIGN_CATALOGUE_H

#include "milp/design/year/accounts.h"
#include "milp/model/formulation.h"

enum { CATALOGUE_MAX_COLUMNS = 400000 };

struct period_model {
    double weight;
    struct problem *problem; /* with every offer built in full */
    struct links links;
    struct formulation *formulation;
    /* The design's columns and rows, and then a year's worth of this period's. The design's cost nothing. */
    struct model model;
    bool *depends_on; /* by design column */
};

struct catalogue {
    struct arena arena;
    const struct site *study;
    const struct timetable *timetable;
    struct accounts accounts;
    struct model design;
    double *top_up_price; /* by design column: what more of it costs at most; INFINITY unless it is a peak */
    struct period_model *periods;
    int period_count;
    bool seeks_shortfall;
};

/* With `seeks_shortfall` rules may give way, and the cost is all but wholly the kWh by which they do. NULL, with
 * errors, if a period lacks data or the study is too large. The timetable must outlive the result. */
struct catalogue *catalogue_create(const struct timetable *timetable, bool seeks_shortfall,
                                   struct diagnostics *errors);
void catalogue_destroy(struct catalogue *catalogue);

/* The single MILP, to be released. `shifts` gets how far each period's own columns have moved. */
struct model catalogue_join(const struct catalogue *catalogue, int *shifts);

/* What the design columns' values build. */
struct design catalogue_design(const struct catalogue *catalogue, const double *values);

/* The study's plant with a design built, and without what concerns only the present: lead times, revisions and
 * initial state. */
struct site *recurring_site(struct arena *arena, const struct site *study, const struct design *design);
struct plant_state recurring_state(struct arena *arena, const struct site *site);

#endif
