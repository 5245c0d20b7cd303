#include "controller/daemon/planner_thread.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#include "common/json.h"
#include "milp/plan_json.h"

struct planner_thread {
    pthread_t thread;
    bool needs_join;

    struct plan_job *job; /* NULL while idle */
    struct planner_settings settings;
    char *plan_text; /* written on the thread, because a long plan would delay the loop */
    atomic_bool is_done;
    atomic_bool cancel;
};

struct planner_thread *planner_thread_create(void)
{
    return NEW(struct planner_thread);
}

void planner_thread_destroy(struct planner_thread *planner)
{
    free(planner);
}

static void *run_job(void *context)
{
    struct planner_thread *planner = context;

    plan_job_run(planner->job, &planner->settings);
    if (planner->job->plan) {
        plan_job_explain(planner->job);
        planner->plan_text = json_finish(plan_json(planner->job->plan));
    }

    planner->is_done = true;
    return NULL;
}

void planner_thread_start(struct planner_thread *planner, struct plan_job *job, struct planner_settings settings)
{
    planner->job = job;
    planner->settings = settings;
    planner->settings.background = true;
    planner->settings.cancel = &planner->cancel;
    planner->plan_text = NULL;
    planner->is_done = false;
    planner->cancel = false;

    /* Unlike thread_start(), this survives a failure: control goes on without the plan. */
    int error = pthread_create(&planner->thread, NULL, run_job, planner);
    planner->needs_join = error == 0;
    if (error) {
        snprintf(job->failure.reason, sizeof job->failure.reason, "the planner cannot be started: %s",
                 strerror(error));
        planner->is_done = true;
    }
}

bool planner_thread_has_job(const struct planner_thread *planner)
{
    return planner->job != NULL;
}

bool planner_thread_is_solving(const struct planner_thread *planner)
{
    return planner->job && !planner->is_done;
}

void planner_thread_wait(struct planner_thread *planner)
{
    if (planner->needs_join)
        pthread_join(planner->thread, NULL);
    planner->needs_join = false;
}

static struct plan_job *take_job(struct planner_thread *planner)
{
    planner_thread_wait(planner);

    struct plan_job *job = planner->job;
    planner->job = NULL;
    return job;
}

struct plan_job *planner_thread_collect(struct planner_thread *planner, char **plan_text)
{
    if (!planner->job || !planner->is_done)
        return NULL;

    *plan_text = planner->plan_text;
    return take_job(planner);
}

void planner_thread_cancel(struct planner_thread *planner)
{
    if (!planner->job)
        return;

    planner->cancel = true;
    plan_job_destroy(take_job(planner));
    free(planner->plan_text);
}
