#include "tests/support/closed_loop.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "config/wiring.h"

struct closed_loop closed_loop_open(struct site *site, struct core_options options, int64_t start_ms)
{
    wiring_complete(site);
    struct closed_loop loop = {.site = site,
                               .core = core_create(site, options, start_ms),
                               .plant = plant_create(site, start_ms, 1),
                               .readings = NEW_ARRAY(struct reading, site->point_count),
                               .now_ms = start_ms};
    return loop;
}

static bool begins_with(const char *name, const char *prefix)
{
    return prefix && !strncmp(name, prefix, strlen(prefix));
}

static void replan(struct closed_loop *loop)
{
    struct plan_job *job = core_begin_plan(loop->core);
    struct planner_settings settings = plan_job_settings(loop->site);
    settings.time_limit_ms = HOUR_MS;
    settings.work_limit = 10000;
    if (loop->solver_broken) {
        snprintf(job->failure.reason, sizeof job->failure.reason, "broken for the test");
    } else {
        plan_job_run(job, &settings);
        assert_string_equal(job->failure.reason, "");
    }
    loop->plans += core_finish_plan(loop->core, job);
}

void closed_loop_run(struct closed_loop *loop, int64_t duration_ms)
{
    const struct site *site = loop->site;
    for (int64_t end_ms = loop->now_ms + duration_ms; loop->now_ms < end_ms;) {
        for (int i = 0; i < site->point_count; i++)
            if (!site->points[i].written && !begins_with(site->points[i].name, loop->silent))
                loop->readings[i] = (struct reading){plant_read(loop->plant, i), loop->now_ms};
        core_step(loop->core, loop->now_ms, loop->readings);
        for (int i = 0; i < site->point_count && !loop->core->options.shadow; i++)
            if (!isnan(loop->core->setpoints[i]) && !begins_with(site->points[i].name, loop->ignored))
                plant_write(loop->plant, i, loop->core->setpoints[i]);
        if (core_wants_plan(loop->core))
            replan(loop);
        loop->core->alarms.event_count = 0;
        plant_advance(loop->plant, loop->now_ms += site->control.period_ms);
    }
}

double closed_loop_value(struct closed_loop *loop, const char *point)
{
    return plant_read(loop->plant, point_named(loop->site, point));
}

void assert_clean_audit(const struct closed_loop *loop)
{
    const struct plant_audit *audit = plant_audit(loop->plant);
    if (audit->violation_count)
        fail_msg("%s: %d violations, the first at %s: %s %s", loop->site->name, audit->violation_count,
                 timestamp_text(audit->violations[0].at_ms).text, audit->violations[0].asset,
                 audit->violations[0].description);
    for (int i = 0; i < loop->site->carrier_count; i++)
        if (audit->carriers[i].unserved_kwh > 1e-6)
            fail_msg("%s: %.1f kWh of %s unserved", loop->site->name, audit->carriers[i].unserved_kwh,
                     loop->site->carriers[i].name);
}

void closed_loop_close(struct closed_loop *loop)
{
    core_destroy(loop->core);
    plant_destroy(loop->plant);
    free(loop->readings);
    site_destroy(loop->site);
}
