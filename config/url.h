/* Addresses of the form scheme://host[:port]. An IPv6 host stands in brackets. */
#ifndef RHEMS_CONFIG_URL_H
#define RHEMS_CONFIG_URL_H

#include <stdbool.h>

struct url {
    char host[256];
    int port;
};

bool url_parse(const char *text, const char *scheme, int default_port, struct url *url);

/* mqtt://, or tcp:// as its synonym. */
bool url_parse_broker(const char *text, struct url *url);

#endif
