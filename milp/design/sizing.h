/* From a study to the best designs, each verified. The search runs in a process of its own. */
#ifndef RHEMS_MILP_DESIGN_SIZING_H
#define RHEMS_MILP_DESIGN_SIZING_H

#include "milp/design/appraisal.h"
#include "milp/isolation.h"

enum { SIZING_RANKED = 6 };

/* The stages of the decomposition, cheapest first. The first two rule out branches, and the rest single designs. */
enum sizing_level {
    LEVEL_GLOBAL,
    LEVEL_MASTER,
    LEVEL_RELAXED,
    LEVEL_FAMILY,
    LEVEL_LOCAL,
    LEVEL_WORKER,
    LEVEL_COUNT
};
extern const char *const sizing_level_names[LEVEL_COUNT];

/* It holds no pointers. */
struct sizing_result {
    double bound;   /* no design costs less: INFINITY if none can serve the study, -INFINITY if nothing is known */
    double seconds; /* until the gap was proven, or else until now */
    bool proven;
    int settled[LEVEL_COUNT]; /* how many went no further than each level */
    int ranked;
    struct appraisal ranking[SIZING_RANKED]; /* cheapest first */
};

struct sizing_settings {
    int64_t deadline_us; /* monotonic */
    double gap;
    int threads;
    bool single;               /* the single MILP instead of the decomposition */
    const atomic_bool *cancel; /* optional */
    void (*progress)(void *context, const struct sizing_result *result); /* optional */
    void *context;
};

/* Fills `result` with the best so far, whatever ends the search. */
void sizing_solve(const struct catalogue *catalogue, const struct sizing_settings *settings,
                  struct sizing_result *result, struct solver_failure *failure);

/* (cost - bound) / cost; INFINITY without a design. */
double sizing_gap(const struct sizing_result *result);

#endif
