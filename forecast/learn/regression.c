#include "forecast/learn/regression.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/number.h"

enum { LANES = 4, REWEIGHTINGS = 5 };
/* Errors below this share of the mean error count by their square, and larger ones by their size. */
#define SMALL_ERROR 0.4
#define REACH 1.3

typedef float lanes __attribute__((vector_size(LANES * sizeof(float)), aligned(sizeof(float))));

float *rows_create(struct arena *arena, int rows)
{
    return ARENA_ARRAY(arena, float, rows + 2 * LANES);
}

float rows_dot(const float *a, const float *b, int rows)
{
    lanes even = {0}, odd = {0};
    for (int i = 0; i < rows; i += 2 * LANES) {
        even += *(const lanes *)(a + i) * *(const lanes *)(b + i);
        odd += *(const lanes *)(a + i + LANES) * *(const lanes *)(b + i + LANES);
    }
    even += odd;
    return even[0] + even[1] + even[2] + even[3];
}

static void multiply(const float *a, const float *b, float *product, int rows)
{
    for (int i = 0; i < rows; i += LANES)
        *(lanes *)(product + i) = *(const lanes *)(a + i) * *(const lanes *)(b + i);
}

static void add_scaled(float *sum, const float *values, float factor, int rows)
{
    for (int i = 0; i < rows; i += LANES)
        *(lanes *)(sum + i) += *(const lanes *)(values + i) * factor;
}

float *regression_feature(struct regression *regression)
{
    if (regression->count == REGRESSION_MAX_FEATURES)
        abort();
    return regression->features[regression->count++] = rows_create(regression->arena, regression->rows);
}

void regression_add(struct regression *regression, const float *values)
{
    memcpy(regression_feature(regression), values, (size_t)regression->rows * sizeof *values);
}

void regression_add_difference(struct regression *regression, const float *values, const float *less)
{
    float *feature = regression_feature(regression);
    for (int row = 0; row < regression->rows; row++)
        feature[row] = values[row] - less[row];
}

/* Brings each feature to a mean square of one, and drops those that never moved. */
static void standardise(struct regression *regression, const float *weights, double total_weight, float *scratch)
{
    int kept = 0, rows = regression->rows;
    for (int i = 0; i < regression->count; i++) {
        float *feature = regression->features[i], widest = 0;
        for (int row = 0; row < rows; row++) {
            feature[row] = isfinite(feature[row]) ? feature[row] : 0;
            widest = weights[row] > 0 && fabsf(feature[row]) > widest ? fabsf(feature[row]) : widest;
        }
        multiply(feature, weights, scratch, rows);
        float size = (float)sqrt(rows_dot(scratch, feature, rows) / total_weight);
        if (!(size > 1e-5))
            continue;
        for (int row = 0; row < rows; row++)
            feature[row] = (float)clamp(feature[row], -REACH * widest, REACH * widest) / size;
        regression->features[kept++] = feature;
    }
    regression->count = kept;
}

/* Cholesky's method, on the lower triangle and in place. */
static void solve(int count, double matrix[][REGRESSION_MAX_FEATURES], double *right)
{
    for (int i = 0; i < count; i++) {
        for (int j = 0; j <= i; j++) {
            double rest = matrix[i][j];
            for (int k = 0; k < j; k++)
                rest -= matrix[i][k] * matrix[j][k];
            matrix[i][j] = j < i ? rest / matrix[j][j] : sqrt(fmax(rest, 1e-6));
        }
        for (int k = 0; k < i; k++)
            right[i] -= matrix[i][k] * right[k];
        right[i] /= matrix[i][i];
    }
    for (int i = count - 1; i >= 0; i--) {
        for (int k = i + 1; k < count; k++)
            right[i] -= matrix[k][i] * right[k];
        right[i] /= matrix[i][i];
    }
}

static void fit_squares(const struct regression *regression, const float *targets, const float *weights,
                        const double *ridges, float *scratch, double *factors, float *fitted)
{
    double matrix[REGRESSION_MAX_FEATURES][REGRESSION_MAX_FEATURES] = {0};
    int rows = regression->rows, count = regression->count;
    for (int i = 0; i < count; i++) {
        multiply(regression->features[i], weights, scratch, rows);
        for (int j = 0; j <= i; j++)
            matrix[i][j] = rows_dot(scratch, regression->features[j], rows) + (i == j ? ridges[i] : 0);
        factors[i] = rows_dot(scratch, targets, rows);
    }
    solve(count, matrix, factors);
    memset(fitted, 0, (size_t)rows * sizeof *fitted);
    for (int i = 0; i < count; i++)
        add_scaled(fitted, regression->features[i], (float)factors[i], rows);
}

/* Least squares with these weights comes nearer to least absolute error. */
static void reweigh(const float *targets, const float *fitted, const float *given, int rows, double total,
                    float *weights)
{
    double mean_error = 0, sum = 0;
    for (int row = 0; row < rows; row++)
        mean_error += given[row] * fabsf(targets[row] - fitted[row]) / total;
    float least = (float)(SMALL_ERROR * mean_error + 1e-9);
    for (int row = 0; row < rows; row++) {
        float error = fabsf(targets[row] - fitted[row]);
        sum += weights[row] = given[row] * least / (error > least ? error : least);
    }
    for (int row = 0; row < rows; row++)
        weights[row] *= (float)(total / sum);
}

/* A feature that has proved of little use is doubted more, and one of much use less. */
static void redoubt(const double *factors, int count, double ridge, double *ridges)
{
    double mean = 1e-20;
    for (int i = 0; i < count; i++)
        mean += fabs(factors[i]) / count;
    for (int i = 0; i < count; i++)
        ridges[i] = ridge * pow(1.2 * mean / (fabs(factors[i]) + 0.2 * mean), 1.5);
}

struct fit regression_fit(struct regression *regression, const float *targets, const float *weights, double ridge)
{
    struct arena *arena = regression->arena;
    int rows = regression->rows, known = 0;
    struct fit fit = {rows_create(arena, rows), 1};
    float *clean = rows_create(arena, rows), *given = rows_create(arena, rows), *robust = rows_create(arena, rows),
          *scratch = rows_create(arena, rows);
    double sum = 0, squares = 0;
    for (int row = 0; row < rows; row++)
        if (isfinite(targets[row]) && weights[row] > 0) {
            clean[row] = targets[row];
            sum += given[row] = weights[row];
            squares += weights[row] * weights[row];
            known++;
        }
    if (!known)
        return fit;
    /* Uneven weights tell less than as many even ones. */
    double worth = sum * sum / squares;
    for (int row = 0; row < rows; row++)
        given[row] *= (float)(worth / sum);
    standardise(regression, given, worth, scratch);
    ridge *= 1 + regression->count / worth * (1 + regression->count / worth / 4);
    double factors[REGRESSION_MAX_FEATURES] = {0}, ridges[REGRESSION_MAX_FEATURES];
    for (int i = 0; i < regression->count; i++)
        ridges[i] = ridge;
    for (int pass = 0; pass < REWEIGHTINGS; pass++) {
        reweigh(clean, fit.values, given, rows, worth, robust);
        fit_squares(regression, clean, robust, ridges, scratch, factors, fit.values);
        redoubt(factors, regression->count, ridge, ridges);
    }
    double freedom = regression->count * worth / (worth + 1.5 * regression->count);
    fit.optimism = (worth + freedom / 2) / (worth - freedom / 2);
    return fit;
}
