/* Only this module's thread calls Paho, and never with the lock held. Paho's callbacks only set flags. */
#include "io/mqtt.h"

#include <MQTTAsync.h>
#include <stdlib.h>
#include <string.h>

#include "common/log.h"
#include "config/url.h"
#include "io/thread.h"

enum {
    KEEP_ALIVE_S = 15,
    CONNECT_TIMEOUT_S = 5,
    LONGEST_RETRY_S = 8,
    RESEND_US = 200000,
    FLUSH_US = 1000000,
    FAREWELL_US = 2000000,
    CLOSING_US = 3000000,
};

/* A topic has one message in Paho's hands at most, so a broker that stops reading cannot make a queue grow. */
struct topic {
    struct mqtt *mqtt;
    const char *name, *subtopic;
    char *newest; /* from mqtt_publish(), not yet taken by the thread */
    char *taken;  /* the thread's own */
    bool retained, due, in_flight;
    struct topic *next;
};

struct mqtt {
    struct arena arena;
    const char *address, *prefix;
    MQTTAsync client;
    pthread_t thread;
    pthread_mutex_t lock;
    pthread_cond_t changed;
    struct topic *topics; /* status is the first */
    bool connected, closing, finished;
    int64_t closing_since_us;
};

static void unlock_and_wake(struct mqtt *mqtt)
{
    pthread_cond_broadcast(&mqtt->changed);
    pthread_mutex_unlock(&mqtt->lock);
}

static void set_connected(struct mqtt *mqtt, bool connected)
{
    pthread_mutex_lock(&mqtt->lock);
    mqtt->connected = connected;
    for (struct topic *topic = mqtt->topics; topic; topic = topic->next) {
        topic->in_flight = false;
        topic->due = topic->retained;
    }
    unlock_and_wake(mqtt);
}

static void on_connected(void *context, char *cause)
{
    (void)cause;
    set_connected(context, true);
}

static void on_connection_lost(void *context, char *cause)
{
    (void)cause;
    set_connected(context, false);
}

/* Called for the first attempt only. Paho goes on trying by itself. */
static void on_connect_failed(void *context, MQTTAsync_failureData *failure)
{
    static const char *const refusals[] = {"it does not speak MQTT 3.1.1", "it refuses the client id",
                                           "it is out of service", "it refuses the user name or password",
                                           "it does not authorise this client"};
    const struct mqtt *mqtt = context;
    bool refused = failure && failure->code >= 1 && failure->code <= COUNT_OF(refusals);
    log_message(LOG_WARNING, "cannot connect to the broker at %s: %s; still trying", mqtt->address,
                refused ? refusals[failure->code - 1] : "no answer");
}

static void on_disconnected(void *context, MQTTAsync_successData *success)
{
    (void)success;
    set_connected(context, false);
}

static void conclude_send(struct topic *topic, bool sent)
{
    pthread_mutex_lock(&topic->mqtt->lock);
    topic->in_flight = false;
    topic->due |= !sent && topic->retained;
    unlock_and_wake(topic->mqtt);
}

static void on_sent(void *context, MQTTAsync_successData *success)
{
    (void)success;
    conclude_send(context, true);
}

static void on_send_failed(void *context, MQTTAsync_failureData *failure)
{
    (void)failure;
    conclude_send(context, false);
}

/* The caller holds the lock. */
static void post(struct mqtt *mqtt, const char *subtopic, char *payload, bool retained)
{
    struct topic **place = &mqtt->topics;
    while (*place && strcmp((*place)->subtopic, subtopic) != 0)
        place = &(*place)->next;
    if (!*place) {
        *place = ARENA_ARRAY(&mqtt->arena, struct topic, 1);
        const char *name = arena_printf(&mqtt->arena, "%s/%s", mqtt->prefix, subtopic);
        **place = (struct topic){.mqtt = mqtt, .name = name, .subtopic = name + strlen(mqtt->prefix) + 1};
    }
    struct topic *topic = *place;
    free(topic->newest);
    topic->newest = payload;
    topic->retained = retained;
    topic->due = retained || mqtt->connected;
}

static void post_status(struct mqtt *mqtt, const char *status)
{
    post(mqtt, "status", memcpy(memory_alloc(strlen(status) + 1, 1), status, strlen(status)), true);
}

static bool send_topic(struct mqtt *mqtt, struct topic *topic)
{
    if (topic->newest) {
        free(topic->taken);
        topic->taken = topic->newest;
        topic->newest = NULL;
    }
    topic->due = false;
    topic->in_flight = true;
    bool retained = topic->retained;
    MQTTAsync_responseOptions response = MQTTAsync_responseOptions_initializer;
    response.onSuccess = on_sent;
    response.onFailure = on_send_failed;
    response.context = topic;
    pthread_mutex_unlock(&mqtt->lock);
    bool accepted = MQTTAsync_send(mqtt->client, topic->name, (int)strlen(topic->taken), topic->taken, retained,
                                   retained, &response) == MQTTASYNC_SUCCESS;
    if (!accepted)
        conclude_send(topic, false);
    pthread_mutex_lock(&mqtt->lock);
    return accepted;
}

/* Sends what is due, or else waits for a change. Returns whether all had gone out already. */
static bool work(struct mqtt *mqtt)
{
    bool idle = true, progressed = false;
    for (struct topic *topic = mqtt->topics; topic && mqtt->connected; topic = topic->next) {
        idle &= !topic->due && !topic->in_flight;
        if (topic->due && !topic->in_flight)
            progressed |= send_topic(mqtt, topic);
    }
    if (idle && !mqtt->closing)
        pthread_cond_wait(&mqtt->changed, &mqtt->lock);
    else if (!idle && !progressed)
        clock_condition_wait(&mqtt->changed, &mqtt->lock, clock_monotonic_us() + RESEND_US);
    return idle;
}

