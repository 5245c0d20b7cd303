/* Records and events that must reach the broker. Those that it does not take at once are also kept in the store. */
#ifndef RHEMS_CONTROLLER_DAEMON_OUTBOX_H
#define RHEMS_CONTROLLER_DAEMON_OUTBOX_H

#include "io/database/database.h"
#include "io/mqtt/mqtt.h"

enum { OUTBOX_MAX_LETTERS = 10000, OUTBOX_MAX_BYTES = 4 << 20 };

struct letter {
    int64_t id, added_us;
    char *topic, *body;
    bool stored;
};

struct outbox {
    struct database *store; /* or NULL */
    struct letter *letters; /* oldest first */
    int count, capacity;
    size_t bytes;
    int64_t last_id, handed_id, dropped;
};

void outbox_open(struct outbox *outbox, struct database *store);

/* Stores whatever still waits. */
void outbox_close(struct outbox *outbox);

/* Takes ownership of `body`. Past the bound, the oldest event is dropped, or failing that the oldest record. */
void outbox_add(struct outbox *outbox, const char *topic, char *body);
void outbox_tend(struct outbox *outbox, struct mqtt *mqtt);

/* The connection is about to be closed: what it was handed must be handed to the next one again. */
void outbox_recall(struct outbox *outbox);

#endif
