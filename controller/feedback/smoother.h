/* A low-pass filter that ignores spikes and follows steps.
 *
 * Noise is averaged with a time constant. A larger change is ignored until it has lasted for a confirmation time,
 * and is then taken over whole. */
#ifndef RHEMS_CONTROLLER_FEEDBACK_SMOOTHER_H
#define RHEMS_CONTROLLER_FEEDBACK_SMOOTHER_H

#include <stdbool.h>
#include <stdint.h>

/* It starts as {0}. */
struct smoother {
    bool valid;
    double value;

    /* The present run of samples that all lie on one side of the value. */
    int64_t run_ms;
    double nearest; /* the sample of the run that is nearest to the value */
};

struct smoother_settings {
    int64_t time_constant_ms, confirm_ms;
    double noise; /* a sample that is further from the value than this counts only for this much */
};

/* Returns the new value. A sample of NAN starts the filter anew. */
double smoother_update(struct smoother *smoother, double sample, int64_t elapsed_ms,
                       struct smoother_settings settings);

void smoother_set(struct smoother *smoother, double value);

#endif
