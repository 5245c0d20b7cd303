/* The only place that asks the operating system for the time. */
#ifndef RHEMS_COMMON_CLOCK_H
#define RHEMS_COMMON_CLOCK_H

#include <pthread.h>
#include <stdbool.h>
#include <stdint.h>

/* Monotonic, and the same in every process of this machine. */
int64_t clock_monotonic_us(void);
int64_t clock_utc_ms(void);

/* Returns early on a signal. */
void clock_sleep_until(int64_t monotonic_us);

/* A condition variable whose timed waits use the monotonic clock. The wait returns false on time-out. */
void clock_condition_init(pthread_cond_t *condition);
bool clock_condition_wait(pthread_cond_t *condition, pthread_mutex_t *mutex, int64_t until_monotonic_us);

/* Plant time: it reads `start_ms` at `anchor_us`, never steps, and runs `speed` times as fast as real time. */
struct plant_clock {
    int64_t start_ms, anchor_us;
    double speed;
    _Atomic int64_t *by_hand_ms; /* if not NULL, the time is this, and stands still until it is changed */
};

int64_t plant_clock_at(const struct plant_clock *clock, int64_t monotonic_us);
int64_t plant_clock_monotonic_us(const struct plant_clock *clock, int64_t plant_ms);

#endif
