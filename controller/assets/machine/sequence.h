/* A machine's start and stop sequence, as a pure state machine: a state and an event give the next state.
 *
 *   STOPPED --run order--> STARTING --started--> RUNNING <--tracking--> NOT_FOLLOWING
 *   RUNNING --stop order--> STOPPING --stopped--> STOPPED
 *   STARTING --timeout--> START_FAILED --lockout ended--> STOPPED
 *   RUNNING --stopped--> TRIPPED --lockout ended--> STOPPED
 *   STOPPING --timeout--> STOP_FAILED --stopped--> STOPPED
 */
#ifndef RHEMS_CONTROLLER_ASSETS_MACHINE_SEQUENCE_H
#define RHEMS_CONTROLLER_ASSETS_MACHINE_SEQUENCE_H

#include <stdbool.h>

enum sequence_state {
    MACHINE_STOPPED,
    MACHINE_STARTING,
    MACHINE_RUNNING,
    MACHINE_NOT_FOLLOWING, /* it runs, but far from its setpoint */
    MACHINE_STOPPING,
    MACHINE_START_FAILED,
    MACHINE_TRIPPED,
    MACHINE_STOP_FAILED,
};

enum sequence_event {
    /* Our orders. */
    EVENT_RUN_ORDERED,
    EVENT_STOP_ORDERED,

    /* What the machine does while it is under our control. */
    EVENT_STARTED,
    EVENT_STOPPED,
    EVENT_TRACKING_LOST,
    EVENT_TRACKING_REGAINED,

    /* Timers. */
    EVENT_TIMEOUT,
    EVENT_LOCKOUT_ENDED,

    /* Someone else has been in charge, so the machine is taken over as it is found. */
    EVENT_FOUND_RUNNING,
    EVENT_FOUND_STOPPED,
};

/* An event that means nothing in a state leaves that state unchanged. */
enum sequence_state sequence_next(enum sequence_state state, enum sequence_event event);

/* The state without an alarm that has this feedback and this order. */
enum sequence_state sequence_from_flags(bool running, bool ordered_to_run);

static inline bool sequence_is_running(enum sequence_state state)
{
    return state == MACHINE_RUNNING || state == MACHINE_NOT_FOLLOWING || state == MACHINE_STOPPING ||
           state == MACHINE_STOP_FAILED;
}

static inline bool sequence_is_ordered_to_run(enum sequence_state state)
{
    return state == MACHINE_STARTING || state == MACHINE_RUNNING || state == MACHINE_NOT_FOLLOWING;
}

#endif
