#include "forecast/learn/regression.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/number.h"
#include "forecast/learn/vector.h"

enum { REWEIGHTING_ITERATIONS = 5 };

/* Huber's loss: errors below this share of the mean error count by their square, and larger ones by their size. */
#define HUBER_THRESHOLD_SHARE 0.4
/* A feature is clipped at this many times its largest size in training, which limits extrapolation. */
#define MAX_EXTRAPOLATION 1.3
/* A feature with a smaller root mean square holds only rounding noise. */
#define MIN_FEATURE_RMS 1e-5
/* This keeps the factorisation finite when features are collinear. */
#define MIN_PIVOT 1e-6

struct training {
    const struct regression *regression;
    float *targets;        /* zero in rows that are not trained on */
    float *weights;        /* the caller's, scaled so that their sum is `effective_rows` */
    float *robust_weights; /* those of the present iteration */
    double effective_rows;
    double ridges[REGRESSION_MAX_FEATURES], coefficients[REGRESSION_MAX_FEATURES];
    float *predictions, *scratch;
};

float *regression_new_feature(struct regression *regression)
{
    if (regression->feature_count == REGRESSION_MAX_FEATURES)
        abort();

    float *feature = vector_create(regression->arena, regression->rows);
    regression->features[regression->feature_count] = feature;
    regression->feature_count++;
    return feature;
}

void regression_add(struct regression *regression, const float *values)
{
    memcpy(regression_new_feature(regression), values, (size_t)regression->rows * sizeof *values);
}

void regression_add_difference(struct regression *regression, const float *values, const float *reference)
{
    float *feature = regression_new_feature(regression);

    for (int row = 0; row < regression->rows; row++)
        feature[row] = values[row] - reference[row];
}

/* False if no row can be trained on. */
static bool select_rows(struct training *training, const float *targets, const float *weights)
{
    int rows = training->regression->rows;
    double sum = 0;
    double sum_of_squares = 0;

    for (int row = 0; row < rows; row++) {
        if (isfinite(targets[row]) && weights[row] > 0) {
            training->targets[row] = targets[row];
            training->weights[row] = weights[row];
            sum += weights[row];
            sum_of_squares += weights[row] * weights[row];
        }
    }
    if (sum == 0)
        return false;

    /* This is Kish's effective sample size: uneven weights tell less than as many even ones. */
    training->effective_rows = sum * sum / sum_of_squares;
    for (int row = 0; row < rows; row++)
        training->weights[row] *= (float)(training->effective_rows / sum);
    return true;
}

/* Scales a feature to a weighted mean square of one. False if it is zero in all training rows. */
static bool standardise(const struct training *training, float *feature)
{
    int rows = training->regression->rows;
    float largest = 0;

    for (int row = 0; row < rows; row++) {
        if (!isfinite(feature[row]))
            feature[row] = 0;
        if (training->weights[row] > 0 && fabsf(feature[row]) > largest)
            largest = fabsf(feature[row]);
    }

    vector_multiply(feature, training->weights, training->scratch, rows);
    float rms = (float)sqrt(vector_dot(training->scratch, feature, rows) / training->effective_rows);
    if (isnan(rms) || rms <= MIN_FEATURE_RMS)
        return false;

    double limit = MAX_EXTRAPOLATION * largest;
    for (int row = 0; row < rows; row++)
        feature[row] = (float)clamp(feature[row], -limit, limit) / rms;
    return true;
}

/* Drops the features that cannot be standardised. */
static void standardise_features(struct regression *regression, const struct training *training)
{
    int kept = 0;

    for (int i = 0; i < regression->feature_count; i++) {
        bool varies = standardise(training, regression->features[i]);
        if (varies) {
            regression->features[kept] = regression->features[i];
            kept++;
        }
    }
    regression->feature_count = kept;
}

/* Replaces the lower triangle of a symmetric matrix by L, where matrix = L x transposed L. */
static void cholesky_factorise(int size, double matrix[][REGRESSION_MAX_FEATURES])
{
    for (int i = 0; i < size; i++) {
        for (int j = 0; j <= i; j++) {
            double remainder = matrix[i][j];
            for (int k = 0; k < j; k++)
                remainder -= matrix[i][k] * matrix[j][k];

            if (j < i)
                matrix[i][j] = remainder / matrix[j][j];
            else
                matrix[i][j] = sqrt(fmax(remainder, MIN_PIVOT));
        }
    }
}

