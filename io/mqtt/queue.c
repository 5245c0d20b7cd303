#include "io/mqtt/queue.h"

#include <stdlib.h>
#include <string.h>

#include "common/memory.h"

enum { MAX_WAITING_BYTES = 4 << 20 };

/* The message and its two texts are one allocation, so that one free() releases them. */
static struct mqtt_message *create_message(const char *subtopic, const void *payload, size_t length)
{
    size_t subtopic_size = strlen(subtopic) + 1;
    struct mqtt_message *message = memory_alloc(sizeof *message + subtopic_size + length + 1, 1);
    message->subtopic = (char *)(message + 1);
    message->payload = message->subtopic + subtopic_size;
    message->length = length;

    memcpy(message->subtopic, subtopic, subtopic_size);
    if (length > 0)
        memcpy(message->payload, payload, length);
    return message;
}

struct mqtt_message *queue_add(struct queue *queue, const char *subtopic, const void *payload, size_t length)
{
    if (queue->count == MQTT_MAX_WAITING || queue->bytes > MAX_WAITING_BYTES)
        return NULL;

    struct mqtt_message *message = create_message(subtopic, payload, length);
    if (queue->first)
        queue->last->next = message;
    else
        queue->first = message;

    queue->last = message;
    queue->count++;
    queue->bytes += length;
    return message;
}

struct mqtt_message *queue_take(struct queue *queue)
{
    struct mqtt_message *message = queue->first;
    if (!message)
        return NULL;

    queue->first = message->next;
    queue->count--;
    queue->bytes -= message->length;
    return message;
}

void queue_clear(struct queue *queue)
{
    while (queue->first)
        free(queue_take(queue));
}
