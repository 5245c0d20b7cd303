/* Strict reading of numbers, and small arithmetic that the C library lacks. */
#ifndef RHEMS_COMMON_NUMBER_H
#define RHEMS_COMMON_NUMBER_H

#include <stdbool.h>
#include <stdint.h>

/* Accepts a finite decimal number and nothing else: no unit, space, hex, "nan" or "inf". */
bool number_parse(const char *text, double *value);

/* A qsort comparison for doubles. */
int number_compare(const void *left, const void *right);

/* `low` wins where the bounds cross. */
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

/* The greatest multiple of `step` that is not above `value`, also below zero. */
static inline int64_t floor_to(int64_t value, int64_t step)
{
    int64_t rest = value % step;
    return value - (rest < 0 ? rest + step : rest);
}

#endif