/* Replaces the right-hand side by the solution, by forward and then backward substitution. */
static void cholesky_solve(int size, double lower[][REGRESSION_MAX_FEATURES], double *solution)
{
    for (int i = 0; i < size; i++) {
        for (int k = 0; k < i; k++)
            solution[i] -= lower[i][k] * solution[k];
        solution[i] /= lower[i][i];
    }

    for (int i = size - 1; i >= 0; i--) {
        for (int k = i + 1; k < size; k++)
            solution[i] -= lower[k][i] * solution[k];
        solution[i] /= lower[i][i];
    }
}

/* (X'WX + diag(ridges)) x coefficients = X'W x targets */
static void fit_least_squares(struct training *training)
{
    float *const *features = training->regression->features;
    int rows = training->regression->rows;
    int count = training->regression->feature_count;
    double matrix[REGRESSION_MAX_FEATURES][REGRESSION_MAX_FEATURES] = {0};
    float *weighted = training->scratch;

    for (int i = 0; i < count; i++) {
        vector_multiply(features[i], training->robust_weights, weighted, rows);
        for (int j = 0; j <= i; j++)
            matrix[i][j] = vector_dot(weighted, features[j], rows);
        matrix[i][i] += training->ridges[i];
        training->coefficients[i] = vector_dot(weighted, training->targets, rows);
    }

    cholesky_factorise(count, matrix);
    cholesky_solve(count, matrix, training->coefficients);

    memset(training->predictions, 0, (size_t)rows * sizeof(float));
    for (int i = 0; i < count; i++)
        vector_add_scaled(training->predictions, features[i], (float)training->coefficients[i], rows);
}

static float absolute_error(const struct training *training, int row)
{
    return fabsf(training->targets[row] - training->predictions[row]);
}

/* With weights of 1 / |error|, least squares comes nearer to least absolute error. */
static void update_robust_weights(struct training *training)
{
    int rows = training->regression->rows;
    double mean_error = 0;
    for (int row = 0; row < rows; row++)
        mean_error += training->weights[row] * absolute_error(training, row) / training->effective_rows;

    float threshold = (float)(HUBER_THRESHOLD_SHARE * mean_error + 1e-9);
    double sum = 0;
    for (int row = 0; row < rows; row++) {
        float error = absolute_error(training, row);
        float divisor = error > threshold ? error : threshold;

        training->robust_weights[row] = training->weights[row] * threshold / divisor;
        sum += training->robust_weights[row];
    }

    float normalisation = (float)(training->effective_rows / sum);
    for (int row = 0; row < rows; row++)
        training->robust_weights[row] *= normalisation;
}

/* Adaptive ridge: a feature with a small coefficient is shrunk harder, and one with a large coefficient less. A
 * coefficient of the mean size keeps the base penalty. */
static void update_ridges(struct training *training, double base_ridge)
{
    int count = training->regression->feature_count;
    double mean_size = 1e-20;
    for (int i = 0; i < count; i++)
        mean_size += fabs(training->coefficients[i]) / count;

    for (int i = 0; i < count; i++) {
        double smallness = 1.2 * mean_size / (fabs(training->coefficients[i]) + 0.2 * mean_size);
        training->ridges[i] = base_ridge * pow(smallness, 1.5);
    }
}

/* A fit looks better on its training rows the more degrees of freedom it has for each row. */
static double error_inflation(int feature_count, double effective_rows)
{
    double degrees_of_freedom = feature_count * effective_rows / (effective_rows + 1.5 * feature_count);

    return (effective_rows + degrees_of_freedom / 2) / (effective_rows - degrees_of_freedom / 2);
}

struct regression_fit regression_fit(struct regression *regression, const float *targets, const float *weights,
                                     double ridge)
{
    struct arena *arena = regression->arena;
    struct training training = {.regression = regression,
                                .targets = vector_create(arena, regression->rows),
                                .weights = vector_create(arena, regression->rows),
                                .robust_weights = vector_create(arena, regression->rows),
                                .predictions = vector_create(arena, regression->rows),
                                .scratch = vector_create(arena, regression->rows)};
    if (!select_rows(&training, targets, weights))
        return (struct regression_fit){.predictions = training.predictions, .error_inflation = 1};

    standardise_features(regression, &training);

    /* Many features and few rows need a stronger penalty. */
    double features_per_row = regression->feature_count / training.effective_rows;
    double base_ridge = ridge * (1 + features_per_row * (1 + features_per_row / 4));
    for (int i = 0; i < regression->feature_count; i++)
        training.ridges[i] = base_ridge;

    for (int iteration = 0; iteration < REWEIGHTING_ITERATIONS; iteration++) {
        update_robust_weights(&training);
        fit_least_squares(&training);
        update_ridges(&training, base_ridge);
    }

    return (struct regression_fit){.predictions = training.predictions,
                                   .error_inflation =
                                       error_inflation(regression->feature_count, training.effective_rows)};
}
