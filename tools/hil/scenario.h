/* A timeline for the test bench, and what is expected of the controller. docs/hil.md has the format. */
#ifndef RHEMS_TOOLS_HIL_SCENARIO_H
#define RHEMS_TOOLS_HIL_SCENARIO_H

#include "config/site.h"
#include "tools/sim/audit.h"

enum happening_kind {
    HAPPENS_SERIES,
    HAPPENS_MACHINE,
    HAPPENS_STORAGE,
    HAPPENS_SOC,
    HAPPENS_NETWORK,
    HAPPENS_DEVICE,
    HAPPENS_CLOCK,
    HAPPENS_CRASH,
    HAPPENS_STOP,
    HAPPENS_COMMAND
};

/* Times count from the scenario's start. An event with a duration is two happenings. */
struct happening {
    int64_t at_ms, duration_ms;
    int order, line;
    enum happening_kind kind;
    int subject, fault; /* a fault of 0 undoes the last */
    double scale, value;
    const char *command; /* JSON, without `expires` unless the file gave one */
    bool refused;        /* it is expected to be */
};

enum measure { MEASURE_POINT, MEASURE_PEAK, MEASURE_STARTS, MEASURE_UNSERVED, MEASURE_ALARM, MEASURE_MODE };

/* The measure lies from `above` to `below`: all through the span, or if `once`, at some time in it. */
struct expectation {
    const char *title;
    int line;
    enum measure measure;
    int subject;               /* for an alarm its code, or -1 for any */
    const char *alarm_subject; /* or NULL */
    double above, below;
    struct span span;
    int64_t grace_ms; /* a spell outside that is no longer than this passes */
    bool once;
};

struct scenario {
    struct arena arena;
    const char *path, *name;
    struct site *site; /* with its wiring complete */
    int64_t start_ms, duration_ms;
    uint64_t seed;
    double speed; /* 0: as fast as the devices and the planner answer */
    bool *real;   /* by device */
    bool any_real, tolerated[PLANT_RULE_COUNT];
    struct happening *happenings; /* in order of time */
    struct expectation *expectations;
    int happening_count, expectation_count;
};

/* NULL, with errors, if it or its site is wrong. `duration_ms` replaces the file's, unless it is 0. */
struct scenario *scenario_load(const char *path, int64_t duration_ms, struct diagnostics *errors);
void scenario_destroy(struct scenario *scenario);

#endif
