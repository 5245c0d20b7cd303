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
};

static int find(const struct alarms *alarms, enum alarm_code code, const char *subject)
{
    for (int i = 0; i < alarms->count; i++)
        if (alarms->active[i].code == code && !strncmp(alarms->active[i].subject, subject, SUBJECT_SIZE - 1))
            return i;
    return -1;
}

bool alarm_is_active(const struct alarms *alarms, enum alarm_code code, const char *subject)
{
    return find(alarms, code, subject) >= 0;
}

void event_add(struct alarms *alarms, enum log_level level, const char *format, ...)
{
    RESERVE(alarms->events, alarms->event_capacity, alarms->event_count + 1);
    struct event *event = &alarms->events[alarms->event_count++];
    event->level = level;
    event->time_ms = alarms->now_ms;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(event->message, sizeof event->message, format, arguments);
    va_end(arguments);
}

void alarm_set(struct alarms *alarms, enum alarm_code code, const char *subject, bool active, const char *format,
               ...)
{
    int index = find(alarms, code, subject);
    if (active == (index >= 0))
        return;
    alarms->changed = true;
    if (!active) {
        event_add(alarms, LOG_INFO, "alarm %s cleared: %s", alarm_kinds[code].name, subject);
        memmove(alarms->active + index, alarms->active + index + 1,
                (size_t)(--alarms->count - index) * sizeof(struct alarm));
        return;
    }
    RESERVE(alarms->active, alarms->capacity, alarms->count + 1);
    struct alarm *alarm = &alarms->active[alarms->count++];
    *alarm = (struct alarm){.code = code, .since_ms = alarms->now_ms};
    snprintf(alarm->subject, sizeof alarm->subject, "%s", subject);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(alarm->message, sizeof alarm->message, format, arguments);
    va_end(arguments);
    event_add(alarms, alarm_kinds[code].critical ? LOG_ERROR : LOG_WARNING, "alarm %s: %s", alarm_kinds[code].name,
              alarm->message);
}

void alarms_release(struct alarms *alarms)
{
    free(alarms->active);
    free(alarms->events);
    *alarms = (struct alarms){0};
}
