/* The controller as a pure step: time and readings in, setpoints and events out. It has no clock, socket or file,
 * so the daemon and a simulation on simulated time run the very same decisions.
 *
 * Each period: core_step(); if `writing`, write `setpoints`; if core_wants_plan(), run core_begin_plan()'s job
 * anywhere and give it to core_finish_plan() when it is done. */
#ifndef RHEMS_CONTROLLER_CORE_CORE_H
#define RHEMS_CONTROLLER_CORE_CORE_H

#include "controller/core/alarms.h"
#include "controller/dispatch/dispatch.h"
#include "controller/planning/plan_job.h"
#include "forecast/accuracy.h"

enum control_mode { MODE_STARTING, MODE_NORMAL, MODE_DEGRADED, MODE_FALLBACK, MODE_SHADOW, MODE_MANUAL };
extern const char *const control_mode_names[];

struct core_options {
    bool shadow;     /* the setpoints will not be written, whatever an operator says */
    bool rules_only; /* never ask for a plan */
};

/* What an operator has chosen. */
enum regime { REGIME_AUTO, REGIME_RULES, REGIME_MANUAL, REGIME_SHADOW };
extern const char *const regime_names[];

enum { COMMANDS_REMEMBERED = 256 };

/* An id is remembered until its command expires, after which that would be refused anyway. */
struct seen_command {
    char id[COMMAND_ID_SIZE];
    int64_t expires_ms;
};

/* Callers may read all of it, use `alarms`, and add to `records` before the first step. */
struct core {
    struct arena arena;
    const struct site *site;
    struct core_options options;
    enum control_mode mode;
    enum regime regime;
    int64_t regime_until_ms;
    struct seen_command seen[COMMANDS_REMEMBERED];
    int seen_count;
    int64_t commands_taken;
    struct view view;
    struct guide guide;
    struct dispatcher dispatcher;
    struct alarms alarms;
    struct records records;
    int64_t recorded_ms;         /* the quarter hour that this step added to the records; FOREVER_MS: none */
    struct accuracy *accuracies; /* by quantity, like the next */
    double *expected_kw;
    double *setpoints; /* by point; NAN: leave it alone */
    bool writing;      /* they are to be written this period */

    struct plan_job *adopted;       /* the job with the plan in force, or NULL */
    struct problem *outlook;        /* for the rules */
    int64_t started_ms, planned_ms; /* `planned_ms`: when the last job began */
    int64_t stepped_ms;             /* when the clock last jumped */
    bool in_control, ready, planning, plan_tried, plan_outdated;
};

/* The site must pass wiring_check(). History is seeded from its data files up to `now_ms`. */
struct core *core_create(const struct site *site, struct core_options options, int64_t now_ms);
void core_destroy(struct core *core);

/* `readings` is by point. Time must not go back or jump, except as core_shift_time() has been told. */
void core_step(struct core *core, int64_t now_ms, const struct reading *readings);

/* The clock has jumped. Timers keep the time that they have run, and the plan is made anew. */
void core_shift_time(struct core *core, int64_t by_ms);

/* What the plan was made for is no longer so. */
void core_replan(struct core *core);

bool core_wants_plan(const struct core *core);
struct plan_job *core_begin_plan(struct core *core);

/* Takes the job over. True if it brought a plan. */
bool core_finish_plan(struct core *core, struct plan_job *job);

/* Sets `setpoints` to what control.on_exit asks for. */
void core_shut_down(struct core *core);

/* Takes a storage to zero in the setpoints, which it leaves otherwise as they are. False if it is under local
 * control. */
bool core_idle_storage(struct core *core, int storage);
void core_clear_setpoints(struct core *core);

enum control_mode core_mode(const struct core *core);

/* The time of the last step; -FOREVER_MS before the first. */
int64_t core_now_ms(const struct core *core);

/* Whether the plant is following the core's setpoints. */
bool core_in_control(const struct core *core);

/* By point; NAN leaves a point alone. They are written only if core_is_writing(). */
const double *core_setpoints(const struct core *core);
bool core_is_writing(const struct core *core);

/* The caller may raise alarms of its own here, and takes the events out. */
struct alarms *core_alarms(struct core *core);
const struct alarms *core_active_alarms(const struct core *core);

/* The history that forecasts learn from. The caller may add what it has saved. */
struct records *core_records(struct core *core);

/* The quarter hour that the last step added to the records; FOREVER_MS if it added none. */
int64_t core_recorded_ms(const struct core *core);

/* By forecast quantity. */
const struct accuracy *core_accuracies(const struct core *core);

/* The job that brought the plan in force, or NULL. */
const struct plan_job *core_plan_job(const struct core *core);

/* Whether the plan in force was made since the core started, and was not only resumed. */
bool core_has_own_plan(const struct core *core);

/* For a test bench that feeds real equipment into a simulation. The output is NAN for a stopped machine. */
double core_machine_output_kw(const struct core *core, int machine);
double core_storage_setpoint_kw(const struct core *core, int storage);
bool core_network_is_open(const struct core *core, int network);

static inline const struct plan *core_plan(const struct core *core)
{
    return core->adopted ? core->adopted->plan : NULL;
}

#endif
