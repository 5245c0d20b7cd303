/* The lowest and the highest value that a signal has had lately. */
#ifndef RHEMS_CONTROLLER_FEEDBACK_ENVELOPE_H
#define RHEMS_CONTROLLER_FEEDBACK_ENVELOPE_H

#include <stdint.h>

enum { ENVELOPE_SLICES = 8 };

/* It starts as {0}. The window is cut into slices, so it can be up to a sixth longer than was asked for. */
struct envelope {
    struct envelope_slice {
        int64_t began_ms, ended_ms;
        double first, min, max;
    } slices[ENVELOPE_SLICES]; /* oldest first */
    int count;

    /* Over the window. */
    double oldest, min, max;
};

/* Adds the value that has held up to `now_ms`, and forgets those that ended more than `window_ms` before. */
void envelope_add(struct envelope *envelope, int64_t now_ms, int64_t window_ms, double value);

#endif
