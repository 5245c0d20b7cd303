/* The controller as a pure step: time and readings in, setpoints and events out. It has no clock, socket or file,
 * so the daemon and a simulation on simulated time run the very same decisions.
 *
 * Each period: core_step(); if `writing`, write `setpoints`; if core_wants_plan(), run core_begin_plan()'s job
 * anywhere and give it to core_finish_plan() when it is done. */
#ifndef RHEMS_CONTROLLER_CORE_CORE_H
#define RHEMS_CONTROLLER_CORE_CORE_H

#include "controller/core/alarms.h"
#include "controller/core/plan_job.h"
#include "controller/dispatch/dispatch.h"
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

static inline const struct plan *core_plan(const struct core *core)
{
    return core->adopted ? core->adopted->plan : NULL;
}

#endif
