/* The rows that a model learns from, in the form that it needs. Held-out rows never get in here.
 *
 * A load is an output's place between the datasheet's minimum load (0) and its rating (1), at the row's condition.
 * So a fitted curve keeps the datasheet's range at every temperature. */
#ifndef RHEMS_TOOLS_FIT_MODEL_SAMPLE_SET_H
#define RHEMS_TOOLS_FIT_MODEL_SAMPLE_SET_H
#include "tools/fit/log.h"

/* The level of a flow may differ from period to period, as the machine fouls or is cleaned. */
enum { MAX_PERIODS = 4 };

/* Cross-validation leaves out one fold at a time. A fold consists of long stretches of time. */
enum { FOLD_COUNT = 4, NO_FOLD = -1 };

struct interval {
    double low, high;
};

struct sample {
    const struct log_row *row;
    double load;
    int period; /* 0 is the latest */
    int fold;

    /* Both are by flow, and shares of the flow's mean. */
    double flows[CURVE_MAX_FLOWS], datasheet_flows[CURVE_MAX_FLOWS];
    double condition_factors[CURVE_MAX_FLOWS]; /* as condition_factor() gives them */
};

struct sample_set {
    const struct machine_log *log;
    struct sample *samples; /* in order of time */
    int count, period_count;

    /* What the rows cover, without the few most extreme. A sample's load is outside `loads` only if it is outside
     * the datasheet's range. */
    struct interval loads, temperatures[LOG_MAX_TEMPERATURES];
    double typical_temperatures[LOG_MAX_TEMPERATURES];
    double mean_kw[CURVE_MAX_FLOWS];
};

/* Takes the usable rows that are not held out, of which there must be some. If there are more than `max_count`, it
 * takes an even choice. */
struct sample_set sample_set_create(const struct machine_log *log, int max_count);

/* The datasheet's output at a load, and its other flows there. */
double datasheet_output_kw(const struct machine_log *log, double condition, double load);
double datasheet_flow_kw(const struct machine_log *log, double condition, double load, int flow);
double datasheet_load(const struct machine_log *log, double condition, double output_kw);

/* By the datasheet: a flow at this condition, over the same at the typical one. */
double condition_factor(const struct sample_set *set, double condition, int flow);

#endif
