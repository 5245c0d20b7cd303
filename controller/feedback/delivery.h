/* Compares what equipment delivers with what it is told, and learns its tracking error and its present limits.
 *
 * Equipment that falls short stays in use. Its setpoint is capped a little above what it delivers, which prevents
 * wind-up and tests the limit all the time. A limit that is no longer confirmed is forgotten gradually. */
#ifndef RHEMS_CONTROLLER_FEEDBACK_DELIVERY_H
#define RHEMS_CONTROLLER_FEEDBACK_DELIVERY_H

#include <stdbool.h>

#include "controller/feedback/envelope.h"

/* A limit in one direction. Its powers are magnitudes. */
struct derating {
    double limit_kw;   /* what it is believed to be able to deliver; INFINITY if it is not derated */
    double cap_kw;     /* the highest setpoint that it gets */
    bool firm;         /* the limit has held against a higher setpoint, so a small probe is enough */
    bool followed_cap; /* the output has fallen with the cap, as it does with an error of scale */
    double proven_kw;  /* what it delivered when the limit became firm */
    double short_told_kw, short_delivered_kw; /* where the present shortfall was first seen */
    int64_t binding_ms; /* for how long it has now been told more than the limit; 0 if it is not */
};

struct delivery {
    double error_kw; /* delivered less setpoint, once it has settled */
    bool far_short;  /* it is held at a limit that is low enough to tell an operator */
    struct derating positive, negative;
    struct envelope setpoints, outputs, gaps;
};

struct delivery_sample {
    int64_t now_ms, elapsed_ms;
    int64_t settling_ms; /* how long it may take to begin to respond */
    double setpoint_kw, output_kw;
    double max_kw, min_kw; /* the setpoint's range, apart from any derating */
    double rating_kw;
    bool limits_last; /* a proven limit is forgotten slowly, since it does not come from a level that changes */
    bool warming_up;  /* a shortfall now says nothing about its limit */
};

void delivery_reset(struct delivery *delivery);

/* An output of NAN teaches nothing. True if a limit has just fallen far enough to call for a new plan. */
bool delivery_update(struct delivery *delivery, const struct delivery_sample *sample);

/* The nearest setpoint within the caps. */
double delivery_capped_kw(const struct delivery *delivery, double setpoint_kw);

/* Whether it is at a limit now, and is being told more. */
static inline bool delivery_is_limited(const struct delivery *delivery)
{
    return delivery->positive.binding_ms > 0 || delivery->negative.binding_ms > 0;
}

#endif
