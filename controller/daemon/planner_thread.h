/* Runs one plan job at a time beside the loop, which never waits for it. */
#ifndef RHEMS_CONTROLLER_DAEMON_PLANNER_THREAD_H
#define RHEMS_CONTROLLER_DAEMON_PLANNER_THREAD_H

#include <pthread.h>

#include "controller/planning/plan_job.h"

/* It starts as {0}. */
struct planner_thread {
    pthread_t thread;
    struct plan_job *job; /* NULL while idle */
    struct planner_settings settings;
    char *plan_text; /* the finished plan as JSON, made here to spare the loop */
    bool started;
    atomic_bool done, cancel;
};

void planner_thread_start(struct planner_thread *planner, struct plan_job *job, struct planner_settings settings);

/* Returns once any job is done. */
void planner_thread_wait(struct planner_thread *planner);

/* The job once it is done, else NULL. The caller frees `*plan_text`, which is NULL if there is no plan. */
struct plan_job *planner_thread_collect(struct planner_thread *planner, char **plan_text);

/* Ends any job and discards it. */
void planner_thread_stop(struct planner_thread *planner);

#endif
