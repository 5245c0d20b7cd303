/* The connection to the broker, kept up by its own thread. No call here waits for the network, except mqtt_close().
 */
#ifndef RHEMS_IO_MQTT_H
#define RHEMS_IO_MQTT_H

#include <stdbool.h>

struct mqtt;

/* Publishes a retained "online" on <prefix>/status at each connection, and leaves "offline" as the will.
 * url_parse_broker() must accept the URL. The prefix is also the client id. Removes http_proxy from the
 * environment. */
struct mqtt *mqtt_open(const char *url, const char *prefix);

/* Takes ownership of `payload`, from malloc. Only a topic's newest payload is kept while it waits. A retained one
 * is sent at QoS 1 and again at each reconnection; any other at QoS 0, and is dropped while disconnected. */
void mqtt_publish(struct mqtt *mqtt, const char *subtopic, char *payload, bool retained);

bool mqtt_connected(struct mqtt *mqtt);

/* Publishes what waits and then "offline", within three seconds. */
void mqtt_close(struct mqtt *mqtt);

#endif
