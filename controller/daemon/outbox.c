#include "controller/daemon/outbox.h"

#include <stdlib.h>
#include <string.h>

#include "common/clock.h"

/* A broker that is there answers sooner, so flash is written only in an outage. */
enum { STORE_AFTER_US = 2000000, MAX_HANDED = MQTT_MAX_WAITING / 2 };

static void remove_letter(struct outbox *outbox, int index)
{
    struct letter *letter = &outbox->letters[index];
    if (letter->stored)
        database_drop_message(outbox->store, letter->id);
    outbox->bytes -= strlen(letter->body);
    free(letter->topic);
    free(letter->body);
    memmove(letter, letter + 1, (size_t)(--outbox->count - index) * sizeof *letter);
}

static void append(struct outbox *outbox, struct letter letter)
{
    RESERVE(outbox->letters, outbox->capacity, outbox->count + 1);
    outbox->letters[outbox->count++] = letter;
    outbox->bytes += strlen(letter.body);
    outbox->last_id = letter.id;
}

static void restore(void *context, int64_t id, const char *topic, const char *body)
{
    append(context, (struct letter){id, 0, memory_text(topic), memory_text(body), true});
}

void outbox_open(struct outbox *outbox, struct database *store)
{
    *outbox = (struct outbox){.store = store};
    if (store)
        database_read_messages(store, restore, outbox);
}

static void store_older(struct outbox *outbox, int64_t before_us)
{
    for (int i = 0; i < outbox->count && outbox->store; i++) {
        struct letter *letter = &outbox->letters[i];
        if (!letter->stored && letter->added_us <= before_us) {
            database_put_message(outbox->store, letter->id, letter->topic, letter->body);
            letter->stored = true;
        }
    }
}

void outbox_close(struct outbox *outbox)
{
    store_older(outbox, INT64_MAX);
    for (int i = 0; i < outbox->count; i++) {
        free(outbox->letters[i].topic);
        free(outbox->letters[i].body);
    }
    free(outbox->letters);
}

void outbox_add(struct outbox *outbox, const char *topic, char *body)
{
    append(outbox, (struct letter){outbox->last_id + 1, clock_monotonic_us(), memory_text(topic), body, false});
    for (; outbox->count > OUTBOX_MAX_LETTERS || outbox->bytes > OUTBOX_MAX_BYTES; outbox->dropped++) {
        int index = 0;
        while (index < outbox->count && strcmp(outbox->letters[index].topic, "event") != 0)
            index++;
        remove_letter(outbox, index < outbox->count ? index : 0);
    }
}

void outbox_tend(struct outbox *outbox, struct mqtt *mqtt)
{
    for (int64_t delivered = mqtt_delivered(mqtt); outbox->count && outbox->letters[0].id <= delivered;)
        remove_letter(outbox, 0);
    bool connected = mqtt_connected(mqtt);
    for (int i = 0; i < outbox->count && i < MAX_HANDED && connected; i++) {
        const struct letter *letter = &outbox->letters[i];
        if (letter->id > outbox->handed_id && !mqtt_send(mqtt, letter->topic, letter->body, letter->id))
            break;
        outbox->handed_id = letter->id > outbox->handed_id ? letter->id : outbox->handed_id;
    }
    store_older(outbox, clock_monotonic_us() - (connected ? STORE_AFTER_US : 0));
}

void outbox_recall(struct outbox *outbox)
{
    outbox->handed_id = 0;
}
