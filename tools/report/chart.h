/* Charts over time, written as SVG inside an HTML page. */
#ifndef RHEMS_TOOLS_REPORT_CHART_H
#define RHEMS_TOOLS_REPORT_CHART_H

#include "milp/problem/problem.h"

enum trace_style {
    TRACE_STACKED, /* bars that stack upwards if positive, and downwards if negative */
    TRACE_STEPS,   /* a line that holds each value through its step */
    TRACE_LEVEL,   /* a line from `initial` through the value at the end of each step */
};

/* A colour is an index into a palette that repeats, or this for the colour of the text. */
enum { COLOUR_INK = -1 };

/* One named series in a chart. */
struct trace {
    const char *name;
    const double *values; /* by step */
    enum trace_style style;
    int colour;
    double initial; /* for TRACE_LEVEL; otherwise 0 */
};

/* The steps must be consecutive, and there must be at least one. */
struct time_axis {
    const struct zone *zone;
    const struct step *steps;
    int step_count;
};

/* Draws the traces on one value axis, which is labelled with `unit`, and adds a legend. */
void chart_write(FILE *out, const struct time_axis *axis, const char *unit, const struct trace *traces, int count);

/* The distance between the ticks of a value axis: 2, 5 or 10 times a power of ten. */
double chart_tick_spacing(double range);

struct band_cell {
    const char *text; /* the tooltip; NULL leaves the cell empty */
    int colour;
    double opacity;
};

/* A row that shows the state of one thing over time. */
struct band {
    const char *name;
    const struct band_cell *cells; /* by step */
};

void chart_write_bands(FILE *out, const struct time_axis *axis, const struct band *bands, int count);

#endif
