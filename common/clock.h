/* The system's clocks, and the plant's clock that is derived from them. No other module asks the system for the
 * time. */
#ifndef RHEMS_COMMON_CLOCK_H
#define RHEMS_COMMON_CLOCK_H

#include <pthread.h>
#include <stdbool.h>
#include <stdint.h>

/* It never jumps, and is the same in every process of this machine. */
int64_t clock_monotonic_us(void);

/* It jumps when someone sets the system clock. */
int64_t clock_utc_ms(void);

/* A signal ends the sleep early. */
void clock_sleep_until(int64_t monotonic_us);

/* Initialises a condition variable whose timed waits use the monotonic clock. */
void clock_condition_init(pthread_cond_t *condition);

/* Returns false on a time-out. */
bool clock_condition_wait(pthread_cond_t *condition, pthread_mutex_t *mutex, int64_t until_monotonic_us);

/* Plant time never jumps. It can run faster than real time, for a simulation:
 * plant time = start + speed x (monotonic time - anchor) */
struct plant_clock {
    int64_t start_ms, anchor_us;
    double speed;

    /* If this is not NULL, the clock is manual: plant time is this value, and passes only when it is changed. */
    _Atomic int64_t *manual_ms;
};

/* Plant time at a monotonic time. */
int64_t plant_clock_at(const struct plant_clock *clock, int64_t monotonic_us);

/* The first monotonic time at which a clock that is not manual reads `plant_ms`. */
int64_t plant_clock_monotonic_us(const struct plant_clock *clock, int64_t plant_ms);

#endif
