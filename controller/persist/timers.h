/* The core's running timers, when the clock moves under them. */
#ifndef RHEMS_CONTROLLER_PERSIST_TIMERS_H
#define RHEMS_CONTROLLER_PERSIST_TIMERS_H

#include "controller/core/core.h"

/* Each keeps the time that it has run. What is tied to the calendar, such as a billing month, stays there. */
void timers_shift(struct core *core, int64_t by_ms);

#endif
