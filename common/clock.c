#include "common/clock.h"

#include <math.h>
#include <time.h>

static int64_t read_us(clockid_t id)
{
    struct timespec now;
    clock_gettime(id, &now);
    return (int64_t)now.tv_sec * 1000000 + now.tv_nsec / 1000;
}

static struct timespec timespec_of(int64_t us)
{
    return (struct timespec){.tv_sec = (time_t)(us / 1000000), .tv_nsec = (long)(us % 1000000) * 1000};
}

int64_t clock_monotonic_us(void)
{
    return read_us(CLOCK_MONOTONIC);
}

int64_t clock_utc_ms(void)
{
    return read_us(CLOCK_REALTIME) / 1000;
}

void clock_sleep_until(int64_t monotonic_us)
{
    struct timespec until = timespec_of(monotonic_us);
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
    struct timespec until = timespec_of(until_monotonic_us);
    return pthread_cond_timedwait(condition, mutex, &until) == 0;
}

int64_t plant_clock_at(const struct plant_clock *clock, int64_t monotonic_us)
{
    if (clock->by_hand_ms)
        return *clock->by_hand_ms;
    return clock->start_ms + (int64_t)floor((double)(monotonic_us - clock->anchor_us) * clock->speed / 1000);
}

int64_t plant_clock_monotonic_us(const struct plant_clock *clock, int64_t plant_ms)
{
    return clock->anchor_us + (int64_t)ceil((double)(plant_ms - clock->start_ms) * 1000 / clock->speed);
}
