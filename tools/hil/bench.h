/* Runs a scenario: the daemon on one side, the simulator on the other, and real Modbus between them. */
#ifndef RHEMS_TOOLS_HIL_BENCH_H
#define RHEMS_TOOLS_HIL_BENCH_H

#include <stdatomic.h>

#include "tools/hil/verdict.h"

struct bench_options {
    const char *broker_url; /* or NULL */
    FILE *recording;        /* or NULL */
    const atomic_bool *stop;
};

/* The simulated devices are moved to free ports. False, with errors, if the bench cannot be set up. */
bool bench_run(struct scenario *scenario, const struct bench_options *options, struct verdict_sheet *sheet,
               struct diagnostics *errors);

#endif
