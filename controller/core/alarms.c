#include "controller/core/alarms.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

const struct alarm_kind alarm_kinds[] = {
    [ALARM_STALE_READING] = {"stale_reading", false},
    [ALARM_DEVICE] = {"device", false},
    [ALARM_BROKER] = {"broker", false},
    [ALARM_STORE] = {"store", false},
    [ALARM_SOLVER] = {"solver", false},
    [ALARM_NO_PLAN] = {"no_plan", false},
    [ALARM_PLAN_OLD] = {"plan_old", false},
    [ALARM_GAVE_WAY] = {"gave_way", false},
    [ALARM_PRICE_MISSING] = {"price_missing", false},
    [ALARM_TRIPPED] = {"tripped", true},
    [ALARM_START_FAILED] = {"start_failed", true},
    [ALARM_STOP_FAILED] = {"stop_failed", true},
    [ALARM_NOT_FOLLOWING] = {"not_following", false},
    [ALARM_LOCAL] = {"local", false},
    [ALARM_FAULT] = {"fault", true},
    [ALARM_FROZEN] = {"frozen", false},
    [ALARM_ISLAND] = {"island", true},
    [ALARM_LOAD_SHED] = {"load_shed", true},
    [ALARM_CLOCK] = {"clock", false},
    [ALARM_STORE_DAMAGED] = {"store_damaged", false},
    [ALARM_SITE_FILE] = {"site_file", false},
    [ALARM_DATA] = {"data", false},
    [ALARM_SOC_RANGE] = {"soc_range", false},
    [ALARM_SHORTAGE] = {"shortage", true},
    [ALARM_SURPLUS] = {"surplus", true},
    [ALARM_LIMIT_EXCEEDED] = {"limit_exceeded", true},
    [ALARM_HUNTING] = {"hunting", false},
    [ALARM_BLACKOUT] = {"blackout", true},
    [ALARM_SUPPLY] = {"supply", true},
    [ALARM_SCADA] = {"scada", false},
    [ALARM_DRIFT] = {"drift", false},
};

enum { NOT_ACTIVE = -1 };

void alarms_set_time(struct alarms *alarms, int64_t now_ms)
{
    alarms->now_ms = now_ms;
}

void alarms_release(struct alarms *alarms)
{
    free(alarms->active);
    free(alarms->events);
    *alarms = (struct alarms){0};
}

static int find(const struct alarms *alarms, enum alarm_code code, const char *subject)
{
    for (int i = 0; i < alarms->count; i++) {
        const struct alarm *alarm = &alarms->active[i];
        if (alarm->code == code && strncmp(alarm->subject, subject, SUBJECT_SIZE - 1) == 0)
            return i;
    }
    return NOT_ACTIVE;
}

bool alarm_is_active(const struct alarms *alarms, enum alarm_code code, const char *subject)
{
    return find(alarms, code, subject) != NOT_ACTIVE;
}

void event_add(struct alarms *alarms, enum log_level level, struct event_tag tag, const char *format, ...)
{
    RESERVE(alarms->events, alarms->event_capacity, alarms->event_count + 1);
    struct event *event = &alarms->events[alarms->event_count];
    alarms->event_count++;

    event->level = level;
    event->time_ms = alarms->now_ms;
    event->kind = tag.kind;
    event->code = tag.code;
    snprintf(event->subject, sizeof event->subject, "%s", tag.subject ? tag.subject : "");
    snprintf(event->sender, sizeof event->sender, "%s", tag.sender ? tag.sender : "");

    va_list arguments;
    va_start(arguments, format);
    vsnprintf(event->message, sizeof event->message, format, arguments);
    va_end(arguments);
}

void alarms_clear_events(struct alarms *alarms)
{
    alarms->event_count = 0;
}

void alarm_clear(struct alarms *alarms, enum alarm_code code, const char *subject)
{
    int index = find(alarms, code, subject);
    if (index == NOT_ACTIVE)
        return;

    struct event_tag tag = {EVENT_KIND_CLEARED, alarm_kinds[code].name, subject, NULL};
    event_add(alarms, LOG_INFO, tag, "alarm %s cleared: %s", tag.code, subject);
    alarms->count--;
    alarms->revision++;

    size_t later_count = (size_t)(alarms->count - index);
    memmove(&alarms->active[index], &alarms->active[index + 1], later_count * sizeof *alarms->active);
}

void alarm_set(struct alarms *alarms, enum alarm_code code, const char *subject, bool active, const char *format,
               ...)
{
    if (!active) {
        alarm_clear(alarms, code, subject);
        return;
    }
    if (alarm_is_active(alarms, code, subject))
        return;

    RESERVE(alarms->active, alarms->capacity, alarms->count + 1);
    struct alarm *alarm = &alarms->active[alarms->count];
    alarms->count++;
    alarms->revision++;

    *alarm = (struct alarm){.code = code, .since_ms = alarms->now_ms};
    snprintf(alarm->subject, sizeof alarm->subject, "%s", subject);

    va_list arguments;
    va_start(arguments, format);
    vsnprintf(alarm->message, sizeof alarm->message, format, arguments);
    va_end(arguments);

    enum log_level level = alarm_kinds[code].critical ? LOG_ERROR : LOG_WARNING;
    struct event_tag tag = {EVENT_KIND_ALARM, alarm_kinds[code].name, subject, NULL};
    event_add(alarms, level, tag, "alarm %s: %s", tag.code, alarm->message);
}

bool alarms_acknowledge(struct alarms *alarms, const char *code, const char *subject, const char *sender)
{
    bool found = false;

    for (int i = 0; i < alarms->count; i++) {
        struct alarm *alarm = &alarms->active[i];
        bool same_subject = !subject || strcmp(alarm->subject, subject) == 0;
        if (strcmp(alarm_kinds[alarm->code].name, code) != 0 || !same_subject)
            continue;

        struct event_tag tag = {EVENT_KIND_PLAIN, "acknowledged", alarm->subject, sender};
        if (!alarm->acknowledged)
            event_add(alarms, LOG_INFO, tag, "alarm %s acknowledged: %s", code, alarm->subject);

        alarm->acknowledged = true;
        alarms->revision++;
        found = true;
    }
    return found;
}
