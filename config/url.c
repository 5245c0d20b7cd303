#include "config/url.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

bool url_parse(const char *text, const char *scheme, int default_port, struct url *url)
{
    size_t length = strlen(scheme);
    if (strncasecmp(text, scheme, length) != 0 || strncmp(text + length, "://", 3) != 0)
        return false;
    text += length + 3;
    bool bracketed = *text == '[';
    text += bracketed;
    for (length = 0; isalnum((unsigned char)*text) || (*text && strchr(bracketed ? ":.%" : ".-_", *text)); text++) {
        if (length + 1 == sizeof url->host)
            return false;
        url->host[length++] = (char)tolower((unsigned char)*text);
    }
    url->host[length] = '\0';
    if (!length || (bracketed && *text++ != ']'))
        return false;
    long port = default_port;
    if (*text == ':' && isdigit((unsigned char)text[1])) {
        char *end;
        port = strtol(text + 1, &end, 10);
        text = end;
    }
    url->port = (int)port;
    return port >= 1 && port <= 65535 && (!*text || !strcmp(text, "/"));
}

bool url_parse_broker(const char *text, struct url *url)
{
    enum { MQTT_PORT = 1883 };
    return url_parse(text, "mqtt", MQTT_PORT, url) || url_parse(text, "tcp", MQTT_PORT, url);
}
