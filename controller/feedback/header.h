/* A PID controller on a supply header's temperature or pressure. Its output trims the carrier's metered demand, so
 * that errors of meters and curves cannot make the header drift. */
#ifndef RHEMS_CONTROLLER_FEEDBACK_HEADER_H
#define RHEMS_CONTROLLER_FEEDBACK_HEADER_H

#include "config/site.h"
#include "controller/feedback/envelope.h"

/* It starts as {0}. */
struct header_control {
    double value;          /* as read; NAN if it is missing */
    double error;          /* in bands; positive means short of supply; 0 while the value is missing */
    double expected_error; /* a little later, if the trend goes on */
    double trim_kw;        /* to add to the demand */
    double integral_kw;

    int64_t outside_ms; /* for how long it has been outside its band */
    bool starved;       /* it has been short beyond its band for a while, and is not recovering */
    bool sagging;       /* it is short, and is getting shorter */
    struct envelope errors, trend;
};

struct header_sample {
    int64_t now_ms, elapsed_ms;
    double value;
    double capacity_kw;        /* of the plant that is running */
    double gain_factor;        /* below 1 while the loop is damped; 0 while the plant does not follow our orders */
    bool may_raise, may_lower; /* anti-windup: whether more or less supply can be had by a setpoint */
};

void header_update(struct header_control *control, const struct supply_header *header,
                   const struct header_sample *sample);

#endif
