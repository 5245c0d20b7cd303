#include "controller/persist/recording.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "config/wiring.h"
#include "controller/operator/commands.h"
#include "controller/persist/members.h"
#include "controller/persist/plans.h"
#include "controller/persist/snapshot.h"

enum { RECORDING_VERSION = 1 };

static char *line_of(json_t *json)
{
    char *line = json_dumps(json, JSON_COMPACT);
    json_decref(json);
    return line;
}

static json_t *point_names(const struct site *site)
{
    json_t *names = json_array();
    for (int i = 0; i < site->point_count; i++)
        json_array_append_new(names, json_string(site->points[i].name));
    return names;
}

/* A rig lengthens these. */
static const struct member pace_members[] = {
    {"period", MEMBER_TIME, OF(control_settings, period_ms), 0},
    {"replan", MEMBER_TIME, OF(control_settings, replan_ms), 0},
    {"stale_after", MEMBER_TIME, OF(control_settings, stale_after_ms), 0},
    {"start_timeout", MEMBER_TIME, OF(control_settings, start_timeout_ms), 0},
    {0}};

char *recording_start(const struct core *core, json_t *snapshot, json_t *plan)
{
    return line_of(json_pack("{si sI sb so so sO* sO*}", "rhems_recording", RECORDING_VERSION, "start",
                             (json_int_t)core->started_ms, "shadow", core->options.shadow, "points",
                             point_names(core->site), "pace", members_json(pace_members, &core->site->control),
                             "snapshot", snapshot, "resumed_plan", plan));
}

char *recording_step(const struct core *core, const struct reading *readings)
{
    json_t *values = json_array(), *ages = json_array();
    for (int i = 0; i < core->site->point_count; i++) {
        bool written = core->site->points[i].written;
        json_array_append_new(values, exact_json(written ? core->setpoints[i] : readings[i].value));
        json_array_append_new(
            ages, json_integer(written || isnan(readings[i].value) ? 0 : core->view.now_ms - readings[i].at_ms));
    }
    return line_of(json_pack("{sI so so}", "step", (json_int_t)core->view.now_ms, "values", values, "ages", ages));
}

char *recording_shift(int64_t by_ms)
{
    return line_of(json_pack("{sI}", "shift", (json_int_t)by_ms));
}

char *recording_command(const char *text, size_t length, bool retained)
{
    /* What is too long, or no text, is refused whatever it holds. */
    return line_of(json_pack("{so? sb}", "command", length <= COMMAND_MAX_BYTES ? json_stringn(text, length) : NULL,
                             "retained", retained));
}

char *recording_plan_begun(void)
{
    return line_of(json_pack("{sb}", "begin_plan", true));
}

char *recording_plan_finished(const struct plan_job *job)
{
    return line_of(json_pack("{so}", "finish_plan", plan_job_json(job)));
}

static const char *play_start(struct replay *replay, const json_t *json)
{
    json_t *names = point_names(replay->site);
    bool same = json_equal(names, json_object_get(json, "points"));
    json_decref(names);
    if (json_integer_value(json_object_get(json, "rhems_recording")) != RECORDING_VERSION)
        return "a later release of rhems recorded this";
    site_lengthen_period(replay->site,
                         json_integer_value(json_object_get(json_object_get(json, "pace"), "period")));
    members_read(pace_members, json_object_get(json, "pace"), &replay->site->control);
    if (!same || replay->site->control.period_ms <= 0 || replay->site->control.replan_ms <= 0)
        return "it was recorded with other points than this site file has";
    replay_release(replay);
    replay->core =
        core_create(replay->site, (struct core_options){.shadow = json_is_true(json_object_get(json, "shadow"))},
                    json_integer_value(json_object_get(json, "start")));
    core_resume(replay->core, json_object_get(json, "snapshot"), json_object_get(json, "resumed_plan"));
    return NULL;
}

static void play_step(struct replay *replay, const json_t *json)
{
    const struct site *site = replay->site;
    const json_t *values = json_object_get(json, "values"), *ages = json_object_get(json, "ages");
    int64_t now_ms = json_integer_value(json_object_get(json, "step"));
    struct reading *readings = NEW_ARRAY(struct reading, site->point_count);
    for (int i = 0; i < site->point_count; i++)
        readings[i] = (struct reading){exact_value(json_array_get(values, (size_t)i)),
                                       now_ms - json_integer_value(json_array_get(ages, (size_t)i))};
    core_step(replay->core, now_ms, readings);
    for (int i = 0; i < site->point_count; i++) {
        double recorded = readings[i].value, replayed = replay->core->setpoints[i];
        if (site->points[i].written && recorded != replayed && !(isnan(recorded) && isnan(replayed)) &&
            !replay->differences++)
            snprintf(replay->first_difference, sizeof replay->first_difference,
                     "at %s, %s was %.10g and is now %.10g", timestamp_text(now_ms).text, site->points[i].name,
                     recorded, replayed);
    }
    replay->periods++;
    free(readings);
}

static const char *play(struct replay *replay, const json_t *json)
{
    const json_t *command = json_object_get(json, "command");
    if (json_object_get(json, "rhems_recording"))
        return play_start(replay, json);
    if (!replay->core)
        return "this is not a recording; 'rhems run --record FILE' writes one";
    if (json_object_get(json, "step"))
        play_step(replay, json);
    else if (json_object_get(json, "shift"))
        core_shift_time(replay->core, json_integer_value(json_object_get(json, "shift")));
    else if (command)
        core_command(replay->core, json_is_string(command) ? json_string_value(command) : "",
                     json_string_length(command), json_is_true(json_object_get(json, "retained")));
    else if (json_object_get(json, "begin_plan"))
        plan_job_destroy(core_begin_plan(replay->core));
    else if (json_object_get(json, "finish_plan"))
        replay->plans +=
            core_finish_plan(replay->core, plan_job_from_json(replay->site, json_object_get(json, "finish_plan")));
    else
        return "this line is no part of a recording";
    replay->core->alarms.event_count = 0;
    return NULL;
}

const char *replay_line(struct replay *replay, const char *line)
{
    json_t *json = json_loads(line, JSON_ALLOW_NUL, NULL);
    const char *wrong = play(replay, json);
    json_decref(json);
    return wrong;
}

void replay_release(struct replay *replay)
{
    if (replay->core)
        core_destroy(replay->core);
    replay->core = NULL;
}
