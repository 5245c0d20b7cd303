/* The measurements of a unit, row by row, to which its curve is fitted. They come from columns of a data file, or
 * from the daemon's record. Every flow here is positive, whether it is produced or consumed. */
#ifndef RHEMS_TOOLS_FIT_LOG_H
#define RHEMS_TOOLS_FIT_LOG_H
#include <math.h>

#include "config/site.h"

enum { LOG_MAX_ROWS = 1000000, LOG_MAX_TEMPERATURES = 6 };
enum { NO_TEMPERATURE = -1 };

enum row_status {
    ROW_USABLE,
    ROW_INCOMPLETE, /* a value is missing */
    ROW_STOPPED,
    ROW_TRANSIENT,
    ROW_BELOW_RANGE, /* of the datasheet's outputs */
    ROW_ABOVE_RANGE,
    ROW_WILD,
    ROW_STATUS_COUNT,
};

struct log_row {
    struct span span;
    int machine; /* an index into site.machines; a log file counts as the unit's first */
    enum row_status status;
    bool is_held_out;
    float kw[CURVE_MAX_FLOWS]; /* by flow of the curve; only the measured ones are set */
    float temperatures[LOG_MAX_TEMPERATURES];
};

/* A condition on which the curve may depend. */
struct log_temperature {
    const char *name;
    struct profile profile;
    bool is_weather;  /* Plans can know it ahead. */
    bool is_unlisted; /* The site's `data` does not have its file. */
};

struct machine_log {
    struct arena *arena;
    struct site *site;
    const struct unit *unit;
    const struct mode *mode;
    const char *source; /* for people */
    bool is_measured[CURVE_MAX_FLOWS];
    const char *bare_columns[CURVE_MAX_FLOWS]; /* the name of a column that was taken as kW for want of a unit */

    /* If the datasheet has tables, the only temperature is its condition. */
    struct log_temperature temperatures[LOG_MAX_TEMPERATURES];
    int temperature_count;
    bool needs_temperature; /* The only one must be used: it is the datasheet's, or the user named it. */

    struct log_row *rows; /* each machine's in order of time; screening merges them */
    int row_count;
};

static inline const struct curve *log_datasheet(const struct machine_log *log)
{
    return &log->mode->curve;
}

static inline bool log_has_tables(const struct machine_log *log)
{
    return log_datasheet(log)->table_count > 1;
}

/* The value of the datasheet's condition in a row. */
static inline double log_condition(const struct machine_log *log, const struct log_row *row)
{
    return log_has_tables(log) ? row->temperatures[0] : 0;
}

static inline bool log_consumes(const struct machine_log *log, int flow)
{
    const struct curve *curve = log_datasheet(log);

    return signbit(curve_point_flows_kw(curve, 0, curve->point_count - 1)[flow]);
}

/* Whether the flow is one that the fit learns from the main output. */
static inline bool log_fits(const struct machine_log *log, int flow)
{
    return flow != CURVE_MAIN_FLOW && log->is_measured[flow];
}

/* The first flow of the curve that has this carrier, or NO_FLOW. */
int log_flow_of(const struct machine_log *log, int carrier);
const char *log_carrier_name(const struct machine_log *log, int flow);

/* Sets each row's temperatures. A needed one may be missing in a row. Of the others, it fills short gaps as a plan
 * would, and drops those that have too few values. */
void log_sample_temperatures(struct machine_log *log);

/* One flow of a curve with one setpoint, as a plan has it at this output and condition. It is positive. */
double curve_flow_kw(const struct curve *curve, double condition, double output_kw, int flow);

#endif
