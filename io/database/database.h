/* What outlives the process, in one SQLite file: the history that forecasts learn from, the record of the plant,
 * events, JSON documents by name, and an outbox of MQTT messages.
 *
 * The calls that write only queue a change. A thread commits the changes, and tries again while the disk refuses
 * them. The calls that read wait for the disk, so they are meant for start-up. */
#ifndef RHEMS_IO_DATABASE_DATABASE_H
#define RHEMS_IO_DATABASE_DATABASE_H

#include <jansson.h>
#include <stdbool.h>
#include <stdint.h>

struct database;

enum { STATE_FOLDER_MODE = 0750 };

/* The record is kept for two years and a month, so that a month can be compared with the same one two years before.
 * A site whose file would grow larger than the limit keeps less. */
enum { DATABASE_RECORD_DAYS = 762, DATABASE_MAX_BYTES = 250000000, DATABASE_MAX_EVENTS = 100000 };

/* While a saved state has not been taken in, nothing is written: changes only wait in the queue. */
enum state_access {
    STATE_TAKEN_IN,
    STATE_UNREADABLE, /* It is tried again and again. */
    STATE_READABLE,   /* It was unreadable, and now waits for database_take_in_state(). */
};

struct database_health {
    enum state_access state_access;
    bool failing;
    char cause[288];
    char set_aside[256]; /* where a damaged file was moved to; empty if none was */
    int64_t committed;   /* Each queued change gets a rising ticket. This is the greatest that is safely on disk. */
};

/* Returns NULL only if another process has the folder. Any other trouble shows in the health. History is kept for
 * `keep_ms`. */
struct database *database_open(const char *folder, int64_t keep_ms);

/* Opens a database that a daemon may be using. Returns NULL if it cannot. `health` then says why, unless there
 * simply is no database. */
struct database *database_open_to_read(const char *folder, struct database_health *health);

/* Commits what is queued. It accepts NULL. */
void database_close(struct database *database);

struct database_health database_health(struct database *database);

struct saved_document {
    json_t *json;           /* NULL if there is none */
    bool control_suspended; /* as last given to database_put_state(), even if that state itself was lost */
};

/* Hands over the state of an earlier run, once, and allows writing. The documents and messages that were queued
 * before are dropped, because they were made without knowledge of the saved ones. The state must not be unreadable.
 */
struct saved_document database_take_in_state(struct database *database);

/* Queues the state, as database_put_document() does. */
int64_t database_put_state(struct database *database, char *body, bool control_suspended);

struct history_value {
    const char *track; /* the name of its time series */
    int64_t time_ms;
    double value;
    bool measured; /* If not, it was calculated or came from a data file. */
};

typedef void (*history_visitor)(void *context, const struct history_value *value);

/* Visits the values from `from_ms` and before `to_ms`, in order of time: those of the forecasts' history and those
 * of the record. */
void database_read_history(struct database *database, int64_t from_ms, int64_t to_ms, history_visitor visit,
                           void *context);

/* The same, without the record. */
void database_read_forecast_history(struct database *database, int64_t from_ms, int64_t to_ms,
                                    history_visitor visit, void *context);

/* Queues a copy of evenly spaced values; NAN is skipped. A measured value is never replaced by one that was not
 * measured. */
void database_put_history(struct database *database, const char *track, int64_t first_ms, int64_t step_ms,
                          const float *values, int count, bool measured);

/* Queues a copy of one quarter hour of the record; NAN is absent, and the values' own times are ignored. It takes
 * least room if the same tracks are given in the same order each time. */
void database_put_record(struct database *database, int64_t time_ms, const struct history_value *values, int count);

/* Narrows a span to the first and the last quarter hour of the record that begin in it. False if there are none. */
bool database_find_record(struct database *database, int64_t *from_ms, int64_t *to_ms);

/* docs/record.md lists the kinds and codes. A text that is absent is "". */
struct stored_event {
    int64_t time_ms;
    const char *kind; /* event, alarm, cleared, command or mode */
    const char *level, *code, *subject, *sender, *message;
};

typedef void (*event_visitor)(void *context, const struct stored_event *event);

/* Visits the events from `from_ms` and before `to_ms`, in order of time. */
void database_read_events(struct database *database, int64_t from_ms, int64_t to_ms, event_visitor visit,
                          void *context);

/* Visits the events that were stored last, in the order in which they were stored. */
void database_read_last_events(struct database *database, int count, event_visitor visit, void *context);

/* Queues a copy. An event that may wait is no reason for a commit, and goes with the next one. */
void database_put_event(struct database *database, const struct stored_event *event, bool may_wait);

/* Returns a new reference. NULL if there is no such document, or if `database` is NULL. */
json_t *database_read_document(struct database *database, const char *name);

/* Takes ownership of `body`, which is from malloc; NULL changes nothing. Returns the change's ticket. */
int64_t database_put_document(struct database *database, const char *name, char *body);

/* The outbox. Ids are positive, and messages are read in the order of their ids. `may_wait` is as for an event. */
void database_put_message(struct database *database, int64_t id, const char *topic, const char *body,
                          bool may_wait);
void database_drop_message(struct database *database, int64_t id, bool may_wait);

typedef void (*message_visitor)(void *context, int64_t id, const char *topic, const char *body);
void database_read_messages(struct database *database, message_visitor visit, void *context);

/* Asks the thread to write all queued changes, in one transaction. It does not wait. */
void database_commit(struct database *database);

#endif
