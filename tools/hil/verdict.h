/* Judges the run of a scenario as it goes, and reports the result. */
#ifndef RHEMS_TOOLS_HIL_VERDICT_H
#define RHEMS_TOOLS_HIL_VERDICT_H

#include <jansson.h>

#include "controller/core/core.h"
#include "tools/hil/scenario.h"
#include "tools/sim/counters.h"
#include "tools/sim/plant.h"

/* One line of the verdict. */
struct check {
    const char *title;
    int line; /* in the scenario file; 0 if it has none */
    bool passed;
    char detail[256];

    /* For an expectation. */
    int sample_count;
    int64_t out_of_range_since_ms; /* FOREVER_MS while the value is in range */
};

/* The caller releases `arena` and `audit`. */
struct verdict {
    struct arena arena;
    const struct scenario *scenario;
    FILE *trace; /* or NULL */

    struct check *checks; /* one for each expectation, then one for the plant's audit, then any that were added */
    int check_count;

    const struct counter *counters; /* of the audit, at the end of the run */
    json_t *audit;                  /* all of it, as `rhems sim --json` gives it */
    int64_t periods;
    double real_seconds;

    /* Resident memory a quarter of the way through the run, and at its end. A leak shows as a difference. */
    double early_memory_mb, final_memory_mb;
};

/* If `trace` is not NULL, each sample also writes a row of CSV to it. */
struct verdict verdict_begin(const struct scenario *scenario, FILE *trace);

/* Call this once a period. `core` is NULL while the controller is down. */
void verdict_sample(struct verdict *verdict, struct plant *plant, const struct core *core, int64_t elapsed_ms);

/* Adds a check whose result is known. `title` must outlive the verdict. */
void verdict_add(struct verdict *verdict, const char *title, int line, bool passed, const char *detail);

/* Fails every expectation that was never sampled. */
void verdict_end(struct verdict *verdict);

int verdict_failure_count(const struct verdict *verdict);
bool verdict_passed(const struct verdict *verdict);

/* The reports, which are in report.c. */
void verdict_print(const struct verdict *verdict, FILE *out);
void verdict_write_junit(const struct verdict *verdict, FILE *out);
json_t *verdict_json(const struct verdict *verdict);

#endif
