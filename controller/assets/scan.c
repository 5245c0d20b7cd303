#include "controller/assets/scan.h"

double fresh_value(const struct state_estimate *estimate, const struct reading *readings, int point)
{
    if (point == NO_POINT)
        return NAN;

    int64_t age_ms = estimate->now_ms - readings[point].at_ms;
    if (age_ms > estimate->site->control.stale_after_ms)
        return NAN;

    return readings[point].value;
}

bool fresh_flag(const struct state_estimate *estimate, const struct reading *readings, int point, bool before)
{
    double value = fresh_value(estimate, readings, point);
    if (isnan(value))
        return before;

    return value != 0;
}

bool reading_predates_orders(const struct state_estimate *estimate, const struct reading *readings, int point)
{
    if (estimate->elapsed_ms == 0 || isnan(fresh_value(estimate, readings, point)))
        return false;

    int64_t orders_sent_ms = estimate->now_ms - estimate->elapsed_ms;
    return readings[point].at_ms <= orders_sent_ms;
}
