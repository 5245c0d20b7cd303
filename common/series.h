/* A time series: one column of a data file. A row's value holds from its timestamp to the next.
 * NAN is a missing value. */
#ifndef RHEMS_COMMON_SERIES_H
#define RHEMS_COMMON_SERIES_H

#include <stdbool.h>
#include <stdint.h>

#include "common/memory.h"

struct series {
    const char *name, *file, *unit;
    double to_site_unit; /* the factor that converts its values to kW, a price per kWh, or m/s */

    int count;
    const int64_t *stamps_ms; /* count + 1 rising times; the extra one ends the last row */
    const double *values;

    /* What the reader found. A column with a fault, such as one of notes, is an error only if it is used. */
    const char *fault; /* why it cannot be used, or NULL */
    int fault_line;
    bool is_text;         /* it holds no number at all */
    bool energy_inferred; /* its unit showed it to be energy per interval, and its values were changed to power */

    /* How the site uses it. */
    bool used;
    bool scaled;                  /* the site file gives it a scale, which replaces `to_site_unit` */
    const struct series *overlay; /* newer rows, which take precedence where they have a value; or NULL */
    bool repeats;                 /* the rows recur for ever, both before and after their stamps */
};

/* The row that holds at a time, ignoring `repeats`. It is -1 before the first row, and `count` after the last. */
int series_row(const struct series *series, int64_t time_ms);

/* For a series that repeats: what to subtract from the time to bring it within the stamps. Otherwise 0. */
int64_t series_shift_ms(const struct series *series, int64_t time_ms);

/* The next stamp after the time, which is when the value may change. FOREVER_MS after the last row. */
int64_t series_row_end_ms(const struct series *series, int64_t time_ms);

/* The end of its last row, or of its overlay's if that is later. */
int64_t series_end_ms(const struct series *series);

/* The time-weighted mean of the values in [from, to), with the overlay. NAN if all of them are missing. */
double series_mean(const struct series *series, int64_t from_ms, int64_t to_ms);

/* Returns the rows of `update` times `factor`, with the rows of `old` before and after them. Everything before
 * `from_ms` is cut off. Only the rows of the result are set. */
struct series series_merge(struct arena *arena, const struct series *old, const struct series *update,
                           double factor, int64_t from_ms);

#endif
