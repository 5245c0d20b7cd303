/* The hardware-in-the-loop (HIL) test bench. It runs a scenario with the real daemon on one side, the simulator on
 * the other, and real Modbus between them. The daemon runs on the caller's thread, and the simulator's server on a
 * thread of its own. */
#ifndef RHEMS_TOOLS_HIL_BENCH_H
#define RHEMS_TOOLS_HIL_BENCH_H

#include <stdatomic.h>

#include "tools/hil/verdict.h"

struct bench_options {
    const char *broker_url; /* or NULL */
    const char *state_dir;  /* where the controller's state is kept; NULL: in a folder that is removed at the end */
    FILE *table;            /* where the simulator's live table goes */
    int64_t row_every_ms;   /* FOREVER_MS: there is no table */
    FILE *recording;        /* or NULL */
    const atomic_bool *stop; /* ends the run early, which fails it */
};

/* Runs the scenario, and fills in `verdict`. The site's simulated devices are moved to free ports. Returns false,
 * with errors, if the bench cannot be set up. */
bool bench_run(struct scenario *scenario, const struct bench_options *options, struct verdict *verdict,
               struct diagnostics *errors);

#endif
