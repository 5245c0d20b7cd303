/* What the site file calls a series: column x scale + offset + the rate of the time of use. */
#ifndef RHEMS_CONFIG_PROFILE_H
#define RHEMS_CONFIG_PROFILE_H

#include "common/series.h"
#include "config/calendar.h"

struct rate {
    struct window when;
    double value;
};

struct profile {
    bool given; /* false: the key was absent, and `offset` is its default */
    int line;
    const struct series *column; /* or NULL */
    double scale, offset;
    const struct calendar *calendar;
    struct rate *rates; /* the first that holds applies; the last always holds */
    int rate_count;
};

/* The time-weighted mean over [from, to); NAN if the column has nothing there. */
double profile_mean(const struct profile *profile, int64_t from_ms, int64_t to_ms);
double profile_at(const struct profile *profile, int64_t time_ms);

/* The start of the data row that an instant lies in, which is as far as the past is known; else the instant. */
int64_t profile_known_until(const struct profile *profile, int64_t time_ms);

/* As profile_mean(), but a gap takes the same hours of the nearest earlier day that has them, or else the last
 * value before it, or the first after. NAN only if the whole column is empty. */
double profile_bridged(const struct profile *profile, int64_t from_ms, int64_t to_ms);

/* For a price that is not out yet: the same hours of the last week of days that end by `known_until_ms`, the
 * nearest day and the same weekday counting most. */
double profile_estimated(const struct profile *profile, int64_t from_ms, int64_t to_ms, int64_t known_until_ms);

#endif
