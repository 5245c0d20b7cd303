#include "controller/feedback/header.h"

#include <math.h>

#include "common/number.h"
#include "controller/core/tuning.h"

static void watch_band(struct header_control *control, const struct header_sample *sample)
{
    int64_t staging_ms = tuning_ms(TUNE_STAGING_DELAY);
    envelope_add(&control->errors, sample->now_ms, staging_ms, control->error);

    if (fabs(control->error) > 1)
        control->outside_ms += sample->elapsed_ms;
    else
        control->outside_ms = 0;

    bool worsening = control->error > control->errors.oldest + tuning(TUNE_HEADER_DRIFT);
    control->sagging = worsening && control->error > tuning(TUNE_HEADER_SATISFIED);

    bool recovering = control->error < control->errors.max - tuning(TUNE_HEADER_RECOVERY);
    control->starved = control->error > 1 && control->outside_ms >= staging_ms && !recovering;
}

void header_update(struct header_control *control, const struct supply_header *header,
                   const struct header_sample *sample)
{
    control->value = sample->value;
    control->error = (header->target - sample->value) / header->band;
    if (header->short_when_above)
        control->error = -control->error;

    /* Without a reading, the integral goes on correcting what it has learned. */
    if (isnan(control->error))
        control->error = 0;
    watch_band(control, sample);

    /* Machines lag, so the controller acts on the error that the present trend leads to. */
    envelope_add(&control->trend, sample->now_ms, tuning_ms(TUNE_HEADER_LEAD), control->error);
    control->expected_error = 2 * control->error - control->trend.oldest;

    /* A cold start, or a failed sensor, must not ask for more than the running plant could ever give. */
    double max_trim_kw = tuning(TUNE_MAX_TRIM) * sample->capacity_kw;
    double proportional_kw = sample->gain_factor * header->gain * sample->capacity_kw * control->expected_error;
    proportional_kw = clamp(proportional_kw, -max_trim_kw, max_trim_kw);

    /* On the way back from far outside the band, the integral would wind up and overshoot. */
    bool returning = fabs(control->error) > 1 && fabs(control->error) < fabs(control->errors.oldest);
    bool may_correct = control->error > 0 ? sample->may_raise : sample->may_lower;
    if (may_correct && !returning)
        control->integral_kw += proportional_kw * (double)sample->elapsed_ms / (double)header->integral_ms;
    if (sample->gain_factor == 0)
        control->integral_kw = 0;

    control->integral_kw = clamp(control->integral_kw, -max_trim_kw, max_trim_kw);
    control->trim_kw = proportional_kw + control->integral_kw;
}
