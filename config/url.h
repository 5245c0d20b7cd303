/* Addresses of the form scheme://host[:port]. An IPv6 host stands in brackets. */
#ifndef RHEMS_CONFIG_URL_H
#define RHEMS_CONFIG_URL_H

#include "common/memory.h"
#include "config/point.h"

struct url {
    char host[256];
    int port;
};

bool url_parse(const char *text, const char *scheme, int default_port, struct url *url);

/* mqtt://, or tcp:// as its synonym. */
bool url_parse_broker(const char *text, struct url *url);

/* tcp://host:port, rtu+tcp://host:port or rtu://PATH?baud=19200&parity=even&stop=1. Sets the device's endpoint, and
 * returns NULL or what is wrong. */
const char *url_parse_modbus(struct arena *arena, const char *text, struct device *device);

#endif
