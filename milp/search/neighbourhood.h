/* Parts of the model to search again around the best solution. Private to milp/search/. */
#ifndef RHEMS_MILP_SEARCH_NEIGHBOURHOOD_H
#define RHEMS_MILP_SEARCH_NEIGHBOURHOOD_H

#include "milp/search/state.h"

enum neighbourhood_kind {
    NEIGHBOURHOOD_DISPUTED, /* in a window, the decisions on which the relaxation and the best solution differ */
    NEIGHBOURHOOD_OWNERS,   /* a few groups of machines, over a longer window */
    NEIGHBOURHOOD_WINDOW,   /* everything in a window */
    NEIGHBOURHOOD_KINDS,
};

/* One kind's progress through the horizon. */
struct sweep {
    enum neighbourhood_kind kind;
    double size; /* how many decisions to free */
    int next_step;
};

/* The next neighbourhood, as bounds on the search's model. */
struct box neighbourhood_next(struct search *search, struct sweep *sweep);

/* The whole model, less what the relaxation's reduced costs prove to be dearer than the best solution. */
struct box neighbourhood_whole(const struct search *search);

#endif
