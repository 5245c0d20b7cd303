#include "common/clock.h"

#include <math.h>
#include <time.h>

enum { NS_PER_US = 1000, US_PER_MS = 1000, US_PER_S = 1000000 };

static int64_t read_clock_us(clockid_t clock)
{
    struct timespec now;
    clock_gettime(clock, &now);

    return (int64_t)now.tv_sec * US_PER_S + now.tv_nsec / NS_PER_US;
}

static struct timespec to_timespec(int64_t time_us)
{
    return (struct timespec){
        .tv_sec = (time_t)(time_us / US_PER_S),
        .tv_nsec = (long)(time_us % US_PER_S) * NS_PER_US,
    };
}

int64_t clock_monotonic_us(void)
{
    return read_clock_us(CLOCK_MONOTONIC);
}

int64_t clock_utc_ms(void)
{
    return read_clock_us(CLOCK_REALTIME) / US_PER_MS;
}

void clock_sleep_until(int64_t monotonic_us)
{
    struct timespec until = to_timespec(monotonic_us);
    clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &until, NULL);
}

void clock_condition_init(pthread_cond_t *condition)
{
    pthread_condattr_t attributes;
    pthread_condattr_init(&attributes);
    pthread_condattr_setclock(&attributes, CLOCK_MONOTONIC);

    pthread_cond_init(condition, &attributes);
    pthread_condattr_destroy(&attributes);
}

bool clock_condition_wait(pthread_cond_t *condition, pthread_mutex_t *mutex, int64_t until_monotonic_us)
{
    struct timespec until = to_timespec(until_monotonic_us);
    return pthread_cond_timedwait(condition, mutex, &until) == 0;
}

int64_t plant_clock_at(const struct plant_clock *clock, int64_t monotonic_us)
{
    if (clock->manual_ms)
        return *clock->manual_ms;

    double real_elapsed_us = (double)(monotonic_us - clock->anchor_us);
    return clock->start_ms + (int64_t)floor(real_elapsed_us * clock->speed / US_PER_MS);
}

int64_t plant_clock_monotonic_us(const struct plant_clock *clock, int64_t plant_ms)
{
    double plant_elapsed_ms = (double)(plant_ms - clock->start_ms);
    return clock->anchor_us + (int64_t)ceil(plant_elapsed_ms * US_PER_MS / clock->speed);
}
