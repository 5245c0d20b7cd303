/* What can be known ahead, turned into the subject's levels: the weather's effect, and an outside forecast. */
#ifndef RHEMS_FORECAST_LEARN_ADVICE_H
#define RHEMS_FORECAST_LEARN_ADVICE_H

#include "forecast/learn/subject.h"

enum adviser { ADVISER_WEATHER, ADVISER_OUTSIDE, ADVISER_COUNT };

/* By row. All NULL if the adviser has nothing to say on row 0. */
struct advice {
    float *level;
    float *anomaly; /* from its own usual level */
    float *bias;    /* by which the subject has lately exceeded it */
};

struct advice advice_for(struct arena *arena, const struct subject *subject, const struct window_rows *window,
                         enum adviser adviser);

#endif
