/* The two times of the control loop.
 *
 * Plant time never jumps, so it paces the periods. Controller time is what the core sees. It is plant time plus an
 * offset, which changes when someone sets the system clock. */
#ifndef RHEMS_CONTROLLER_DAEMON_LOOP_CLOCK_H
#define RHEMS_CONTROLLER_DAEMON_LOOP_CLOCK_H

#include <stdatomic.h>

#include "common/clock.h"

struct loop_clock {
    const struct plant_clock *plant;
    int64_t offset_ms;       /* controller time minus plant time */
    const atomic_bool *stop; /* ends a sleep early */
};

int64_t loop_clock_plant_ms(const struct loop_clock *clock);

/* Controller time. */
int64_t loop_clock_now_ms(const struct loop_clock *clock);

/* Returns false if `*stop` was set before the time came. */
bool loop_clock_sleep_until(const struct loop_clock *clock, int64_t plant_ms);

/* The real time that has passed since the plant clock read `plant_ms`. */
double loop_clock_lateness_ms(const struct loop_clock *clock, int64_t plant_ms);

/* How far controller time must jump to agree with the system clock, rounded to periods; 0 if they are close. */
int64_t loop_clock_detect_step_ms(const struct loop_clock *clock, int64_t period_ms);

#endif
