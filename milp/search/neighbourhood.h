/* Neighbourhoods of the incumbent: bounds that fix most of it, and leave a window of steps free.
 * Private to milp/search/. */
#ifndef RHEMS_MILP_SEARCH_NEIGHBOURHOOD_H
#define RHEMS_MILP_SEARCH_NEIGHBOURHOOD_H

#include "milp/search/state.h"

enum neighbourhood_kind {
    NEIGHBOURHOOD_RINS,     /* in a window, the decisions on which the root relaxation and the incumbent differ */
    NEIGHBOURHOOD_MACHINES, /* a few groups of machines, over a longer window */
    NEIGHBOURHOOD_WINDOW,   /* everything in a window */
    NEIGHBOURHOOD_KIND_COUNT,
};

/* The progress of one kind of neighbourhood through the horizon. */
struct sweep {
    enum neighbourhood_kind kind;
    double size; /* how many decisions to free */
    int next_step;
};

/* The sweep's next neighbourhood, as bounds on the search's model. */
struct bounds neighbourhood_next(struct search *search, struct sweep *sweep);

/* The full model, without what the root's reduced costs prove to be more expensive than the incumbent. */
struct bounds neighbourhood_full_model(const struct search *search);

#endif
