/* Commands and series from the broker, and the answers to commands. */
#include <stdlib.h>
#include <string.h>

#include "common/json.h"
#include "controller/daemon/parts.h"

enum { MESSAGES_A_PERIOD = 20 };

static void take_command(struct daemon *daemon, const struct mqtt_message *message)
{
    struct answers *answers = &daemon->answers;
    /* Past the limit the length alone refuses it, and a recording need not hold the rest. */
    size_t length = message->length > COMMAND_MAX_BYTES ? COMMAND_MAX_BYTES + 1 : message->length;
    struct command_result result = daemon_command(daemon, message->payload, length, message->retained);
    answers->made_ms[answers->count] = result.accepted ? daemon->core->view.now_ms : -FOREVER_MS;
    answers->texts[answers->count++] = json_finish(
        json_pack("{ss? sb so ss}", "id", *result.id ? result.id : NULL, "accepted", result.accepted, "reason",
                  json_text(result.reason), "time", timestamp_text(daemon->core->view.now_ms).text));
}

void listening_take(struct daemon *daemon)
{
    if (!daemon->mqtt || daemon->core->view.now_ms == -FOREVER_MS)
        return;
    struct mqtt_message *message;
    for (int i = 0;
         i < MESSAGES_A_PERIOD && daemon->answers.count < MAX_ANSWERS && (message = mqtt_receive(daemon->mqtt));
         i++) {
        /* An empty message is how a retained one is deleted. */
        if (message->length && !strcmp(message->subtopic, "command"))
            take_command(daemon, message);
        else if (message->length && !strncmp(message->subtopic, "series/", strlen("series/")))
            overlays_take(daemon, message->subtopic + strlen("series/"), message->payload, message->length);
        free(message);
    }
    int overflow = mqtt_take_overflow(daemon->mqtt);
    if (overflow)
        event_add(&daemon->core->alarms, LOG_WARNING, "%d messages were dropped unread: more than %d were waiting",
                  overflow, MQTT_MAX_WAITING);
}

void listening_answer(struct daemon *daemon, bool in_any_case)
{
    struct answers *answers = &daemon->answers;
    in_any_case |= !daemon->keeping.store || alarm_is_active(&daemon->core->alarms, ALARM_STORE, "state");
    int done = 0;
    for (; done < answers->count; done++) {
        bool saved = answers->made_ms[done] == -FOREVER_MS || daemon->health.saved_ms > answers->made_ms[done] ||
                     daemon->core->view.now_ms < answers->made_ms[done];
        if (!saved && !in_any_case)
            break;
        mqtt_send(daemon->mqtt, "command/result", answers->texts[done], 0);
        free(answers->texts[done]);
    }
    answers->count -= done;
    memmove(answers->texts, answers->texts + done, (size_t)answers->count * sizeof *answers->texts);
    memmove(answers->made_ms, answers->made_ms + done, (size_t)answers->count * sizeof *answers->made_ms);
}
