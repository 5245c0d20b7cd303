#include "milp/design/year/fit.h"

#include <math.h>
#include <stdlib.h>

#include "common/number.h"

struct sample {
    double value; /* first, so that number_compare() sorts by it */
    double hours;
};

struct duration_curve {
    struct sample *samples;
    int count;
    double hours, sum, size, peak;
};

static void add_samples(struct arena *arena, struct duration_curve *curve, const struct site *site,
                        const struct profile *profile, struct span span, double weight)
{
    int64_t step_ms = max_i64(site->step_ms[0], 15 * MINUTE_MS);
    for (int64_t at_ms = span.from_ms; at_ms < span.to_ms; at_ms += step_ms) {
        int64_t end_ms = min_i64(at_ms + step_ms, span.to_ms);
        struct sample sample = {profile_mean(profile, at_ms, end_ms), weight * hours_of(end_ms - at_ms)};
        if (isnan(sample.value))
            continue;
        *ARENA_APPEND(arena, curve->samples, curve->count) = sample;
        curve->hours += sample.hours;
        curve->sum += sample.hours * sample.value;
        curve->size += sample.hours * fabs(sample.value);
        curve->peak = fmax(curve->peak, sample.value);
    }
}

/* Walks both sorted curves by their share of the time. */
static double area_between(const struct duration_curve *one, const struct duration_curve *other)
{
    double area = 0, at = 0, one_end = 0, other_end = 0;
    for (int i = 0, j = 0; i < one->count && j < other->count;) {
        double one_next = one_end + one->samples[i].hours / one->hours;
        double other_next = other_end + other->samples[j].hours / other->hours;
        area += (fmin(one_next, other_next) - at) * fabs(one->samples[i].value - other->samples[j].value);
        at = fmin(one_next, other_next);
        *(one_next <= other_next ? &one_end : &other_end) = at;
        ++*(one_next <= other_next ? &i : &j);
    }
    return area;
}

struct fit driver_fit(const struct timetable *timetable, const struct driver *driver)
{
    struct arena arena = {0};
    struct duration_curve year = {.peak = -INFINITY}, periods = year;
    add_samples(&arena, &year, timetable->site, driver->profile, timetable->year, 1);
    for (const struct timetable_period *period = timetable->periods;
         period < timetable->periods + timetable->period_count; period++)
        add_samples(&arena, &periods, timetable->site, driver->profile,
                    (struct span){period->start_ms, period->start_ms + site_horizon_ms(timetable->site)},
                    period->weight);
    struct fit fit = {year.sum / year.hours, periods.sum / periods.hours, year.peak, periods.peak, 0};
    if (year.size > 0 && year.samples && periods.samples) {
        qsort(year.samples, (size_t)year.count, sizeof(struct sample), number_compare);
        qsort(periods.samples, (size_t)periods.count, sizeof(struct sample), number_compare);
        fit.duration_error = area_between(&year, &periods) * year.hours / year.size;
    }
    arena_release(&arena);
    return fit;
}
