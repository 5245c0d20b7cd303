#include "tools/backtest/loop.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/number.h"

struct closed_loop closed_loop_create(const struct site *site, struct core_options options, int64_t start_ms)
{
    return (struct closed_loop){.site = site,
                                .core = core_create(site, options, start_ms),
                                .plant = plant_create(site, start_ms, 1),
                                .readings = NEW_ARRAY(struct reading, site->point_count),
                                .now_ms = start_ms};
}

static bool begins_with(const char *name, const char *prefix)
{
    return prefix && !strncmp(name, prefix, strlen(prefix));
}

static void replan(struct closed_loop *loop)
{
    struct plan_job *job = core_begin_plan(loop->core);
    struct planner_settings settings = plan_job_repeatable(plan_job_settings(loop->site));
    if (loop->solver_broken)
        snprintf(job->failure.reason, sizeof job->failure.reason, "the solver is broken on purpose");
    else
        plan_job_run(job, &settings);
    loop->failed_plans += !loop->solver_broken && *job->failure.reason;
    loop->plans += core_finish_plan(loop->core, job);
}

static void run_period(struct closed_loop *loop)
{
    const struct site *site = loop->site;
    for (int i = 0; i < site->point_count; i++)
        if (!site->points[i].written && !begins_with(site->points[i].name, loop->silent))
            loop->readings[i] = (struct reading){plant_read(loop->plant, i), loop->now_ms};
    core_step(loop->core, loop->now_ms, loop->readings);
    for (int i = 0; i < site->point_count && loop->core->writing; i++)
        if (!isnan(loop->core->setpoints[i]) && !begins_with(site->points[i].name, loop->ignored))
            plant_write(loop->plant, i, loop->core->setpoints[i]);
    if (core_wants_plan(loop->core))
        replan(loop);
    loop->core->alarms.event_count = 0;
}

void closed_loop_run(struct closed_loop *loop, int64_t duration_ms)
{
    for (int64_t end_ms = loop->now_ms + duration_ms; loop->now_ms < end_ms;) {
        run_period(loop);
        plant_advance(loop->plant, loop->now_ms = min_i64(end_ms, loop->now_ms + loop->site->control.period_ms));
    }
}

void closed_loop_release(struct closed_loop *loop)
{
    core_destroy(loop->core);
    plant_destroy(loop->plant);
    free(loop->readings);
}
