#include "io/mqtt/queue.h"

#include <string.h>

#include "common/memory.h"

enum { MAX_WAITING_BYTES = 4 << 20 };

bool queue_add(struct queue *queue, const char *subtopic, const void *payload, struct mqtt_message message)
{
    if (queue->count == MQTT_MAX_WAITING || queue->bytes > MAX_WAITING_BYTES)
        return false;
    size_t name_size = strlen(subtopic) + 1;
    struct mqtt_message *added = memory_alloc(sizeof message + name_size + message.length + 1, 1);
    *added = message;
    added->subtopic = memcpy(added + 1, subtopic, name_size);
    added->payload = memcpy(added->subtopic + name_size, message.length ? payload : "", message.length);
    *(queue->first ? &queue->last->next : &queue->first) = added;
    queue->last = added;
    queue->count++;
    queue->bytes += message.length;
    return true;
}

struct mqtt_message *queue_take(struct queue *queue)
{
    struct mqtt_message *first = queue->first;
    if (first) {
        queue->first = first->next;
        queue->count--;
        queue->bytes -= first->length;
    }
    return first;
}
