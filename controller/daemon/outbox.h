/* A store-and-forward queue for the messages that must reach the broker: interval records and events.
 *
 * A message stays here until the broker acknowledges it. If that takes long, it is also saved in the database, so
 * that it survives a restart. */
#ifndef RHEMS_CONTROLLER_DAEMON_OUTBOX_H
#define RHEMS_CONTROLLER_DAEMON_OUTBOX_H

#include "io/database/database.h"
#include "io/mqtt/mqtt.h"

#define OUTBOX_EVENT_TOPIC "event"

enum { OUTBOX_MAX_MESSAGES = 10000, OUTBOX_MAX_BYTES = 4 << 20 };

struct outbox_message {
    int64_t id;       /* rises from message to message */
    int64_t added_us; /* on the monotonic clock */
    char *topic;
    char *body;
    bool is_saved;
};

/* Callers may read it. Only the functions below change it. */
struct outbox {
    struct database *database;       /* or NULL */
    struct outbox_message *messages; /* oldest first */
    int count, capacity;
    size_t body_bytes;
    int64_t last_added_id;
    int64_t last_sent_id; /* on the present connection */
    int64_t dropped_count;
};

/* Begins with the messages that an earlier run saved. `database` may be NULL. */
void outbox_open(struct outbox *outbox, struct database *database);

/* Saves the messages that are still waiting. */
void outbox_close(struct outbox *outbox);

/* Takes over `body`, from malloc. A full outbox drops its oldest event, or its oldest record if it has no event. */
void outbox_add(struct outbox *outbox, const char *topic, char *body);

/* Call each period. It removes the acknowledged messages, sends the next ones, and saves those that are late. */
void outbox_deliver(struct outbox *outbox, struct mqtt *mqtt);

/* Call when the connection closes. The next connection then sends every unacknowledged message again. */
void outbox_rewind(struct outbox *outbox);

#endif
