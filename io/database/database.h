/* What outlives the process: quarter-hour history, documents by name, and an outbox. One SQLite file holds it.
 *
 * Writing only queues; a thread commits, and tries again while the disk refuses. Reading waits for the disk, so it
 * is for starting up. */
#ifndef RHEMS_IO_DATABASE_DATABASE_H
#define RHEMS_IO_DATABASE_DATABASE_H

#include <jansson.h>
#include <stdbool.h>
#include <stdint.h>

struct database;

struct database_health {
    bool failing;
    char cause[288];
    char set_aside[256]; /* where a damaged file was moved to; empty if none was */
    int64_t committed;   /* the greatest ticket that is safely on disk */
};

/* NULL only if another process has the folder. Any other trouble shows in the health. History is kept for
 * `keep_ms`. */
struct database *database_open(const char *folder, int64_t keep_ms);

/* For looking at a store that a daemon may be using. NULL if there is none; `health` says if that is a fault. */
struct database *database_open_to_read(const char *folder, struct database_health *health);

/* Commits what waits. */
void database_close(struct database *store);
struct database_health database_health(struct database *store);

struct stored_value {
    const char *track;
    int64_t time_ms;
    double value;
    bool measured; /* otherwise it came from a data file */
};

/* In order of time, from `from_ms` and before `to_ms`. */
void database_read_history(struct database *store, int64_t from_ms, int64_t to_ms,
                           void (*visit)(void *context, const struct stored_value *value), void *context);

/* Evenly spaced values; NAN is skipped. They are copied. Values that were not measured never replace those that
 * were. */
void database_put_history(struct database *store, const char *track, int64_t first_ms, int64_t step_ms,
                          const float *values, int count, bool measured);

/* A new reference. NULL if there is no such document, or `store` is NULL. */
json_t *database_read_document(struct database *store, const char *name);

/* Takes ownership of `body`, from malloc. Returns a ticket. */
int64_t database_put_document(struct database *store, const char *name, char *body);

/* The outbox. Ids are positive, and letters are read in their order. */
void database_put_message(struct database *store, int64_t id, const char *topic, const char *body);
void database_drop_message(struct database *store, int64_t id);
void database_read_messages(struct database *store,
                            void (*visit)(void *context, int64_t id, const char *topic, const char *body),
                            void *context);

/* Has all that was put so far written, in one transaction. */
void database_commit(struct database *store);

#endif
