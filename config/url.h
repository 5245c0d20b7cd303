/* Addresses of the form scheme://host[:port]. An IPv6 host stands in brackets. */
#ifndef RHEMS_CONFIG_URL_H
#define RHEMS_CONFIG_URL_H

#include "common/memory.h"
#include "config/point.h"

struct url {
    char host[256];
    int port;
    bool secure; /* of a broker: over TLS */
};

/* All but `url` and `prefix` may be NULL. */
struct broker_settings {
    const char *url, *prefix;
    const char *username, *password_file, *ca_file, *cert_file, *key_file;
    bool home_assistant;
};

bool url_parse(const char *text, const char *scheme, int default_port, struct url *url);

/* mqtt:// or mqtts://, or tcp:// and ssl:// as their synonyms. */
bool url_parse_broker(const char *text, struct url *url);

/* tcp://host:port, rtu+tcp://host:port or rtu://PATH?baud=19200&parity=even&stop=1. Sets the device's endpoint, and
 * returns NULL or what is wrong. */
const char *url_parse_modbus(struct arena *arena, const char *text, struct device *device);

#endif
