#include "controller/persist/recording.h"

#include <stdlib.h>
#include <string.h>

#include "common/number.h"
#include "config/wiring.h"
#include "controller/persist/json_fields.h"
#include "controller/persist/plans.h"
#include "controller/planning/allowances.h"
#include "controller/planning/lookback.h"

enum { RECORDING_VERSION = 1, NOT_RECORDED = -1 };

/* A test rig may have lengthened these. */
static const struct json_field timing_fields[] = {
    JSON_FIELD("period", FIELD_TIME, struct control_settings, period_ms),
    JSON_FIELD("replan", FIELD_TIME, struct control_settings, replan_ms),
    JSON_FIELD("stale_after", FIELD_TIME, struct control_settings, stale_after_ms),
    JSON_FIELD("start_timeout", FIELD_TIME, struct control_settings, start_timeout_ms),
    {0},
};

/* Of all quantities together. It keeps the line of history to about 10 MB. */
enum { MAX_RECORDED_BINS = 500000 };

static const struct json_field open_bin_fields[] = {
    JSON_FIELD("open", FIELD_TIME, struct history, open_ms),
    JSON_FIELD("open_kwh", FIELD_NUMBER, struct history, open_kwh),
    JSON_FIELD("open_hours", FIELD_NUMBER, struct history, open_hours),
    {0},
};

/* It releases the JSON. Numbers keep all their digits. */
static char *to_line(json_t *json)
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

char *recording_start(const struct site *site, struct core_options options, int64_t start_ms, json_t *snapshot,
                      json_t *plan)
{
    json_t *json = json_object();
    json_object_set_new(json, "rhems_recording", json_integer(RECORDING_VERSION));
    json_object_set_new(json, "start", json_integer(start_ms));
    json_object_set_new(json, "shadow", json_boolean(options.shadow));
    json_object_set_new(json, "points", point_names(site));
    json_object_set_new(json, "pace", json_fields_write(timing_fields, &site->control));

    if (snapshot)
        json_object_set(json, "snapshot", snapshot);
    if (plan)
        json_object_set(json, "resumed_plan", plan);

    return to_line(json);
}

static json_t *latest_bins_json(const struct history *history, int max_bins)
{
    int first = (int)max_i64(0, history->count - max_bins);
    json_t *means = json_array();
    for (int i = first; i < history->count; i++)
        json_array_append_new(means, json_exact(history->means_kw[i]));

    json_t *json = json_fields_write(open_bin_fields, history);
    json_object_set_new(json, "first", json_integer(history->first_ms + first * HISTORY_BIN_MS));
    json_object_set_new(json, "means", means);
    return json;
}

char *recording_history(const struct records *records)
{
    int count = forecast_quantity_count(records->site);
    int needed_bins = allowances_exist(records->site) ? HISTORY_MAX_BINS : LOOKBACK_DAYS * HISTORY_BINS_PER_DAY;

    json_t *tracks = json_array();
    for (int i = 0; i < count; i++)
        json_array_append_new(
            tracks, latest_bins_json(&records->tracks[i], (int)min_i64(needed_bins, MAX_RECORDED_BINS / count)));

    return to_line(json_pack("{so}", "history", tracks));
}

char *recording_step(const struct core *core, const struct reading *readings)
{
    const struct site *site = core_status(core).estimate->site;
    int64_t now_ms = core_now_ms(core);
    json_t *values = json_array();
    json_t *ages = json_array();

    for (int i = 0; i < site->point_count; i++) {
        struct reading entry = readings[i];
        if (site->points[i].written)
            entry = (struct reading){core_setpoints(core)[i], now_ms};

        int64_t age_ms = isnan(entry.value) ? 0 : now_ms - entry.at_ms;
        json_array_append_new(values, json_exact(entry.value));
        json_array_append_new(ages, json_integer(age_ms));
    }
    return to_line(json_pack("{sI so so}", "step", (json_int_t)now_ms, "values", values, "ages", ages));
}

char *recording_shift(int64_t by_ms)
{
    return to_line(json_pack("{sI}", "shift", (json_int_t)by_ms));
}

char *recording_command(const char *text, size_t length, bool retained)
{
    /* A command that is too long, or is not text, is refused whatever it holds. It is recorded as null. */
    json_t *command = NULL;
    if (length <= COMMAND_MAX_BYTES)
        command = json_stringn(text, length);

    return to_line(json_pack("{so? sb}", "command", command, "retained", retained));
}

char *recording_plan_begun(void)
{
    return to_line(json_pack("{sb}", "begin_plan", true));
}

char *recording_plan_finished(const struct plan_job *job)
{
    return to_line(json_pack("{so}", "finish_plan", plan_job_json(job)));
}

/* Finds where the recording has each point. No setpoint depends on a flow meter, so it may lack those. */
static bool match_points(struct replay *replay, const json_t *names)
{
    const struct site *site = replay->site;
    replay->columns = NEW_ARRAY(int, site->point_count);
    int column = 0;

    for (int i = 0; i < site->point_count; i++) {
        const char *name = json_string_value(json_array_get(names, (size_t)column));
        if (name && strcmp(name, site->points[i].name) == 0) {
            replay->columns[i] = column;
            column++;
        } else if (site->points[i].meters_flow) {
            replay->columns[i] = NOT_RECORDED;
        } else {
            return false;
        }
    }
    return json_is_array(names) && (size_t)column == json_array_size(names);
}