static void flush(struct mqtt *mqtt, int64_t deadline_us)
{
    while (!work(mqtt) && clock_monotonic_us() < deadline_us)
        continue;
}

static int start_client(struct mqtt *mqtt, const char *status_topic)
{
    /* The id is the same at each start, so the broker drops a dead predecessor, and publishes its will, before
     * this client says "online". */
    int result = MQTTAsync_create(&mqtt->client, mqtt->address, mqtt->prefix, MQTTCLIENT_PERSISTENCE_NONE, NULL);
    if (result != MQTTASYNC_SUCCESS)
        return result;
    MQTTAsync_setConnected(mqtt->client, mqtt, on_connected);
    MQTTAsync_setConnectionLostCallback(mqtt->client, mqtt, on_connection_lost);
    MQTTAsync_willOptions will = MQTTAsync_willOptions_initializer;
    will.topicName = status_topic;
    will.message = "offline";
    will.retained = will.qos = 1;
    MQTTAsync_connectOptions options = MQTTAsync_connectOptions_initializer;
    options.will = &will;
    options.MQTTVersion = MQTTVERSION_3_1_1;
    options.keepAliveInterval = KEEP_ALIVE_S;
    options.connectTimeout = CONNECT_TIMEOUT_S;
    options.automaticReconnect = 1;
    options.maxRetryInterval = LONGEST_RETRY_S;
    options.onFailure = on_connect_failed;
    options.context = mqtt;
    return MQTTAsync_connect(mqtt->client, &options);
}

static void take_leave(struct mqtt *mqtt)
{
    flush(mqtt, mqtt->closing_since_us + FLUSH_US);
    post_status(mqtt, "offline");
    flush(mqtt, mqtt->closing_since_us + FAREWELL_US);
    MQTTAsync_disconnectOptions options = MQTTAsync_disconnectOptions_initializer;
    options.onSuccess = on_disconnected;
    options.context = mqtt;
    pthread_mutex_unlock(&mqtt->lock);
    bool asked = MQTTAsync_disconnect(mqtt->client, &options) == MQTTASYNC_SUCCESS;
    pthread_mutex_lock(&mqtt->lock);
    int64_t deadline_us = clock_monotonic_us() + RESEND_US;
    while (asked && mqtt->connected && clock_condition_wait(&mqtt->changed, &mqtt->lock, deadline_us))
        continue;
}

static void *serve(void *context)
{
    struct mqtt *mqtt = context;
    int result = start_client(mqtt, mqtt->topics->name);
    if (result != MQTTASYNC_SUCCESS)
        log_message(LOG_ERROR, "cannot use the broker at %s: %s", mqtt->address, MQTTAsync_strerror(result));
    pthread_mutex_lock(&mqtt->lock);
    while (!mqtt->closing)
        work(mqtt);
    take_leave(mqtt);
    pthread_mutex_unlock(&mqtt->lock);
    MQTTAsync_destroy(&mqtt->client);
    pthread_mutex_lock(&mqtt->lock);
    mqtt->finished = true;
    unlock_and_wake(mqtt);
    return NULL;
}

struct mqtt *mqtt_open(const char *url, const char *prefix)
{
    /* Paho would tunnel every connection, even to loopback, through this proxy, which is meant for the web. */
    unsetenv("http_proxy");
    struct mqtt *mqtt = NEW(struct mqtt);
    struct url broker;
    if (!url_parse_broker(url, &broker))
        abort(); /* against the contract */
    mqtt->address = arena_printf(&mqtt->arena, strchr(broker.host, ':') ? "tcp://[%s]:%d" : "tcp://%s:%d",
                                 broker.host, broker.port);
    mqtt->prefix = arena_printf(&mqtt->arena, "%s", prefix);
    pthread_mutex_init(&mqtt->lock, NULL);
    clock_condition_init(&mqtt->changed);
    post_status(mqtt, "online");
    mqtt->thread = io_thread_start(serve, mqtt);
    return mqtt;
}

void mqtt_publish(struct mqtt *mqtt, const char *subtopic, char *payload, bool retained)
{
    if (!payload)
        return;
    pthread_mutex_lock(&mqtt->lock);
    post(mqtt, subtopic, payload, retained);
    unlock_and_wake(mqtt);
}

bool mqtt_connected(struct mqtt *mqtt)
{
    pthread_mutex_lock(&mqtt->lock);
    bool connected = mqtt->connected;
    pthread_mutex_unlock(&mqtt->lock);
    return connected;
}

void mqtt_close(struct mqtt *mqtt)
{
    pthread_mutex_lock(&mqtt->lock);
    mqtt->closing = true;
    mqtt->closing_since_us = clock_monotonic_us();
    pthread_cond_broadcast(&mqtt->changed);
    while (!mqtt->finished &&
           clock_condition_wait(&mqtt->changed, &mqtt->lock, mqtt->closing_since_us + CLOSING_US))
        continue;
    bool finished = mqtt->finished;
    pthread_mutex_unlock(&mqtt->lock);
    if (!finished) {
        /* Paho is stuck, as in a name look-up, and may yet call back: its memory stays. */
        pthread_detach(mqtt->thread);
        return;
    }
    pthread_join(mqtt->thread, NULL);
    for (struct topic *topic = mqtt->topics; topic; topic = topic->next) {
        free(topic->newest);
        free(topic->taken);
    }
    pthread_cond_destroy(&mqtt->changed);
    pthread_mutex_destroy(&mqtt->lock);
    arena_release(&mqtt->arena);
    free(mqtt);
}
