/* Messages in their order, up to MQTT_MAX_WAITING and 4 MB. It starts as {0}. Private to io/mqtt/. */
#ifndef RHEMS_IO_MQTT_QUEUE_H
#define RHEMS_IO_MQTT_QUEUE_H

#include "io/mqtt/mqtt.h"

struct queue {
    struct mqtt_message *first, *last;
    int count;
    size_t bytes;
};

/* Copies the subtopic, and `message.length` bytes of the payload. False if it is full. */
bool queue_add(struct queue *queue, const char *subtopic, const void *payload, struct mqtt_message message);

/* The oldest, to be freed; or NULL. */
struct mqtt_message *queue_take(struct queue *queue);

#endif
