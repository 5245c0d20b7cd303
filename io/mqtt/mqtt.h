/* The connection to the broker, kept up by its own thread. No call here waits for the network, except mqtt_close().
 */
#ifndef RHEMS_IO_MQTT_MQTT_H
#define RHEMS_IO_MQTT_MQTT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "config/url.h"

enum { MQTT_MAX_BYTES = 256 << 10, MQTT_MAX_WAITING = 256 };

struct mqtt;

/* Publishes a retained "online" on <prefix>/status at each connection, and leaves "offline" as the will.
 * url_parse_broker() must accept the URL. The prefix is also the client id. `subscriptions` are subtopics, end in
 * NULL and must outlive it. Removes http_proxy from the environment. */
struct mqtt *mqtt_open(const struct broker_settings *settings, const char *const *subscriptions);

/* Takes ownership of `payload`, from malloc. Only a topic's newest payload is kept while it waits. A retained one
 * is sent at QoS 1 and again at each reconnection; any other at QoS 0, and is dropped while disconnected. */
void mqtt_publish(struct mqtt *mqtt, const char *subtopic, char *payload, bool retained);

/* The same for a retained topic outside the prefix. */
void mqtt_publish_outside(struct mqtt *mqtt, const char *topic, char *payload);

/* Copies a letter: a message that goes out in its turn, at least once. False if too many wait. */
bool mqtt_send(struct mqtt *mqtt, const char *subtopic, const char *payload, int64_t ticket);

/* The greatest ticket of a letter that the broker has acknowledged. */
int64_t mqtt_delivered(struct mqtt *mqtt);

/* A payload longer than MQTT_MAX_BYTES is cut to one byte more. */
struct mqtt_message {
    char *subtopic, *payload;
    size_t length;
    bool retained;
    int64_t ticket;
    struct mqtt_message *next;
};

/* The oldest that has come in, or NULL. The caller frees it with free(). */
struct mqtt_message *mqtt_receive(struct mqtt *mqtt);

/* How many came while too many waited, since the last call. */
int mqtt_take_overflow(struct mqtt *mqtt);

bool mqtt_connected(struct mqtt *mqtt);

/* Publishes what waits and then "offline", within three seconds. */
void mqtt_close(struct mqtt *mqtt);

#endif
