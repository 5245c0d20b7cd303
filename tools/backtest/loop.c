#include "tools/backtest/loop.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/number.h"

enum { PLANT_SEED = 1 };

struct closed_loop closed_loop_create(const struct site *site, struct core_options options, int64_t start_ms)
{
    return (struct closed_loop){
        .site = site,
        .core = core_create(site, options, start_ms),
        .plant = plant_create(site, start_ms, PLANT_SEED),
        .readings = NEW_ARRAY(struct reading, site->point_count),
        .now_ms = start_ms,
    };
}

/* A NULL prefix matches nothing. */
static bool has_prefix(const char *name, const char *prefix)
{
    return prefix && strncmp(name, prefix, strlen(prefix)) == 0;
}

static void read_points(struct closed_loop *loop)
{
    for (int i = 0; i < loop->site->point_count; i++) {
        const struct point *point = &loop->site->points[i];
        if (!point->written && !has_prefix(point->name, loop->silent))
            loop->readings[i] = (struct reading){plant_read(loop->plant, i), loop->now_ms};
    }
}

static void write_setpoints(struct closed_loop *loop)
{
    const double *setpoints = core_setpoints(loop->core);

    for (int i = 0; i < loop->site->point_count; i++) {
        if (!isnan(setpoints[i]) && !has_prefix(loop->site->points[i].name, loop->ignored))
            plant_write(loop->plant, i, setpoints[i]);
    }
}

static void replan(struct closed_loop *loop)
{
    struct plan_job *job = core_begin_plan(loop->core);

    if (loop->solver_broken) {
        snprintf(job->failure.reason, sizeof job->failure.reason, "the solver is broken on purpose");
    } else {
        struct planner_settings settings = plan_job_repeatable(plan_job_settings(loop->site));
        plan_job_run(job, &settings);
        if (job->failure.reason[0] != '\0')
            loop->failed_plans++;
    }

    bool adopted = core_finish_plan(loop->core, job);
    if (adopted)
        loop->plans++;
}

static void run_period(struct closed_loop *loop)
{
    read_points(loop);
    core_step(loop->core, loop->now_ms, loop->readings);
    if (core_is_writing(loop->core))
        write_setpoints(loop);

    if (core_wants_plan(loop->core))
        replan(loop);

    /* Nobody reads the events here, so they must not pile up. */
    alarms_clear_events(core_alarms(loop->core));
}

void closed_loop_run(struct closed_loop *loop, int64_t duration_ms)
{
    int64_t end_ms = loop->now_ms + duration_ms;

    while (loop->now_ms < end_ms) {
        run_period(loop);
        loop->now_ms = min_i64(end_ms, loop->now_ms + loop->site->control.period_ms);
        plant_advance(loop->plant, loop->now_ms);
    }
}

void closed_loop_release(struct closed_loop *loop)
{
    core_destroy(loop->core);
    plant_destroy(loop->plant);
    free(loop->readings);
}
