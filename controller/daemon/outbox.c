#include "controller/daemon/outbox.h"

#include <stdlib.h>
#include <string.h>

#include "common/clock.h"
#include "common/memory.h"

enum {
    SAVE_DELAY_US = 2000000,              /* a working broker answers sooner, so only an outage wears the flash */
    MAX_IN_FLIGHT = MQTT_MAX_WAITING / 2, /* leaves room in the connection's queue for replies to commands */
};

static void append_message(struct outbox *outbox, struct outbox_message message)
{
    RESERVE(outbox->messages, outbox->capacity, outbox->count + 1);
    outbox->messages[outbox->count] = message;
    outbox->count++;

    outbox->body_bytes += strlen(message.body);
    outbox->last_added_id = message.id;
}

static void remove_message(struct outbox *outbox, int index, bool may_wait)
{
    struct outbox_message *message = &outbox->messages[index];
    if (message->is_saved)
        database_drop_message(outbox->database, message->id, may_wait);

    outbox->body_bytes -= strlen(message->body);
    free(message->topic);
    free(message->body);

    outbox->count--;
    memmove(message, message + 1, (size_t)(outbox->count - index) * sizeof *message);
}

static void restore_message(void *outbox, int64_t id, const char *topic, const char *body)
{
    struct outbox_message message = {
        .id = id,
        .topic = memory_strdup(topic),
        .body = memory_strdup(body),
        .is_saved = true,
    };
    append_message(outbox, message);
}

static void save_messages(struct outbox *outbox, int64_t added_until_us, bool may_wait)
{
    if (!outbox->database)
        return;

    for (int i = 0; i < outbox->count; i++) {
        struct outbox_message *message = &outbox->messages[i];
        if (!message->is_saved && message->added_us <= added_until_us) {
            database_put_message(outbox->database, message->id, message->topic, message->body, may_wait);
            message->is_saved = true;
        }
    }
}

void outbox_open(struct outbox *outbox, struct database *database)
{
    *outbox = (struct outbox){.database = database};
    if (database)
        database_read_messages(database, restore_message, outbox);
}

void outbox_close(struct outbox *outbox)
{
    save_messages(outbox, INT64_MAX, false);

    for (int i = 0; i < outbox->count; i++) {
        free(outbox->messages[i].topic);
        free(outbox->messages[i].body);
    }
    free(outbox->messages);
}

static int choose_message_to_drop(const struct outbox *outbox)
{
    for (int i = 0; i < outbox->count; i++) {
        if (strcmp(outbox->messages[i].topic, OUTBOX_EVENT_TOPIC) == 0)
            return i;
    }
    return 0;
}

void outbox_add(struct outbox *outbox, const char *topic, char *body)
{
    struct outbox_message message = {
        .id = outbox->last_added_id + 1,
        .added_us = clock_monotonic_us(),
        .topic = memory_strdup(topic),
        .body = body,
    };
    append_message(outbox, message);

    while (outbox->count > OUTBOX_MAX_MESSAGES || outbox->body_bytes > OUTBOX_MAX_BYTES) {
        remove_message(outbox, choose_message_to_drop(outbox), true);
        outbox->dropped_count++;
    }
}

static void send_next_messages(struct outbox *outbox, struct mqtt *mqtt)
{
    for (int i = 0; i < outbox->count && i < MAX_IN_FLIGHT; i++) {
        const struct outbox_message *message = &outbox->messages[i];
        if (message->id <= outbox->last_sent_id)
            continue;

        bool queued = mqtt_enqueue(mqtt, message->topic, message->body, message->id);
        if (!queued)
            return;

        outbox->last_sent_id = message->id;
    }
}

void outbox_deliver(struct outbox *outbox, struct mqtt *mqtt)
{
    int64_t acknowledged_id = mqtt_delivered(mqtt);
    while (outbox->count > 0 && outbox->messages[0].id <= acknowledged_id)
        remove_message(outbox, 0, false);

    if (mqtt_connected(mqtt)) {
        send_next_messages(outbox, mqtt);
        save_messages(outbox, clock_monotonic_us() - SAVE_DELAY_US, false);
    } else {
        /* A message goes with the commit of its quarter hour or of its entry in the event log. So an alarm that
         * chatters while the broker is away causes no more commits than otherwise. */
        save_messages(outbox, clock_monotonic_us(), true);
    }
}

void outbox_rewind(struct outbox *outbox)
{
    outbox->last_sent_id = 0;
}
