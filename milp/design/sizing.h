/* Finds the best designs for a study, each of them verified. The search runs in a child process, so that it can be
 * stopped at the deadline. benders/decomposition.h describes the method. */
#ifndef RHEMS_MILP_DESIGN_SIZING_H
#define RHEMS_MILP_DESIGN_SIZING_H

#include "milp/design/evaluation.h"
#include "milp/isolation.h"

enum { SIZING_MAX_RANKED = 6 };

/* The levels of the decomposition, from the cheapest to the most expensive. The first two prune branches of the
 * tree. The others prune single designs. */
enum sizing_level {
    LEVEL_GLOBAL,  /* each period's lowest cost with any design */
    LEVEL_MASTER,  /* the master problem */
    LEVEL_RELAXED, /* each period as an LP */
    LEVEL_FAMILY,  /* each period with integer operation of the most expensive units */
    LEVEL_LOCAL,   /* each period with integer operation of all units */
    LEVEL_WORKER,  /* all periods together as one MILP */
    LEVEL_COUNT
};
extern const char *const sizing_level_names[LEVEL_COUNT];

/* It holds no pointers, so that it can be sent between processes. */
struct sizing_result {
    double bound;   /* no design costs less; INFINITY if none is feasible, and -INFINITY if nothing is known yet */
    bool proven;    /* the gap that was asked for has been reached */
    double seconds; /* until it was proven, or else until now */
    int pruned[LEVEL_COUNT]; /* how many branches or designs went no further than each level */

    int ranked;
    struct evaluation ranking[SIZING_MAX_RANKED]; /* the cheapest first */
};

struct sizing_settings {
    int64_t deadline_us; /* on the monotonic clock */
    double gap;          /* relative */
    int threads;
    bool single;               /* solve one MILP for the whole study, without the decomposition */
    const atomic_bool *cancel; /* optional */
    void (*progress)(void *context, const struct sizing_result *result); /* optional */
    void *context;
};

/* Fills `result` with the best that was found, whatever ends the search. */
void sizing_solve(const struct study_models *models, const struct sizing_settings *settings,
                  struct sizing_result *result, struct solver_failure *failure);

/* (cost - bound) / cost, or INFINITY if there is no design. */
double sizing_gap(const struct sizing_result *result);

#endif
