/* Judges a scenario's run as it goes, and reports it. */
#ifndef RHEMS_TOOLS_HIL_VERDICT_H
#define RHEMS_TOOLS_HIL_VERDICT_H

#include <jansson.h>

#include "controller/core/core.h"
#include "tools/hil/scenario.h"
#include "tools/sim/plant.h"

struct check {
    const char *title;
    int line;
    bool passed;
    char detail[256];
    int samples;
    int64_t outside_since_ms;
};

struct verdict_sheet {
    struct arena arena;
    const struct scenario *scenario;
    struct check *checks; /* the expectations' first */
    int count, violations_seen;
    FILE *trace; /* or NULL */
    int64_t periods;
    double early_mb, final_mb; /* resident, a quarter of the way through and at the end */
    double seconds;
};

struct verdict_sheet verdict_begin(const struct scenario *scenario, FILE *trace);

/* Once a period. `core` is NULL while the controller is down. */
void verdict_sample(struct verdict_sheet *sheet, struct plant *plant, const struct core *core, int64_t elapsed_ms);
void verdict_add(struct verdict_sheet *sheet, const char *title, int line, bool passed, const char *detail);
void verdict_end(struct verdict_sheet *sheet);
bool verdict_passed(const struct verdict_sheet *sheet);

/* report.c */
void verdict_print(const struct verdict_sheet *sheet, FILE *out);
void verdict_write_junit(const struct verdict_sheet *sheet, FILE *out);
json_t *verdict_json(const struct verdict_sheet *sheet);

#endif
