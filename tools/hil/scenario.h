/* A scenario for the test bench: a timeline of disturbances and faults, and what is expected of the controller.
 * docs/hil.md describes the file. */
#ifndef RHEMS_TOOLS_HIL_SCENARIO_H
#define RHEMS_TOOLS_HIL_SCENARIO_H

#include "config/site.h"
#include "tools/sim/audit.h"

enum action_kind {
    ACTION_CHANGE_SERIES, /* of a load or a renewable */
    ACTION_MACHINE_FAULT,
    ACTION_STORAGE_FAULT,
    ACTION_SET_SOC,
    ACTION_NETWORK_FAULT,
    ACTION_DEVICE_FAULT,
    ACTION_OVERRIDE_POINT,
    ACTION_STEP_CLOCK,
    ACTION_CRASH_CONTROLLER,
    ACTION_STOP_CONTROLLER,
    ACTION_SEND_COMMAND,
    ACTION_SET_IMPERFECTIONS,
};

/* Something that the bench does at one moment. Times count from the scenario's start. An event with a duration
 * becomes two actions, of which the second undoes the first. */
struct action {
    enum action_kind kind;
    int64_t at_ms;
    int64_t duration_ms; /* 0 if the event has none */
    int sequence;        /* orders the actions that share a time */
    int line;            /* in the scenario file */

    int target; /* the index of the asset, device or point; a series counts the loads, and then the renewables */
    int fault;  /* an equipment_fault or a device_fault, or 1 for an open network; 0 clears the fault */

    /* Each of the rest belongs to one kind, or to the two faults of equipment. */
    double scale, added_kw;
    double power_kw; /* NAN keeps the present power */
    double soc;
    double override; /* NAN releases the point */
    int64_t clock_step_ms;
    const char *command; /* JSON, without `expires` unless the file gave one */
    bool expect_refusal;
    struct imperfection_changes imperfections;
};

enum expected_measure {
    MEASURE_POINT,
    MEASURE_PEAK,
    MEASURE_STARTS,
    MEASURE_UNSERVED,
    MEASURE_COUNTER,
    MEASURE_ALARM,
    MEASURE_MODE
};

enum { ANY_ALARM = -1 };

/* A measured value must lie from `min_value` to `max_value`. An alarm is measured as 1 while it is active, and a
 * mode as its number. */
struct expectation {
    const char *title;
    int line;

    enum expected_measure measure;
    int target;                /* the index of the point, asset or counter; or an alarm code, or ANY_ALARM */
    const char *alarm_subject; /* NULL for any subject */
    double min_value, max_value;

    struct span span;
    bool once;        /* the value must be in range at some time in the span, and not throughout */
    int64_t grace_ms; /* the value may be out of range for less than this at a time */
};

struct scenario {
    struct arena arena;
    const char *path, *name;
    struct site *site; /* with its wiring complete */
    int64_t start_ms, duration_ms;
    uint64_t seed;
    double speed; /* times real time; 0 is as fast as the devices and the planner answer */

    bool has_local_controls; /* They run the plant until the controller first writes. */
    bool shadow;             /* The controller writes nothing. */

    bool *real; /* by device: it is real equipment, and is not simulated */
    bool any_real;
    bool tolerated[PLANT_RULE_COUNT]; /* a violation of such a rule does not fail the run */

    struct action *actions; /* in order of time */
    int action_count;
    struct expectation *expectations;
    int expectation_count;
};

/* Returns NULL, with errors, if the file or its site is wrong. `duration_ms` replaces the file's, unless it is 0.
 */
struct scenario *scenario_load(const char *path, int64_t duration_ms, struct diagnostics *errors);
void scenario_destroy(struct scenario *scenario);

#endif
