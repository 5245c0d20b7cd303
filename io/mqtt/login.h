/* How the client reaches the broker and proves who it is. Private to io/mqtt/. */
#ifndef RHEMS_IO_MQTT_LOGIN_H
#define RHEMS_IO_MQTT_LOGIN_H

#include <MQTTAsync.h>

#include "common/memory.h"
#include "config/url.h"

struct login {
    const char *address; /* as Paho writes it */
    bool secure;
    struct broker_settings settings;
};

/* Copies what it needs of the settings. url_parse_broker() must accept their URL. */
struct login login_create(struct arena *arena, const struct broker_settings *settings);

/* Has Paho connect, and go on trying, with "offline" as the will. The login must outlive the client. */
int login_connect(struct login *login, MQTTAsync client, const char *will_topic);

#endif
