#include "milp/design/year/aggregation_error.h"

#include <math.h>
#include <stdlib.h>

#include "common/number.h"

/* Finer samples of a year would take long and change little. */
#define MIN_SAMPLE_MS (15 * MINUTE_MS)

struct sample {
    double value; /* first, so that number_compare() sorts by it */
    double hours;
};

struct duration_curve {
    struct sample *samples;
    int count;
    double hours, integral, absolute_integral, peak;
};

static void add_samples(struct arena *arena, struct duration_curve *curve, const struct site *site,
                        const struct profile *profile, struct span span, double weight)
{
    int64_t step_ms = max_i64(site->step_ms[0], MIN_SAMPLE_MS);

    for (int64_t from_ms = span.from_ms; from_ms < span.to_ms; from_ms += step_ms) {
        int64_t to_ms = min_i64(from_ms + step_ms, span.to_ms);
        struct sample sample = {.value = profile_mean(profile, from_ms, to_ms),
                                .hours = weight * hours_of(to_ms - from_ms)};
        if (isnan(sample.value))
            continue;

        *ARENA_APPEND(arena, curve->samples, curve->count) = sample;
        curve->hours += sample.hours;
        curve->integral += sample.hours * sample.value;
        curve->absolute_integral += sample.hours * fabs(sample.value);
        curve->peak = fmax(curve->peak, sample.value);
    }
}

/* The area between two sorted curves, with the time axis of each scaled to run from 0 to 1. */
static double area_between(const struct duration_curve *a, const struct duration_curve *b)
{
    double area = 0;
    double position = 0;
    double a_start = 0;
    double b_start = 0;
    int i = 0;
    int j = 0;

    while (i < a->count && j < b->count) {
        double a_end = a_start + a->samples[i].hours / a->hours;
        double b_end = b_start + b->samples[j].hours / b->hours;
        double end = fmin(a_end, b_end);

        area += (end - position) * fabs(a->samples[i].value - b->samples[j].value);
        position = end;

        /* The curve whose sample ends first moves on to its next one. */
        if (a_end <= b_end) {
            a_start = end;
            i++;
        } else {
            b_start = end;
            j++;
        }
    }
    return area;
}

struct aggregation_error aggregation_error_of(const struct period_set *period_set, const struct profile *profile)
{
    const struct site *site = period_set->site;
    struct arena arena = {0};

    struct duration_curve year = {.peak = -INFINITY};
    add_samples(&arena, &year, site, profile, period_set->year, 1);

    struct duration_curve periods = {.peak = -INFINITY};
    for (int p = 0; p < period_set->period_count; p++) {
        const struct representative_period *period = &period_set->periods[p];
        struct span span = {period->start_ms, period->start_ms + site_horizon_ms(site)};

        add_samples(&arena, &periods, site, profile, span, period->weight);
    }

    struct aggregation_error error = {.year_mean = year.integral / year.hours,
                                      .year_peak = year.peak,
                                      .periods_mean = periods.integral / periods.hours,
                                      .periods_peak = periods.peak};
    if (year.absolute_integral > 0 && year.samples && periods.samples) {
        qsort(year.samples, (size_t)year.count, sizeof(struct sample), number_compare);
        qsort(periods.samples, (size_t)periods.count, sizeof(struct sample), number_compare);
        error.duration_error = area_between(&year, &periods) * year.hours / year.absolute_integral;
    }

    arena_release(&arena);
    return error;
}
