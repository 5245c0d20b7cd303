/* A first-in, first-out queue of up to MQTT_MAX_WAITING messages and about 4 MB. It starts as {0}, and has no lock.
 * Private to io/mqtt/. */
#ifndef RHEMS_IO_MQTT_QUEUE_H
#define RHEMS_IO_MQTT_QUEUE_H

#include "io/mqtt/mqtt.h"

struct queue {
    struct mqtt_message *first;
    struct mqtt_message *last;
    int count;
    size_t bytes; /* of the payloads */
};

/* Adds a copy of the subtopic and payload. Returns the new message, or NULL if the queue is full. */
struct mqtt_message *queue_add(struct queue *queue, const char *subtopic, const void *payload, size_t length);

/* Removes the oldest message, which the caller frees with free(). NULL if there is none. */
struct mqtt_message *queue_take(struct queue *queue);

void queue_clear(struct queue *queue);

#endif
