#include "controller/daemon/loop_clock.h"

#include <stdlib.h>

#include "common/number.h"
#include "common/timestamp.h"

/* A smaller difference from the system clock is not worth a new plan. */
#define MIN_CLOCK_STEP_MS (2 * SECOND_MS)

/* If comparing the clocks takes this long, the thread was paused in between, and the result means nothing. */
#define MAX_COMPARISON_MS (MIN_CLOCK_STEP_MS / 10)

/* A stop signal may be delivered to another thread, and then it does not end the sleep. */
#define STOP_CHECK_INTERVAL_US 200000

int64_t loop_clock_plant_ms(const struct loop_clock *clock)
{
    return plant_clock_at(clock->plant, clock_monotonic_us());
}

int64_t loop_clock_now_ms(const struct loop_clock *clock)
{
    return loop_clock_plant_ms(clock) + clock->offset_ms;
}

bool loop_clock_sleep_until(const struct loop_clock *clock, int64_t plant_ms)
{
    int64_t until_us = plant_clock_monotonic_us(clock->plant, plant_ms);

    while (!*clock->stop) {
        int64_t now_us = clock_monotonic_us();
        if (now_us >= until_us)
            return true;

        clock_sleep_until(min_i64(until_us, now_us + STOP_CHECK_INTERVAL_US));
    }
    return false;
}

double loop_clock_lateness_ms(const struct loop_clock *clock, int64_t plant_ms)
{
    int64_t due_us = plant_clock_monotonic_us(clock->plant, plant_ms);
    return (double)(clock_monotonic_us() - due_us) / 1000;
}

int64_t loop_clock_detect_step_ms(const struct loop_clock *clock, int64_t period_ms)
{
    int64_t before_ms = loop_clock_now_ms(clock);
    int64_t difference_ms = clock_utc_ms() - before_ms;
    int64_t comparison_ms = loop_clock_now_ms(clock) - before_ms;

    if (comparison_ms >= MAX_COMPARISON_MS)
        return 0;
    if (llabs(difference_ms) <= max_i64(MIN_CLOCK_STEP_MS, period_ms))
        return 0;

    return floor_to(difference_ms + period_ms / 2, period_ms);
}
