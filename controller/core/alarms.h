/* Alarms, which stay active for as long as their cause lasts, and events, which are reported once. docs/ has each
 * alarm's meaning. */
#ifndef RHEMS_CONTROLLER_CORE_ALARMS_H
#define RHEMS_CONTROLLER_CORE_ALARMS_H

#include "common/log.h"
#include "common/timestamp.h"

/* A code's number gives its address in the SCADA map, so a new code goes at the end. */
enum alarm_code {
    ALARM_STALE_READING,
    ALARM_DEVICE,
    ALARM_BROKER,
    ALARM_STORE,
    ALARM_SOLVER,
    ALARM_NO_PLAN,
    ALARM_PLAN_OLD,
    ALARM_GAVE_WAY,
    ALARM_PRICE_MISSING,
    ALARM_TRIPPED,
    ALARM_START_FAILED,
    ALARM_STOP_FAILED,
    ALARM_NOT_FOLLOWING,
    ALARM_LOCAL,
    ALARM_FAULT,
    ALARM_FROZEN,
    ALARM_ISLAND,
    ALARM_LOAD_SHED,
    ALARM_CLOCK,
    ALARM_STORE_DAMAGED,
    ALARM_SITE_FILE,
    ALARM_DATA,
    ALARM_SOC_RANGE,
    ALARM_SHORTAGE,
    ALARM_SURPLUS,
    ALARM_LIMIT_EXCEEDED,
    ALARM_HUNTING,
    ALARM_BLACKOUT,
    ALARM_SUPPLY,
    ALARM_SCADA,
    ALARM_DRIFT,
    ALARM_CODE_COUNT,
};

struct alarm_kind {
    const char *name;
    bool critical;
};

extern const struct alarm_kind alarm_kinds[ALARM_CODE_COUNT];

enum { MESSAGE_SIZE = 320, SUBJECT_SIZE = 192, SENDER_SIZE = 128 };

struct alarm {
    enum alarm_code code;
    char subject[SUBJECT_SIZE]; /* an asset, point or device */
    int64_t since_ms;
    bool acknowledged;
    char message[MESSAGE_SIZE];
};

enum event_kind { EVENT_KIND_PLAIN, EVENT_KIND_ALARM, EVENT_KIND_CLEARED, EVENT_KIND_COMMAND, EVENT_KIND_MODE };

/* The code of a command that was accepted is its name. */
#define EVENT_CODE_REFUSED "refused"

/* What an event is about. docs/record.md lists the codes, which are released names. */
struct event_tag {
    enum event_kind kind;
    const char *code;             /* a constant */
    const char *subject, *sender; /* or NULL */
};

#define PLAIN_EVENT(code, subject) ((struct event_tag){EVENT_KIND_PLAIN, (code), (subject), NULL})

struct event {
    enum log_level level;
    int64_t time_ms;
    enum event_kind kind;
    const char *code;
    char subject[SUBJECT_SIZE], sender[SENDER_SIZE]; /* each may be empty */
    char message[MESSAGE_SIZE + 48];
};

/* It starts as {0}. Anyone may read it, but only the functions below change it. */
struct alarms {
    int64_t now_ms; /* stamps what is raised */
    struct alarm *active;
    struct event *events;
    int count, capacity, event_count, event_capacity;
    int64_t revision; /* counts the changes of the active list */
};

void alarms_set_time(struct alarms *alarms, int64_t now_ms);
void alarms_release(struct alarms *alarms);

/* Raises or clears an alarm. The message is fixed when it is raised, and each change is also an event. */
void alarm_set(struct alarms *alarms, enum alarm_code code, const char *subject, bool active, const char *format,
               ...) PRINTF_LIKE(5);
void alarm_clear(struct alarms *alarms, enum alarm_code code, const char *subject);
bool alarm_is_active(const struct alarms *alarms, enum alarm_code code, const char *subject);

/* Acknowledges the active alarms with this code's name, of one subject or, for NULL, of any. False if there are
 * none. */
bool alarms_acknowledge(struct alarms *alarms, const char *code, const char *subject, const char *sender);

void event_add(struct alarms *alarms, enum log_level level, struct event_tag tag, const char *format, ...)
    PRINTF_LIKE(4);

/* The core's caller does this once it has passed the events on. */
void alarms_clear_events(struct alarms *alarms);

#endif
