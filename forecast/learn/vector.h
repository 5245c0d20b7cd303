/* Arrays of floats with one value for each row of a training set. NAN means that a value is unknown.
 *
 * Most of a forecast's time is spent here, so the arithmetic takes four values at once (SIMD). It runs past the
 * last row into padding, and therefore needs arrays that come from vector_create(). */
#ifndef RHEMS_FORECAST_LEARN_VECTOR_H
#define RHEMS_FORECAST_LEARN_VECTOR_H

#include <math.h>
#include <stdbool.h>

#include "common/memory.h"

enum { SIMD_LANES = 4 };
typedef float simd_floats __attribute__((vector_size(SIMD_LANES * sizeof(float)), aligned(sizeof(float))));

/* All values start at zero. */
static inline float *vector_create(struct arena *arena, int rows)
{
    return ARENA_ARRAY(arena, float, rows + 2 * SIMD_LANES);
}

static inline simd_floats simd_load(const float *values)
{
    return *(const simd_floats *)values;
}

static inline float vector_dot(const float *a, const float *b, int rows)
{
    /* With two sums, one addition need not wait for the other. */
    simd_floats even = {0};
    simd_floats odd = {0};

    for (int i = 0; i < rows; i += 2 * SIMD_LANES) {
        even += simd_load(a + i) * simd_load(b + i);
        odd += simd_load(a + i + SIMD_LANES) * simd_load(b + i + SIMD_LANES);
    }

    simd_floats sum = even + odd;
    return sum[0] + sum[1] + sum[2] + sum[3];
}

/* product = a x b, row by row */
static inline void vector_multiply(const float *a, const float *b, float *product, int rows)
{
    for (int i = 0; i < rows; i += SIMD_LANES)
        *(simd_floats *)(product + i) = simd_load(a + i) * simd_load(b + i);
}

/* sum += factor x values */
static inline void vector_add_scaled(float *sum, const float *values, float factor, int rows)
{
    for (int i = 0; i < rows; i += SIMD_LANES)
        *(simd_floats *)(sum + i) += simd_load(values + i) * factor;
}

static inline float zero_if_unknown(float value)
{
    return isnan(value) ? 0 : value;
}

static inline bool both_known(float a, float b)
{
    return !isnan(a + b);
}

/* The sums that give a mean and a variance. It starts as {0}. */
struct moments {
    double count, sum, sum_of_squares;
};

/* Adds the values that are known. */
static inline void moments_add(struct moments *moments, const float *values, int rows)
{
    for (int row = 0; row < rows; row++) {
        if (isnan(values[row]))
            continue;

        moments->count++;
        moments->sum += values[row];
        moments->sum_of_squares += values[row] * values[row];
    }
}

#endif
