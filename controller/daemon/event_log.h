/* The log of events: it stores them in the database, and keeps the latest for the `events` topic.
 *
 * A source is one alarm, the mode, the refused commands, or one code and subject. A source that keeps making events
 * gets one entry in each quarter hour: its last event, with a count of those that were left out. So it neither
 * wears the flash nor hides the others, and the log still ends with the right state. */
#ifndef RHEMS_CONTROLLER_DAEMON_EVENT_LOG_H
#define RHEMS_CONTROLLER_DAEMON_EVENT_LOG_H

#include "controller/core/alarms.h"
#include "io/database/database.h"

struct event_log;

/* Begins with the latest events of an earlier run. The database may be NULL. */
struct event_log *event_log_open(struct database *database);

/* Stores the events that are held back. */
void event_log_close(struct event_log *log);

void event_log_add(struct event_log *log, const struct event *event);

/* Call it in each period, before that period's events are added. */
void event_log_set_time(struct event_log *log, int64_t now_ms);

/* It rises whenever the latest events change. */
int64_t event_log_revision(const struct event_log *log);

/* The payload of the `events` topic. The caller frees it. */
char *event_log_latest(const struct event_log *log);

/* The payload of the `event` topic. The caller frees it. */
char *event_payload(const struct event *event);

#endif
