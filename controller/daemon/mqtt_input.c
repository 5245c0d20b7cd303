#include "controller/daemon/mqtt_input.h"

#include <stdlib.h>
#include <string.h>

#include "common/json.h"

#define COMMAND_TOPIC "command"
#define REPLY_TOPIC "command/result"

enum {
    MAX_MESSAGES_PER_PERIOD = 20, /* so that a flood of messages cannot delay the loop */
    MAX_WAITING_REPLIES = 128,
};

struct reply {
    char *text;
    bool accepted;
    int64_t command_ms;
};

struct mqtt_input {
    struct recorder *recorder;
    struct reply replies[MAX_WAITING_REPLIES]; /* oldest first */
    int reply_count;
};

const char *const mqtt_input_subscriptions[] = {COMMAND_TOPIC, SERIES_TOPIC_PREFIX "+", NULL};

struct mqtt_input *mqtt_input_create(struct recorder *recorder)
{
    struct mqtt_input *input = NEW(struct mqtt_input);

    input->recorder = recorder;
    return input;
}

void mqtt_input_destroy(struct mqtt_input *input)
{
    free(input);
}

static char *reply_text(const struct command_result *result, int64_t now_ms)
{
    const char *id = result->id[0] != '\0' ? result->id : NULL;

    return json_finish(json_pack("{ss? sb so ss}", "id", id, "accepted", result->accepted, "reason",
                                 json_text(result->reason), "time", timestamp_text(now_ms).text));
}

static void handle_command(struct mqtt_input *input, struct core *core, const struct mqtt_message *message)
{
    /* One byte over the limit is enough to have the command refused, so a recording need not hold the rest. */
    size_t length = message->length;
    if (length > COMMAND_MAX_BYTES)
        length = COMMAND_MAX_BYTES + 1;

    struct command_result result =
        recorder_run_command(input->recorder, core, message->payload, length, message->retained);

    int64_t now_ms = core_now_ms(core);
    input->replies[input->reply_count] = (struct reply){
        .text = reply_text(&result, now_ms),
        .accepted = result.accepted,
        .command_ms = now_ms,
    };
    input->reply_count++;
}

static void handle_message(struct mqtt_input *input, struct core *core, struct series_updates *series_updates,
                           const struct mqtt_message *message)
{
    /* An empty message only deletes a retained one. */
    if (message->length == 0)
        return;

    size_t prefix_length = strlen(SERIES_TOPIC_PREFIX);
    if (strcmp(message->subtopic, COMMAND_TOPIC) == 0) {
        handle_command(input, core, message);
    } else if (strncmp(message->subtopic, SERIES_TOPIC_PREFIX, prefix_length) == 0) {
        const char *column_name = message->subtopic + prefix_length;
        series_updates_receive(series_updates, core, column_name, message->payload, message->length);
    }
}

void mqtt_input_receive(struct mqtt_input *input, struct mqtt *mqtt, struct core *core,
                        struct series_updates *series_updates)
{
    /* The core cannot judge a command before its first step has told it the time. */
    if (!mqtt || core_now_ms(core) == -FOREVER_MS)
        return;

    for (int i = 0; i < MAX_MESSAGES_PER_PERIOD && input->reply_count < MAX_WAITING_REPLIES; i++) {
        struct mqtt_message *message = mqtt_receive(mqtt);
        if (!message)
            break;

        handle_message(input, core, series_updates, message);
        free(message);
    }

    int dropped_count = mqtt_take_overflow(mqtt);
    if (dropped_count > 0) {
        event_add(core_alarms(core), LOG_WARNING, PLAIN_EVENT("messages_dropped", NULL),
                  "%d messages were dropped unread: more than %d were waiting", dropped_count, MQTT_MAX_WAITING);
    }
}

static void send_oldest_replies(struct mqtt_input *input, struct mqtt *mqtt, int count)
{
    for (int i = 0; i < count; i++) {
        mqtt_enqueue(mqtt, REPLY_TOPIC, input->replies[i].text, 0);
        free(input->replies[i].text);
    }

    input->reply_count -= count;
    memmove(input->replies, input->replies + count, (size_t)input->reply_count * sizeof *input->replies);
}

static bool may_send(const struct reply *reply, int64_t saved_ms, int64_t now_ms)
{
    bool is_saved = saved_ms > reply->command_ms;
    bool clock_went_back = now_ms < reply->command_ms;

    return !reply->accepted || is_saved || clock_went_back;
}

void mqtt_input_send_saved_replies(struct mqtt_input *input, struct mqtt *mqtt, int64_t saved_ms, int64_t now_ms)
{
    int count = 0;
    while (count < input->reply_count && may_send(&input->replies[count], saved_ms, now_ms))
        count++;

    send_oldest_replies(input, mqtt, count);
}

void mqtt_input_send_all_replies(struct mqtt_input *input, struct mqtt *mqtt)
{
    send_oldest_replies(input, mqtt, input->reply_count);
}
