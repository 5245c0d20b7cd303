/* Compares the recorded days with a backtest of the same days. */
#ifndef RHEMS_TOOLS_ASSESSMENT_SAVING_H
#define RHEMS_TOOLS_ASSESSMENT_SAVING_H

#include "tools/assessment/twin.h"

enum saving_kind {
    SAVING_PREDICTED, /* in shadow mode: what rhems would have saved over the plant's own controls */
    SAVING_ACHIEVED,  /* in control: what rhems saved over its rules */
    SAVING_KIND_COUNT,
    SAVING_NONE = SAVING_KIND_COUNT,
};

extern const char *const saving_kind_names[SAVING_KIND_COUNT];

/* A local day, as far as it lies in the span. Its amounts leave out the demand charges, which are the month's. */
struct recorded_day {
    struct span span;
    double recorded_hours;
    enum saving_kind kind;
    double cost;
    double saving; /* NAN if it was not compared */
};

struct recorded_days {
    struct recorded_day *items;
    int count;
};

struct comparison_with {
    double hours; /* that were compared; 0: there is no comparison */

    /* The backtest on the compared days, and the real operation on the others. */
    struct operation operation;
    struct costs costs;

    double saving, co2_saved_kg; /* negative if rhems is worse */
    double weak_plant_saving;    /* a predicted saving on a weak twin; otherwise NAN */
    double demand_saving;        /* the part of the saving that is in demand charges */
    double rules_penalty;        /* for the load that the rules left unserved, which is not counted as a saving */
};

/* Finds which kind of saving each day can show, and what it cost. */
struct recorded_days recorded_days_find(const struct evidence *evidence);

/* Backtests the days of this kind, and sets their savings. */
struct comparison_with saving_compare(const struct evidence *evidence, struct database *database,
                                      const struct recorded_days *days, enum saving_kind kind);

/* The hours of the span that the controller spent in this mode. */
double recorded_mode_hours(const struct stored *stored, const char *mode, struct span span);

/* The billing month of the site's first network that holds the time. */
struct span billing_month_containing(const struct site *site, int64_t time_ms);

#endif
