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
    enum { MQTT_PORT = 1883, MQTTS_PORT = 8883 };
    bool secure = url_parse(text, "mqtts", MQTTS_PORT, url) || url_parse(text, "ssl", MQTTS_PORT, url),
         parsed = secure || url_parse(text, "mqtt", MQTT_PORT, url) || url_parse(text, "tcp", MQTT_PORT, url);
    url->secure = secure;
    return parsed;
}

static const char *parse_serial_setting(const char *setting, struct device *device)
{
    /* libmodbus takes any other rate for 9600, and says nothing. */
    static const char *const bauds[] = {"300",   "600",   "1200",  "2400",   "4800",   "9600",
                                        "19200", "38400", "57600", "115200", "230400", "460800"};
    const char *value = strchrnul(setting, '=') + !!strchr(setting, '=');
    if (!strncmp(setting, "baud=", strlen("baud="))) {
        device->baud = 0;
        for (int i = 0; i < COUNT_OF(bauds); i++)
            device->baud = strcmp(value, bauds[i]) ? device->baud : (int)strtol(value, NULL, 10);
        return device->baud ? NULL : "the baud rate must be a standard one from 300 to 460800";
    }
    if (!strncmp(setting, "parity=", strlen("parity="))) {
        device->parity = (char)toupper((unsigned char)*value);
        return !strcasecmp(value, "none") || !strcasecmp(value, "even") || !strcasecmp(value, "odd")
                   ? NULL
                   : "the parity is none, even or odd";
    }
    device->stop_bits = *value - '0';
    return !strcmp(setting, "stop=1") || !strcmp(setting, "stop=2")
               ? NULL
               : "a serial line takes baud=, parity=, and stop=1 or 2";
}

const char *url_parse_modbus(struct arena *arena, const char *text, struct device *device)
{
    enum { MODBUS_PORT = 502, DEFAULT_BAUD = 19200 };
    struct url url;
    device->host = "";
    device->transport = url_parse(text, "tcp", MODBUS_PORT, &url) ? TRANSPORT_TCP : TRANSPORT_RTU_OVER_TCP;
    if (device->transport == TRANSPORT_TCP || url_parse(text, "rtu+tcp", MODBUS_PORT, &url)) {
        device->host = arena_printf(arena, "%s", url.host);
        device->port = url.port;
        return NULL;
    }
    if (strncasecmp(text, "rtu:///", strlen("rtu:///")) != 0)
        return "expected tcp://host:port, rtu+tcp://host:port or rtu:///dev/ttyUSB0?baud=19200&parity=even";
    char *rest = arena_printf(arena, "%s", text + strlen("rtu://"));
    device->transport = TRANSPORT_RTU;
    device->host = strsep(&rest, "?");
    device->baud = DEFAULT_BAUD;
    device->parity = 'E';
    device->stop_bits = 1;
    const char *wrong = NULL;
    while (rest && !wrong)
        wrong = parse_serial_setting(strsep(&rest, "&"), device);
    return wrong;
}
