#include "io/modbus/gauge.h"

#define FASTEST_COUNTER_KW 1e6

/* A counter that went back has wrapped if that makes a plausible step. Any other jump is a restart or a fault, and
 * counting goes on from there. */
static double count_rate_kw(struct gauge *gauge, const struct point *point, double value, double count,
                            int64_t now_ms)
{
    double hours = hours_of(now_ms - gauge->changed.at_ms),
           step = (value - gauge->changed.value) * copysign(1, point->scale);
    double most_kw =
        point->has_range ? fmin(fmax(point->highest, -point->lowest), FASTEST_COUNTER_KW) : FASTEST_COUNTER_KW;
    if (step < 0 && point->type < TYPE_F32)
        step += count * exp2(16 * point_width(point));
    if (step != 0)
        gauge->rate_kw = step > 0 && step <= most_kw * hours + count ? fmin(step / hours, most_kw) : NAN;
    /* While it stands, less than one count has flowed. A float's count is not known, so it stands for a minute. */
    double bound_kw = point->type < TYPE_F32 ? count / hours : (hours > 1.0 / 60 ? 0 : INFINITY);
    if (step == 0 && isnan(gauge->rate_kw))
        return hours > 1.0 / 60 ? 0 : NAN;
    return copysign(step == 0 ? fmin(gauge->rate_kw, bound_kw) : gauge->rate_kw, point->scale);
}

void gauge_update(struct gauge *gauge, const struct point *point, double value, double count, int64_t now_ms)
{
    if (isnan(value)) {
        gauge->trouble = GAUGE_NO_VALUE;
        return;
    }
    double measured = point->counter ? count_rate_kw(gauge, point, value, count, now_ms) : value;
    if (value != gauge->changed.value)
        gauge->changed = (struct reading){value, now_ms};
    gauge->trouble = GAUGE_SOUND;
    if (point->has_range && (measured < point->lowest || measured > point->highest))
        gauge->trouble = GAUGE_IMPLAUSIBLE;
    else if (point->frozen_after_ms && now_ms - gauge->changed.at_ms > point->frozen_after_ms)
        gauge->trouble = GAUGE_FROZEN;
    else if (!isnan(measured))
        gauge->reading = (struct reading){measured, now_ms};
}
