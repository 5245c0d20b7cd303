/* Strict parsing of numbers, and simple arithmetic that the C library lacks. */
#ifndef RHEMS_COMMON_NUMBER_H
#define RHEMS_COMMON_NUMBER_H

#include <stdbool.h>
#include <stdint.h>

/* Accepts a finite decimal number and nothing else: no unit, space, hexadecimal, "nan" or "inf". */
bool number_parse(const char *text, double *value);

/* Compares two doubles, for qsort(). */
int number_compare(const void *left, const void *right);

/* Limits the value to [low, high]. If `low` is above `high`, the result is `low`. NAN stays NAN. */
static inline double clamp(double value, double low, double high)
{
    double capped = value > high ? high : value;
    return capped < low ? low : capped;
}

static inline int64_t min_i64(int64_t a, int64_t b)
{
    return a < b ? a : b;
}

static inline int64_t max_i64(int64_t a, int64_t b)
{
    return a > b ? a : b;
}

/* Rounds down to a multiple of `step`. Unlike C's division, it rounds negative values down too. */
static inline int64_t floor_to(int64_t value, int64_t step)
{
    int64_t remainder = value % step;
    if (remainder < 0)
        remainder += step;

    return value - remainder;
}

#endif
