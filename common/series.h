/* A column of values in time. A row holds from its stamp to the next; NAN is missing. */
#ifndef RHEMS_COMMON_SERIES_H
#define RHEMS_COMMON_SERIES_H

#include <stdbool.h>
#include <stdint.h>

#include "common/memory.h"

struct series {
    const char *name, *file, *unit;
    double to_site_unit; /* what brings it to kW, a price per kWh, or m/s */
    int count;
    const int64_t *stamps_ms; /* count + 1, rising: the extra one ends the last row */
    const double *values;
    const char *fault; /* why it cannot be used, or NULL. A column of notes is no error until it is asked for. */
    int fault_line;
    bool is_text;                 /* it holds no number at all */
    bool energy_presumed;         /* its unit alone made it energy per interval, and that changed its values */
    bool used, scaled;            /* by the site; with a scale of the user's */
    const struct series *overlay; /* newer values, which hold where they are known; or NULL */
    bool repeats;                 /* the rows recur for ever, before and after */
};

/* The row that holds at a time, ignoring `repeats`: -1 before the first, `count` after the last. */
int series_row(const struct series *series, int64_t time_ms);

/* How much later than its stamps the repeat is that a time lies in; 0 if the rows do not recur. */
int64_t series_shift_ms(const struct series *series, int64_t time_ms);

/* When the value at a time next may change; FOREVER_MS after the last row. */
int64_t series_row_end_ms(const struct series *series, int64_t time_ms);

/* Where its last row ends, or its overlay's. */
int64_t series_end_ms(const struct series *series);

/* The time-weighted mean over what is known of [from, to); NAN if nothing is. */
double series_mean(const struct series *series, int64_t from_ms, int64_t to_ms);

/* The rows of `fresh` times `factor`, with those of `old` before and after them. None ends before `from_ms`. */
struct series series_merge(struct arena *arena, const struct series *old, const struct series *fresh, double factor,
                           int64_t from_ms);

#endif
