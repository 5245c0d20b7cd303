/* The controller as a pure step: time and readings go in, and setpoints and events come out. It has no clock,
 * socket or file, so the daemon and a simulation on simulated time make the very same decisions.
 *
 * In each period, call core_step(), and write core_setpoints() if core_is_writing(). If core_wants_plan(), run the
 * job from core_begin_plan() on any thread, and give it to core_finish_plan() when it is done. */
#ifndef RHEMS_CONTROLLER_CORE_CORE_H
#define RHEMS_CONTROLLER_CORE_CORE_H

#include <jansson.h>

#include "controller/assets/asset.h"
#include "controller/operator/commands.h"
#include "controller/planning/plan_job.h"
#include "forecast/accuracy.h"

struct core;

/* SCADA reads these numbers, so a new mode goes at the end. */
enum control_mode {
    MODE_STARTING,
    MODE_NORMAL,
    MODE_DEGRADED,
    MODE_FALLBACK,
    MODE_SHADOW,
    MODE_MANUAL,
    CONTROL_MODE_COUNT
};

extern const char *const control_mode_names[];

struct core_options {
    bool shadow;     /* the setpoints will not be written, whatever an operator says */
    bool rules_only; /* never ask for a plan */

    /* For a backtest: nothing after this is counted, so no peak is bought for later days. 0 means never. */
    int64_t bills_end_ms;
};

/* Starting and stopping */

/* The site must pass wiring_check(). History is seeded from its data files up to `now_ms`. */
struct core *core_create(const struct site *site, struct core_options options, int64_t now_ms);
void core_destroy(struct core *core);

/* What must outlive a restart. The fingerprint changes when something happens that must be saved at once. */
json_t *core_snapshot(const struct core *core);
uint64_t core_fingerprint(const struct core *core);

/* Call it before the first step. What the snapshot lacks stays as the site file has it. The plan, from
 * plan_job_json(), is followed if no new one can be made. Either may be NULL. */
void core_resume(struct core *core, const json_t *snapshot, const json_t *plan);

/* Sets the setpoints to what control.on_exit asks for. */
void core_shut_down(struct core *core);

/* Sets the setpoints to zero for one storage, and to leave everything else alone. False if the storage is under
 * local control. */
bool core_idle_storage(struct core *core, int storage);

/* Each period */

/* `readings` is by point. Time must not go back or jump, unless core_shift_time() has been told of that. */
void core_step(struct core *core, int64_t now_ms, const struct reading *readings);

/* By point; NAN leaves a point alone. */
const double *core_setpoints(const struct core *core);
bool core_is_writing(const struct core *core);

/* The caller may raise alarms of its own here, and takes the events out. */
struct alarms *core_alarms(struct core *core);

/* Between periods */

/* Any bytes may be given. A command that is refused changes nothing. Either way there is an event. */
struct command_result core_command(struct core *core, const char *text, size_t length, bool retained);

/* The clock has stepped. Timers keep the time that they have run, and a new plan is made. */
void core_shift_time(struct core *core, int64_t by_ms);

/* Planning */

/* Asks for a new plan soon, because the data that the last one was made from has changed. */
void core_replan(struct core *core);

bool core_wants_plan(const struct core *core);
struct plan_job *core_begin_plan(struct core *core);

/* Takes the job over. True if it brought a plan. */
bool core_finish_plan(struct core *core, struct plan_job *job);

/* The job that brought the plan in force, or NULL. */
const struct plan_job *core_plan_job(const struct core *core);

/* Whether the plan in force was made since the core started, and was not only resumed. */
bool core_has_own_plan(const struct core *core);

/* The history that forecasts learn from. The caller may add what it has saved. */
struct records *core_records(struct core *core);

/* The quarter hour that the last step added to the records; FOREVER_MS if it added none. */
int64_t core_recorded_ms(const struct core *core);

/* By forecast quantity. */
const struct accuracy *core_accuracies(const struct core *core);

/* Looking on */

enum control_mode core_mode(const struct core *core);
enum operator_mode core_operator_mode(const struct core *core);

/* The time of the last step; -FOREVER_MS before the first. */
int64_t core_now_ms(const struct core *core);

/* Whether the plant is following the core's setpoints. */
bool core_in_control(const struct core *core);

const struct alarms *core_active_alarms(const struct core *core);
const struct asset_list *core_assets(const struct core *core);

/* It points into the core, and is valid until the next call that changes the core. */
struct controller_status core_status(const struct core *core);

#endif
