/* Small weighted least-squares problems with linear inequalities, solved by Hildreth's dual coordinate ascent. */
#ifndef RHEMS_TOOLS_FIT_MODEL_LEAST_SQUARES_H
#define RHEMS_TOOLS_FIT_MODEL_LEAST_SQUARES_H

enum { MAX_TERMS = 24, MAX_INEQUALITIES = 72 };

/* It starts as {.term_count = ...}. */
struct least_squares {
    int term_count;
    double gram[MAX_TERMS][MAX_TERMS], right_side[MAX_TERMS];
};

/* Each row times the coefficients must not be negative. */
struct inequalities {
    double rows[MAX_INEQUALITIES][MAX_TERMS];
    int count;
};

void least_squares_add_row(struct least_squares *problem, const double *terms, double target, double weight);

/* Draws one coefficient towards a value. Each coefficient needs this, so that the solution is unique. */
void least_squares_add_prior(struct least_squares *problem, int term, double value, double weight);

void least_squares_solve(const struct least_squares *problem, const struct inequalities *inequalities,
                         double *coefficients);

double terms_times(const double *terms, const double *coefficients, int count);

#endif
