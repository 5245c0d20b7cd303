#include "controller/daemon/event_log.h"

#include <stdlib.h>
#include <string.h>

#include "common/json.h"
#include "common/number.h"

enum {
    LATEST_COUNT = 200,
    SOURCE_BURST = 20,      /* entries that a source may have in a row; it regains one in each quiet quarter hour */
    MAX_PROMPT_PERIODS = 6, /* In each quarter hour, the events of later periods wait for the next commit. */
};

struct source {
    struct event last; /* It is held back if `held_count` is not 0. */
    int held_count;
    int spent; /* of the burst */
};

struct event_log {
    struct database *database; /* or NULL */
    json_t *latest;
    int64_t revision;

    struct source *sources; /* only those that have spent something */
    int source_count, source_capacity;

    int64_t quarter_ms;
    int busy_periods; /* in this quarter hour */
    bool period_is_busy;
};

static const char *level_name(enum log_level level)
{
    switch (level) {
    case LOG_ERROR:
        return "error";
    case LOG_WARNING:
        return "warning";
    default:
        return "info";
    }
}

static struct stored_event stored_form(const struct event *event)
{
    static const char *const kind_names[] = {[EVENT_KIND_PLAIN] = "event",
                                             [EVENT_KIND_ALARM] = "alarm",
                                             [EVENT_KIND_CLEARED] = "cleared",
                                             [EVENT_KIND_COMMAND] = "command",
                                             [EVENT_KIND_MODE] = "mode"};

    return (struct stored_event){
        .time_ms = event->time_ms,
        .kind = kind_names[event->kind],
        .level = level_name(event->level),
        .code = event->code,
        .subject = event->subject,
        .sender = event->sender,
        .message = event->message,
    };
}

static void set_unless_empty(json_t *json, const char *key, const char *text)
{
    if (text[0] != '\0')
        json_object_set_new(json, key, json_text(text));
}

static json_t *event_json(const struct stored_event *event)
{
    json_t *json = json_object();

    json_object_set_new(json, "time", json_string(timestamp_text(event->time_ms).text));
    json_object_set_new(json, "level", json_text(event->level));
    json_object_set_new(json, "message", json_text(event->message));
    json_object_set_new(json, "kind", json_text(event->kind));
    set_unless_empty(json, "code", event->code);
    set_unless_empty(json, "subject", event->subject);
    set_unless_empty(json, "by", event->sender);
    return json;
}

char *event_payload(const struct event *event)
{
    struct stored_event stored = stored_form(event);

    return json_finish(event_json(&stored));
}

/* An event that was held back goes before those that came after it. One from before a longer step of the clock
 * keeps its place. */
static size_t place_in_latest(const struct event_log *log, int64_t time_ms)
{
    size_t place = json_array_size(log->latest);

    for (; place > 0; place--) {
        const char *text = json_string_value(json_object_get(json_array_get(log->latest, place - 1), "time"));
        int64_t other_ms;
        bool has_offset;
        if (!timestamp_parse(text, &other_ms, &has_offset) || other_ms <= time_ms ||
            other_ms > time_ms + QUARTER_HOUR_MS)
            break;
    }
    return place;
}

static void add_to_latest(void *context, const struct stored_event *event)
{
    struct event_log *log = context;

    json_array_insert_new(log->latest, place_in_latest(log, event->time_ms), event_json(event));
    if (json_array_size(log->latest) > LATEST_COUNT)
        json_array_remove(log->latest, 0);
    log->revision++;
}

struct event_log *event_log_open(struct database *database)
{
    struct event_log *log = NEW(struct event_log);

    log->database = database;
    log->latest = json_array();
    if (database)
        database_read_last_events(database, LATEST_COUNT, add_to_latest, log);
    return log;
}

static void enter(struct event_log *log, const struct event *event, int left_out_count)
{
    struct stored_event stored = stored_form(event);

    char message[sizeof event->message + 64];
    if (left_out_count > 0) {
        snprintf(message, sizeof message, "%s (%d more before it are left out)", event->message, left_out_count);
        stored.message = message;
    }

    log->busy_periods += !log->period_is_busy;
    log->period_is_busy = true;

    add_to_latest(log, &stored);
    if (log->database)
        database_put_event(log->database, &stored, log->busy_periods > MAX_PROMPT_PERIODS);
}

/* Enters each held event. A source that has none regains part of its burst. */
static void release_sources(struct event_log *log)
{
    int kept_count = 0;

    for (int i = 0; i < log->source_count; i++) {
        struct source *source = &log->sources[i];
        if (source->held_count > 0)
            enter(log, &source->last, source->held_count - 1);
        else
            source->spent--;

        source->held_count = 0;
        if (source->spent > 0) {
            log->sources[kept_count] = *source;
            kept_count++;
        }
    }
    log->source_count = kept_count;
}

void event_log_close(struct event_log *log)
{
    release_sources(log);

    json_decref(log->latest);
    free(log->sources);
    free(log);
}

void event_log_set_time(struct event_log *log, int64_t now_ms)
{
    int64_t quarter_ms = floor_to(now_ms, QUARTER_HOUR_MS);
    log->period_is_busy = false;
    if (quarter_ms == log->quarter_ms)
        return;

    log->quarter_ms = quarter_ms;
    log->busy_periods = 0;
    release_sources(log);
}

static enum event_kind source_kind(const struct event *event)
{
    return event->kind == EVENT_KIND_CLEARED ? EVENT_KIND_ALARM : event->kind;
}

static bool have_same_source(const struct event *event, const struct event *other)
{
    if (source_kind(event) != source_kind(other))
        return false;
    if (event->kind == EVENT_KIND_MODE || event->kind == EVENT_KIND_COMMAND)
        return true;

    return strcmp(event->code, other->code) == 0 && strcmp(event->subject, other->subject) == 0;
}

static struct source *find_or_add_source(struct event_log *log, const struct event *event)
{
    for (int i = 0; i < log->source_count; i++)
        if (have_same_source(event, &log->sources[i].last))
            return &log->sources[i];

    RESERVE(log->sources, log->source_capacity, log->source_count + 1);
    log->sources[log->source_count] = (struct source){0};
    log->source_count++;
    return &log->sources[log->source_count - 1];
}

void event_log_add(struct event_log *log, const struct event *event)
{
    /* The log must show every command that was carried out. Each of those is a write to the flash anyway. */
    if (event->kind == EVENT_KIND_COMMAND && strcmp(event->code, EVENT_CODE_REFUSED) != 0) {
        enter(log, event, 0);
        return;
    }

    struct source *source = find_or_add_source(log, event);
    source->last = *event;
    if (source->spent == SOURCE_BURST) {
        source->held_count++;
        return;
    }

    source->spent++;
    enter(log, event, 0);
}

int64_t event_log_revision(const struct event_log *log)
{
    return log->revision;
}

char *event_log_latest(const struct event_log *log)
{
    return json_dumps(log->latest, JSON_STYLE);
}
