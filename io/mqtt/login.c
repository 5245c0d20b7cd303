#include "io/mqtt/login.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "common/log.h"

enum { KEEP_ALIVE_S = 15, CONNECT_TIMEOUT_S = 5, MAX_RETRY_S = 8 };

static const char *kept(struct arena *arena, const char *text)
{
    return text ? arena_printf(arena, "%s", text) : NULL;
}

struct login login_create(struct arena *arena, const struct broker_settings *settings)
{
    struct url broker;
    if (!url_parse_broker(settings->url, &broker))
        abort(); /* against the contract */
    return (struct login){arena_printf(arena, strchr(broker.host, ':') ? "%s://[%s]:%d" : "%s://%s:%d",
                                       broker.secure ? "ssl" : "tcp", broker.host, broker.port),
                          broker.secure,
                          {.username = kept(arena, settings->username),
                           .password_file = kept(arena, settings->password_file),
                           .ca_file = kept(arena, settings->ca_file),
                           .cert_file = kept(arena, settings->cert_file),
                           .key_file = kept(arena, settings->key_file)}};
}

/* Called for the first attempt only. Paho goes on trying by itself. */
static void on_connect_failed(void *context, MQTTAsync_failureData *failure)
{
    static const char *const refusals[] = {"it does not speak MQTT 3.1.1", "it refuses the client id",
                                           "it is out of service", "it refuses the user name or password",
                                           "it does not authorise this client"};
    const struct login *login = context;
    bool refused = failure && failure->code >= 1 && failure->code <= COUNT_OF(refusals);
    log_message(LOG_WARNING, "cannot connect to the broker at %s: %s; still trying", login->address,
                refused ? refusals[failure->code - 1]
                        : (login->secure ? "no answer, or a certificate is not trusted or is for another host"
                                         : "no answer"));
}

/* Its first line. False, after saying why, if it cannot be read. */
static bool read_password(const char *path, char *password, int size)
{
    FILE *file = fopen(path, "re");
    bool read = file && fgets(password, size, file);
    if (!read)
        log_message(LOG_ERROR, "%s: cannot read the broker's password: %s", path,
                    file ? "it is empty" : strerror(errno));
    if (file)
        fclose(file);
    password[read ? strcspn(password, "\r\n") : 0] = '\0';
    return read;
}

static MQTTAsync_SSLOptions tls_options(const struct broker_settings *settings)
{
    MQTTAsync_SSLOptions tls = MQTTAsync_SSLOptions_initializer;
    tls.enableServerCertAuth = 1;
    tls.verify = 1; /* without it, Paho takes a certificate for any host */
    tls.trustStore = settings->ca_file;
    tls.disableDefaultTrustStore = settings->ca_file != NULL;
    tls.keyStore = settings->cert_file;
    tls.privateKey = settings->key_file;
    return tls;
}

int login_connect(struct login *login, MQTTAsync client, const char *will_topic)
{
    MQTTAsync_willOptions will = MQTTAsync_willOptions_initializer;
    will.topicName = will_topic;
    will.message = "offline";
    will.retained = will.qos = 1;
    MQTTAsync_connectOptions options = MQTTAsync_connectOptions_initializer;
    MQTTAsync_SSLOptions tls = tls_options(&login->settings);
    char password[1024];
    options.ssl = login->secure ? &tls : NULL;
    options.username = login->settings.username;
    if (login->settings.password_file && read_password(login->settings.password_file, password, sizeof password))
        options.password = password;
    options.will = &will;
    options.MQTTVersion = MQTTVERSION_3_1_1;
    options.keepAliveInterval = KEEP_ALIVE_S;
    options.connectTimeout = CONNECT_TIMEOUT_S;
    options.automaticReconnect = 1;
    options.maxRetryInterval = MAX_RETRY_S;
    options.onFailure = on_connect_failed;
    options.context = login;
    return MQTTAsync_connect(client, &options);
}
