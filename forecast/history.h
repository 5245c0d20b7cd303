/* One quantity in time, as quarter-hour means. Bounded: the oldest are forgotten. */
#ifndef RHEMS_FORECAST_HISTORY_H
#define RHEMS_FORECAST_HISTORY_H

#include "config/profile.h"

#define HISTORY_BIN_MS (15 * MINUTE_MS)
enum { HISTORY_MAX_BINS = 2 * 366 * 96 };

/* It starts as {0}. */
struct history {
    int64_t first_ms; /* where the first bin begins */
    float *means_kw;  /* NAN: not known */
    int count, capacity;

    int64_t open_ms; /* the bin being filled */
    double open_kwh, open_hours;
};

/* Fills the bins that are not known from a data column's rows that end by `until_ms`, and from nothing later. A
 * plain number is no history. */
void history_seed(struct history *history, const struct profile *profile, int64_t until_ms);

/* Sets the bins of a span from a column that may be known ahead, such as a weather forecast. */
void history_overlay(struct history *history, const struct profile *profile, struct span span);

/* A reading that held for `duration_ms` up to `time_ms`; NAN if there was none. A bin is kept once it ends, if at
 * least a third of it was measured. Returns the start of a bin that was kept just now, or else FOREVER_MS. */
int64_t history_record(struct history *history, int64_t time_ms, int64_t duration_ms, double power_kw);

void history_set(struct history *history, int64_t bin_ms, double mean_kw);

/* The mean of the known bins that [from, to) touches, weighted by overlap; NAN if there are none. */
double history_mean(const struct history *history, int64_t from_ms, int64_t to_ms);

static inline int64_t history_end_ms(const struct history *history)
{
    return history->first_ms + history->count * HISTORY_BIN_MS;
}

/* Forgets the bins that do not end by then. */
void history_truncate(struct history *history, int64_t until_ms);

/* Sets the bins that the other knows, and goes on with the one that it was filling. */
void history_take_over(struct history *history, const struct history *other);

struct history history_copy(const struct history *history);
void history_release(struct history *history);

#endif
