/* How good forecasts have been. */
#ifndef RHEMS_FORECAST_ACCURACY_H
#define RHEMS_FORECAST_ACCURACY_H

#include "forecast/forecast.h"

/* Sums over outcomes. It starts as {0}. */
struct tally {
    double error_kwh, outcome_kwh;
    double banded_hours,
        inside_hours; /* hours with nothing expected and nothing seen, such as nights, are left out */
};

/* An outcome of NAN is ignored. */
void tally_add(struct tally *tally, double hours, double outcome_kw, double p10, double p50, double p90);

/* Mean absolute error over the mean outcome; the share of outcomes from p10 to p90. NAN if there were none. */
double tally_error(const struct tally *tally);
double tally_coverage(const struct tally *tally);

enum { ACCURACY_HOURS = 24 };

/* One quantity's live score: a forecast is kept each hour, and judged hour by hour as the outcomes come in. Each
 * week halves the weight of what went before. It starts as {0}. */
struct accuracy {
    struct tally next_hour, next_day;
    int64_t judged_until_ms;
    struct {
        int64_t first_hour_ms;
        float kw[ACCURACY_HOURS][3];
    } kept[ACCURACY_HOURS + 1];
};

/* The forecast is over the site's horizon from `made_ms`. */
void accuracy_note(struct accuracy *accuracy, const struct site *site, const struct forecast *forecast,
                   int64_t made_ms);
void accuracy_judge(struct accuracy *accuracy, const struct history *history, int64_t now_ms);

#endif
