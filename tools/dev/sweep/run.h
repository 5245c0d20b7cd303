/* Runs one drawn plant through the control core, on simulated time. A run repeats exactly. */
#ifndef RHEMS_TOOLS_DEV_SWEEP_RUN_H
#define RHEMS_TOOLS_DEV_SWEEP_RUN_H

#include "tools/dev/sweep/judge.h"

struct run_options {
    const char *folder; /* It must exist. The site file is written there. */
    bool traced;        /* Also write the files of trace.h there. */

    /* Tests spoil the controller with this. It returns what is written to the point; NAN writes nothing. */
    double (*tamper)(const struct point *point, double setpoint, int time_s);
};

/* Returns false, having said why on standard error, if the run could not be made. */
bool run_case(const struct sweep_case *drawn, const struct run_options *options, struct findings *findings);

#endif
