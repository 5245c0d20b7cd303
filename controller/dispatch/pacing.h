/* Paces the setpoints of slow machines. The balance wants them to follow every change, but they move rarely, and
 * the fast assets take up what they leave.
 *
 * A setpoint moves once its deviation from the wanted value, summed over time, is large enough. So a large change
 * is followed within seconds, a small one after minutes, and noise or a spike not at all. It moves at once only if
 * the fast assets cannot hold a limit. */
#ifndef RHEMS_CONTROLLER_DISPATCH_PACING_H
#define RHEMS_CONTROLLER_DISPATCH_PACING_H

#include "controller/dispatch/balance.h"
#include "controller/feedback/smoother.h"

struct machine_pace {
    struct smoother outputs[UNIT_MAX_PARTS], seconds[UNIT_MAX_PARTS]; /* of the wanted setpoints */
    double deviation_s;                                               /* as a share of the rating, times seconds */
    int64_t rested_ms;                                                /* since its last move */
    int64_t ramping_ms; /* for how long the balance has wanted its full ramp; negative is downwards */
    struct machine_order wanted;
    bool paced; /* it was on line in the last period */
};

struct pacer {
    struct machine_pace *machines;
    struct orders trial;
};

struct pacer pacer_create(struct arena *arena, const struct site *site);

/* The balance's orders hold the machines' wanted setpoints. This replaces those by the setpoints to send, and
 * balances the fast assets around what the machines are giving. `demand_kw` is by carrier. */
void pacer_step(struct pacer *pacer, struct balance *balance, const struct asset_list *assets,
                const double *demand_kw);

#endif
