/* Only this module's thread calls Paho, and never with the lock held. Paho's callbacks only set flags and queue. */
#include "io/mqtt/mqtt.h"

#include <stdlib.h>
#include <string.h>

#include "common/log.h"
#include "common/thread.h"
#include "io/mqtt/login.h"
#include "io/mqtt/queue.h"

enum {
    RESEND_US = 200000,
    FLUSH_US = 1000000,
    FAREWELL_US = 2000000,
    CLOSING_US = 3000000,
    MAX_IN_PAHO = 1 << 16,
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
    struct login login;
    const char *prefix;
    const char *const *subscriptions;
    bool subscribed, letter_in_flight;
    struct queue inbox, letters;
    int overflow;
    int64_t delivered;
    struct topic *last_posted;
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
    mqtt->subscribed = mqtt->letter_in_flight = false;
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

static int on_message(void *context, char *topic, int topic_length, MQTTAsync_message *message)
{
    struct mqtt *mqtt = context;
    size_t skipped = strlen(mqtt->prefix) + 1, length = (size_t)message->payloadlen;
    pthread_mutex_lock(&mqtt->lock);
    if (strlen(topic) > skipped && (!topic_length || (size_t)topic_length == strlen(topic)))
        mqtt->overflow +=
            !queue_add(&mqtt->inbox, topic + skipped, message->payload,
                       (struct mqtt_message){.length = length > MQTT_MAX_BYTES ? MQTT_MAX_BYTES + 1 : length,
                                             .retained = message->retained});
    pthread_mutex_unlock(&mqtt->lock);
    MQTTAsync_freeMessage(&message);
    MQTTAsync_free(topic);
    return 1;
}

static void on_letter_sent(void *context, MQTTAsync_successData *success)
{
    (void)success;
    struct mqtt *mqtt = context;
    pthread_mutex_lock(&mqtt->lock);
    struct mqtt_message *letter = mqtt->letter_in_flight ? queue_take(&mqtt->letters) : NULL;
    if (letter && letter->ticket > mqtt->delivered)
        mqtt->delivered = letter->ticket;
    free(letter);
    mqtt->letter_in_flight = false;
    unlock_and_wake(mqtt);
}

static void on_letter_failed(void *context, MQTTAsync_failureData *failure)
{
    (void)failure;
    struct mqtt *mqtt = context;
    pthread_mutex_lock(&mqtt->lock);
    mqtt->letter_in_flight = false;
    unlock_and_wake(mqtt);
}

/* Topics are posted in the same order each period, so the one after the last is tried first. */
static struct topic *topic_named(struct mqtt *mqtt, const char *subtopic, bool outside)
{
    struct topic *guess = mqtt->last_posted ? mqtt->last_posted->next : NULL, **place = &mqtt->topics;
    if (guess && !strcmp(guess->subtopic, subtopic))
        return guess;
    while (*place && strcmp((*place)->subtopic, subtopic) != 0)
        place = &(*place)->next;
    if (!*place) {
        *place = ARENA_ARRAY(&mqtt->arena, struct topic, 1);
        const char *name =
            arena_printf(&mqtt->arena, "%s%s%s", outside ? "" : mqtt->prefix, outside ? "" : "/", subtopic);
        **place = (struct topic){.mqtt = mqtt, .name = name, .subtopic = name + strlen(name) - strlen(subtopic)};
    }
    return *place;
}

/* The caller holds the lock. */
static void post(struct mqtt *mqtt, struct topic *topic, char *payload, bool retained)
{
    mqtt->last_posted = topic;
    free(topic->newest);
    topic->newest = payload;
    topic->retained = retained;
    topic->due = retained || mqtt->connected;
}

static void post_status(struct mqtt *mqtt, const char *status)
{
    post(mqtt, topic_named(mqtt, "status", false), memory_text(status), true);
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

/* Letters go one at a time, so that they keep their order through a reconnection. */
static bool send_letter(struct mqtt *mqtt)
{
    struct arena scratch = {0};
    const char *name = arena_printf(&scratch, "%s/%s", mqtt->prefix, mqtt->letters.first->subtopic),
               *payload = arena_printf(&scratch, "%s", mqtt->letters.first->payload);
    MQTTAsync_responseOptions response = MQTTAsync_responseOptions_initializer;
    response.onSuccess = on_letter_sent;
    response.onFailure = on_letter_failed;
    response.context = mqtt;
    mqtt->letter_in_flight = true;
    pthread_mutex_unlock(&mqtt->lock);
    bool accepted =
        MQTTAsync_send(mqtt->client, name, (int)strlen(payload), payload, 1, 0, &response) == MQTTASYNC_SUCCESS;
    pthread_mutex_lock(&mqtt->lock);
    mqtt->letter_in_flight &= accepted;
    arena_release(&scratch);
    return accepted;
}

/* A clean session forgets its subscriptions. They go before "online", so whoever sees that is heard. */
static void subscribe(struct mqtt *mqtt)
{
    struct arena scratch = {0};
    mqtt->subscribed = true;
    pthread_mutex_unlock(&mqtt->lock);
    for (const char *const *subtopic = mqtt->subscriptions; *subtopic; subtopic++)
        MQTTAsync_subscribe(mqtt->client, arena_printf(&scratch, "%s/%s", mqtt->prefix, *subtopic), 1, NULL);
    pthread_mutex_lock(&mqtt->lock);
    arena_release(&scratch);
}

/* Sends what is due, or else waits for a change. Returns whether all had gone out already. */
static bool work(struct mqtt *mqtt)
{
    while (mqtt->connected && !mqtt->subscribed)
        subscribe(mqtt);
    bool idle = !mqtt->connected || !mqtt->letters.first, progressed = false;
    if (!idle && !mqtt->letter_in_flight)
        progressed = send_letter(mqtt);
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

static int start_client(struct mqtt *mqtt)
{
    /* The id is the same at each start, so the broker drops a dead predecessor, and publishes its will, before
     * this client says "online". */
    MQTTAsync_createOptions creation = MQTTAsync_createOptions_initializer;
    creation.maxBufferedMessages = MAX_IN_PAHO;
    int result = MQTTAsync_createWithOptions(&mqtt->client, mqtt->login.address, mqtt->prefix,
                                             MQTTCLIENT_PERSISTENCE_NONE, NULL, &creation);
    if (result != MQTTASYNC_SUCCESS)
        return result;
    MQTTAsync_setConnected(mqtt->client, mqtt, on_connected);
    MQTTAsync_setConnectionLostCallback(mqtt->client, mqtt, on_connection_lost);
    MQTTAsync_setMessageArrivedCallback(mqtt->client, mqtt, on_message);
    return login_connect(&mqtt->login, mqtt->client, mqtt->topics->name);
}

static void take_leave(struct mqtt *mqtt)
{
    flush(mqtt, mqtt->closing_since_us + FLUSH_US);
    post_status(mqtt, "offline");
    /* Disconnecting cancels the will, so "offline" cannot wait for a stalled broker to acknowledge "online". */
    mqtt->topics->in_flight = false;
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
    int result = start_client(mqtt);
    if (result != MQTTASYNC_SUCCESS)
        log_message(LOG_ERROR, "cannot use the broker at %s: %s", mqtt->login.address, MQTTAsync_strerror(result));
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

struct mqtt *mqtt_open(const struct broker_settings *settings, const char *const *subscriptions)
{
    /* Paho would tunnel every connection, even to loopback, through this proxy, which is meant for the web. */
    unsetenv("http_proxy");
    struct mqtt *mqtt = NEW(struct mqtt);
    mqtt->login = login_create(&mqtt->arena, settings);
    mqtt->prefix = arena_printf(&mqtt->arena, "%s", settings->prefix);
    mqtt->subscriptions = subscriptions;
    pthread_mutex_init(&mqtt->lock, NULL);
    clock_condition_init(&mqtt->changed);
    post_status(mqtt, "online");
    mqtt->thread = thread_start(serve, mqtt);
    return mqtt;
}

void mqtt_publish(struct mqtt *mqtt, const char *subtopic, char *payload, bool retained)
{
    if (!payload)
        return;
    pthread_mutex_lock(&mqtt->lock);
    post(mqtt, topic_named(mqtt, subtopic, false), payload, retained);
    unlock_and_wake(mqtt);
}

void mqtt_publish_outside(struct mqtt *mqtt, const char *topic, char *payload)
{
    pthread_mutex_lock(&mqtt->lock);
    post(mqtt, topic_named(mqtt, topic, true), payload, true);
    unlock_and_wake(mqtt);
}

bool mqtt_send(struct mqtt *mqtt, const char *subtopic, const char *payload, int64_t ticket)
{
    pthread_mutex_lock(&mqtt->lock);
    bool added = queue_add(&mqtt->letters, subtopic, payload,
                           (struct mqtt_message){.length = strlen(payload), .ticket = ticket});
    unlock_and_wake(mqtt);
    return added;
}

int64_t mqtt_delivered(struct mqtt *mqtt)
{
    pthread_mutex_lock(&mqtt->lock);
    int64_t delivered = mqtt->delivered;
    pthread_mutex_unlock(&mqtt->lock);
    return delivered;
}

struct mqtt_message *mqtt_receive(struct mqtt *mqtt)
{
    pthread_mutex_lock(&mqtt->lock);
    struct mqtt_message *message = queue_take(&mqtt->inbox);
    pthread_mutex_unlock(&mqtt->lock);
    return message;
}

int mqtt_take_overflow(struct mqtt *mqtt)
{
    pthread_mutex_lock(&mqtt->lock);
    int overflow = mqtt->overflow;
    mqtt->overflow = 0;
    pthread_mutex_unlock(&mqtt->lock);
    return overflow;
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
    while (mqtt->inbox.first)
        free(queue_take(&mqtt->inbox));
    while (mqtt->letters.first)
        free(queue_take(&mqtt->letters));
    pthread_cond_destroy(&mqtt->changed);
    pthread_mutex_destroy(&mqtt->lock);
    arena_release(&mqtt->arena);
    free(mqtt);
}
