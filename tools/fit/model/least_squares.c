#include "tools/fit/model/least_squares.h"

#include <math.h>

/* The sweeps end when no inequality moves by more than this. The targets are of the order of one. */
#define TOLERANCE 1e-6
enum { MAX_SWEEPS = 400 };

struct inverse {
    double rows[MAX_TERMS][MAX_TERMS];
};

double terms_times(const double *terms, const double *coefficients, int count)
{
    double sum = 0;

    for (int i = 0; i < count; i++)
        sum += terms[i] * coefficients[i];
    return sum;
}

void least_squares_add_row(struct least_squares *problem, const double *terms, double target, double weight)
{
    for (int i = 0; i < problem->term_count; i++) {
        if (terms[i] == 0)
            continue;

        double weighted = weight * terms[i];
        problem->right_side[i] += weighted * target;
        for (int j = 0; j <= i; j++)
            problem->gram[i][j] += weighted * terms[j];
    }
}

void least_squares_add_prior(struct least_squares *problem, int term, double value, double weight)
{
    problem->gram[term][term] += weight;
    problem->right_side[term] += weight * value;
}

/* Gauss-Jordan elimination in place. The matrix is positive definite, so it needs no pivoting. */
static struct inverse invert_gram(const struct least_squares *problem)
{
    int count = problem->term_count;
    struct inverse inverse = {0};

    for (int i = 0; i < count; i++) {
        for (int j = 0; j <= i; j++) {
            inverse.rows[i][j] = problem->gram[i][j];
            inverse.rows[j][i] = problem->gram[i][j];
        }
    }

    for (int k = 0; k < count; k++) {
        double *pivot_row = inverse.rows[k];
        double pivot = pivot_row[k];
        pivot_row[k] = 1;
        for (int j = 0; j < count; j++)
            pivot_row[j] /= pivot;

        for (int i = 0; i < count; i++) {
            if (i == k)
                continue;

            double factor = inverse.rows[i][k];
            inverse.rows[i][k] = 0;
            for (int j = 0; j < count; j++)
                inverse.rows[i][j] -= factor * pivot_row[j];
        }
    }
    return inverse;
}

static void multiply(const struct inverse *inverse, const double *vector, int count, double *product)
{
    for (int i = 0; i < count; i++)
        product[i] = terms_times(inverse->rows[i], vector, count);
}

void least_squares_solve(const struct least_squares *problem, const struct inequalities *inequalities,
                         double *coefficients)
{
    int count = problem->term_count;
    struct inverse inverse = invert_gram(problem);
    multiply(&inverse, problem->right_side, count, coefficients);

    /* How the coefficients move with each inequality's multiplier. */
    double directions[MAX_INEQUALITIES][MAX_TERMS] = {0};
    double multipliers[MAX_INEQUALITIES] = {0};
    for (int i = 0; i < inequalities->count; i++)
        multiply(&inverse, inequalities->rows[i], count, directions[i]);

    double largest_move = INFINITY;
    for (int sweep = 0; sweep < MAX_SWEEPS && largest_move > TOLERANCE; sweep++) {
        largest_move = 0;

        for (int i = 0; i < inequalities->count; i++) {
            double slack = terms_times(inequalities->rows[i], coefficients, count);
            if (slack >= 0 && multipliers[i] == 0)
                continue;

            double curvature = terms_times(inequalities->rows[i], directions[i], count);
            double step = fmax(-slack / curvature, -multipliers[i]);
            multipliers[i] += step;
            largest_move = fmax(largest_move, fabs(step * curvature));
            for (int j = 0; j < count; j++)
                coefficients[j] += step * directions[i][j];
        }
    }
}
