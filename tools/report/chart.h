/* Charts over time, as inline SVG with a legend. */
#ifndef RHEMS_TOOLS_REPORT_CHART_H
#define RHEMS_TOOLS_REPORT_CHART_H

#include "milp/problem/problem.h"

enum trace_style {
    TRACE_STACKED, /* bars, upwards if positive and downwards if not */
    TRACE_STEPS,   /* a line that holds each value through its step */
    TRACE_LEVEL,   /* a line from `initial` through each step's end */
};

enum { COLOUR_INK = -1 };

struct trace {
    const char *name;
    const double *values; /* by step */
    enum trace_style style;
    int colour; /* any number, or COLOUR_INK */
    double initial;
};

struct time_axis {
    const struct zone *zone;
    const struct step *steps;
    int step_count;
};

void chart_write(FILE *out, const struct time_axis *axis, const char *unit, const struct trace *traces, int count);

/* Bands show states: a row for each, with a cell for each step. */
struct band_cell {
    const char *text;
    int colour;
    double opacity;
};

struct band {
    const char *name;
    const struct band_cell *cells; /* by step; one with no text is left empty */
};

void chart_write_bands(FILE *out, const struct time_axis *axis, const struct band *bands, int count);

#endif
