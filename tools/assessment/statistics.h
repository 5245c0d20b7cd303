/* The plain counts of a report: forecast errors and alarms. */
#ifndef RHEMS_TOOLS_ASSESSMENT_STATISTICS_H
#define RHEMS_TOOLS_ASSESSMENT_STATISTICS_H

#include "tools/assessment/alarm_spells.h"
#include "tools/stored/stored.h"

/* Each is the mean absolute error over the mean outcome, or NAN. */
struct forecast_errors {
    double hour_ahead, day_ahead;
};

/* The errors of the forecasts that the controller made at the time. `quantity` is as in forecast/records.h. */
struct forecast_errors stored_forecast_errors(const struct site *site, const struct stored *stored, int quantity);

struct alarm_total {
    const char *code, *subject;
    int count;
    double hours;
    int64_t last_ms; /* when it was last raised, or the span's start */
};

struct alarm_totals {
    struct alarm_total *items; /* the longest first */
    int count;
};

struct alarm_totals alarm_totals_count(struct arena *arena, const struct alarm_spells *spells);

#endif
