/* Fits a unit's curve to a log, and judges it beside the datasheet on later rows that it has not seen.
 *
 * screening.c chooses the rows. model/ chooses, trains and tabulates a regression on the earlier ones. The errors
 * are those of the tabulated curve, as a plan evaluates it. output/ presents the result. */
#ifndef RHEMS_TOOLS_FIT_FIT_H
#define RHEMS_TOOLS_FIT_FIT_H
#include "tools/fit/model/sample_set.h"

/* With fewer usable rows there is no fit. */
enum { FIT_MIN_ROWS = 24 };

/* Sums over held-out rows. */
struct error_sums {
    int row_count;
    double measured_kw, fitted_kw;
    double datasheet_error_kw, fitted_error_kw, plain_error_kw; /* absolute */
};

struct fit {
    const struct machine_log *log;
    int status_counts[ROW_STATUS_COUNT];
    int trained_count;
    struct span trained_span, held_out_span;

    /* The rest is set only if there are enough rows. */
    struct curve curve;
    struct curve plain;      /* the best fit without tables; it is `curve` if the datasheet has them */
    int temperature;         /* of the curve's tables: an index into the log's, or NO_TEMPERATURE */
    bool learnt_temperature; /* Otherwise any tables only follow the datasheet's. */
    bool learnt_shape;       /* Otherwise the curve is the datasheet's, scaled. */
    bool follows_latest_period;

    /* In cross-validation on the fitted rows: without a temperature, and with each. */
    double plain_trial_error, trial_errors[LOG_MAX_TEMPERATURES];

    struct interval covered_loads, covered_kw, covered_temperatures;
    double typical_temperature;

    struct error_sums total; /* of the measured inputs, or of the by-products if there is none */
    struct error_sums with_wild_rows, flows[CURVE_MAX_FLOWS], machines[UNIT_MAX_COUNT];
};

/* Returns false if too few rows are usable. */
bool fit_log(struct fit *fit, struct machine_log *log, double held_out_share);

/* The value of the fitted curve's condition in a row. */
double fit_condition(const struct fit *fit, const struct log_row *row);

/* Whether the flow counts in the total. */
bool fit_judges_flow(const struct fit *fit, int flow);

/* Mean absolute error over the mean. */
static inline double datasheet_error(const struct error_sums *sums)
{
    return sums->datasheet_error_kw / sums->measured_kw;
}

static inline double fitted_error(const struct error_sums *sums)
{
    return sums->fitted_error_kw / sums->measured_kw;
}

/* The share by which the measurements are above the fit. */
static inline double fitted_bias(const struct error_sums *sums)
{
    return sums->measured_kw / sums->fitted_kw - 1;
}

#endif
