/* Runs one plan job at a time on its own thread, so that the loop never waits for the solver. */
#ifndef RHEMS_CONTROLLER_DAEMON_PLANNER_THREAD_H
#define RHEMS_CONTROLLER_DAEMON_PLANNER_THREAD_H

#include "controller/planning/plan_job.h"

struct planner_thread;

struct planner_thread *planner_thread_create(void);

/* It must have no job. */
void planner_thread_destroy(struct planner_thread *planner);

/* Takes the job over. It must have no other. */
void planner_thread_start(struct planner_thread *planner, struct plan_job *job, struct planner_settings settings);

/* It has a job from the start until the job is collected or cancelled. It is solving until the job is done. */
bool planner_thread_has_job(const struct planner_thread *planner);
bool planner_thread_is_solving(const struct planner_thread *planner);

/* Returns when the job, if there is one, is done. */
void planner_thread_wait(struct planner_thread *planner);

/* Hands back the job if it is done, and otherwise returns NULL. With a job comes `*plan_text`, the plan as JSON,
 * which the caller frees. That is NULL if the job found no plan. */
struct plan_job *planner_thread_collect(struct planner_thread *planner, char **plan_text);

/* Stops the job, if there is one, and discards it. */
void planner_thread_cancel(struct planner_thread *planner);

#endif
