#include "controller/daemon/planner_thread.h"

#include <stdlib.h>
#include <string.h>

#include "milp/plan_json.h"

static void *run_job(void *argument)
{
    struct planner_thread *planner = argument;
    struct planner_settings settings = planner->settings;
    settings.background = true;
    settings.cancel = &planner->cancel;
    plan_job_run(planner->job, &settings);
    if (planner->job->plan)
        planner->plan_text = json_finish(plan_json(planner->job->plan));
    planner->done = true;
    return NULL;
}

void planner_thread_start(struct planner_thread *planner, struct plan_job *job, struct planner_settings settings)
{
    planner->job = job;
    planner->settings = settings;
    planner->plan_text = NULL;
    planner->done = planner->cancel = false;
    int error = pthread_create(&planner->thread, NULL, run_job, planner);
    planner->started = !error;
    if (error) {
        snprintf(job->failure.reason, sizeof job->failure.reason, "the planner cannot be started: %s",
                 strerror(error));
        planner->done = true;
    }
}

void planner_thread_wait(struct planner_thread *planner)
{
    if (planner->started)
        pthread_join(planner->thread, NULL);
    planner->started = false;
}

static struct plan_job *join(struct planner_thread *planner)
{
    struct plan_job *job = planner->job;
    planner_thread_wait(planner);
    planner->job = NULL;
    return job;
}

struct plan_job *planner_thread_collect(struct planner_thread *planner, char **plan_text)
{
    if (!planner->job || !planner->done)
        return NULL;
    *plan_text = planner->plan_text;
    return join(planner);
}

void planner_thread_stop(struct planner_thread *planner)
{
    if (!planner->job)
        return;
    planner->cancel = true;
    plan_job_destroy(join(planner));
    free(planner->plan_text);
}