static const char *play_start(struct replay *replay, const json_t *json)
{
    struct site *site = replay->site;
    if (json_integer_value(json_object_get(json, "rhems_recording")) != RECORDING_VERSION)
        return "a later release of rhems recorded this";

    const json_t *timing = json_object_get(json, "pace");
    site_lengthen_period(site, json_integer_value(json_object_get(timing, "period")));
    json_fields_read(timing_fields, timing, &site->control);

    replay_release(replay);
    bool has_same_points = match_points(replay, json_object_get(json, "points"));
    if (!has_same_points || site->control.period_ms <= 0 || site->control.replan_ms <= 0)
        return "it was recorded with other points than this site file has";

    struct core_options options = {.shadow = json_is_true(json_object_get(json, "shadow"))};
    replay->core = core_create(site, options, json_integer_value(json_object_get(json, "start")));
    core_resume(replay->core, json_object_get(json, "snapshot"), json_object_get(json, "resumed_plan"));
    return NULL;
}

static const char *play_history(struct replay *replay, const json_t *tracks)
{
    for (int i = 0; i < forecast_quantity_count(replay->site); i++) {
        struct history *history = &core_records(replay->core)->tracks[i];
        const json_t *track = json_array_get(tracks, (size_t)i);
        const json_t *means = json_object_get(track, "means");
        int64_t first_ms = json_integer_value(json_object_get(track, "first"));

        if (!json_is_array(means) || first_ms < -FOREVER_MS || first_ms > FOREVER_MS)
            return "this history does not fit the site";

        for (size_t bin = 0; bin < json_array_size(means); bin++)
            history_set(history, first_ms + (int64_t)bin * HISTORY_BIN_MS,
                        json_exact_value(json_array_get(means, bin)));
        json_fields_read(open_bin_fields, track, history);
    }
    return NULL;
}

static void compare_setpoint(struct replay *replay, int point, double recorded)
{
    double replayed = core_setpoints(replay->core)[point];
    if (recorded == replayed || (isnan(recorded) && isnan(replayed)))
        return;

    if (replay->differences == 0)
        snprintf(replay->first_difference, sizeof replay->first_difference, "at %s, %s was %.10g and is now %.10g",
                 timestamp_text(core_now_ms(replay->core)).text, replay->site->points[point].name, recorded,
                 replayed);
    replay->differences++;
}

static void play_step(struct replay *replay, const json_t *json)
{
    const struct site *site = replay->site;
    const json_t *values = json_object_get(json, "values");
    const json_t *ages = json_object_get(json, "ages");
    int64_t now_ms = json_integer_value(json_object_get(json, "step"));

    struct reading *readings = NEW_ARRAY(struct reading, site->point_count);
    for (int i = 0; i < site->point_count; i++) {
        int column = replay->columns[i];
        readings[i] = (struct reading){.value = NAN};
        if (column == NOT_RECORDED)
            continue;

        readings[i].value = json_exact_value(json_array_get(values, (size_t)column));
        readings[i].at_ms = now_ms - json_integer_value(json_array_get(ages, (size_t)column));
    }

    core_step(replay->core, now_ms, readings);
    replay->periods++;

    for (int i = 0; i < site->point_count; i++)
        if (site->points[i].written)
            compare_setpoint(replay, i, readings[i].value);

    free(readings);
}

static void play_command(struct replay *replay, const json_t *json)
{
    const json_t *command = json_object_get(json, "command");
    const char *text = json_is_string(command) ? json_string_value(command) : "";

    core_command(replay->core, text, json_string_length(command), json_is_true(json_object_get(json, "retained")));
}

/* Plans are taken from the recording, because a deadline decided them. */
static void play_finished_plan(struct replay *replay, const json_t *json)
{
    struct plan_job *job = plan_job_from_json(replay->site, json_object_get(json, "finish_plan"));

    if (core_finish_plan(replay->core, job))
        replay->plans++;
}

static const char *play(struct replay *replay, const json_t *json)
{
    if (json_object_get(json, "rhems_recording"))
        return play_start(replay, json);
    if (!replay->core)
        return "this is not a recording; 'rhems run --record FILE' writes one";
    if (json_object_get(json, "history"))
        return play_history(replay, json_object_get(json, "history"));

    if (json_object_get(json, "step"))
        play_step(replay, json);
    else if (json_object_get(json, "shift"))
        core_shift_time(replay->core, json_integer_value(json_object_get(json, "shift")));
    else if (json_object_get(json, "command"))
        play_command(replay, json);
    else if (json_object_get(json, "begin_plan"))
        plan_job_destroy(core_begin_plan(replay->core));
    else if (json_object_get(json, "finish_plan"))
        play_finished_plan(replay, json);
    else
        return "this line is no part of a recording";

    alarms_clear_events(core_alarms(replay->core));
    return NULL;
}

const char *replay_line(struct replay *replay, const char *line)
{
    json_t *json = json_loads(line, JSON_ALLOW_NUL, NULL);
    const char *error = play(replay, json);

    json_decref(json);
    return error;
}

void replay_release(struct replay *replay)
{
    if (replay->core)
        core_destroy(replay->core);
    replay->core = NULL;

    free(replay->columns);
    replay->columns = NULL;
}
