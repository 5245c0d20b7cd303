#include "controller/operator/commands.h"

#include <ctype.h>
#include <string.h>

#include "common/text.h"
#include "controller/operator/overrides.h"

/* With this limit, ids need not be remembered for ever. */
#define MAX_VALIDITY_MS (31 * DAY_MS)

/* The names that the `state` topic shows are accepted too. */
static const char *canonical_mode_name(const char *name)
{
    if (strcmp(name, "normal") == 0)
        return "auto";
    if (strcmp(name, "fallback") == 0)
        return "rules";

    return name;
}

static void execute_mode(struct request *request)
{
    const struct command_context *context = request->context;
    enum operator_mode mode = OPERATOR_AUTO;

    if (!operator_mode_parse(canonical_mode_name(request_text(request, "mode")), &mode))
        request_refuse(request, "'mode' must be auto, rules, manual or shadow");
    if (context->held_in_shadow && mode != OPERATOR_SHADOW)
        request_refuse(
            request,
            "the controller is held in shadow by --shadow or control.shadow, or by an unreadable saved state");

    int64_t until_ms = request_end(request, request->now_ms, FOREVER_MS);
    if (!request_finish(request))
        return;

    context->state->mode = mode;
    context->state->mode_until_ms = until_ms;
    request->result.needs_replan = true;
}

static void execute_replan(struct request *request)
{
    request->result.needs_replan = request_finish(request);
}

static void execute_acknowledge(struct request *request)
{
    const char *code = request_text(request, "code");
    const char *subject = NULL;
    if (request_has(request, "subject"))
        subject = request_text(request, "subject");

    if (request_finish(request) && !alarms_acknowledge(request->context->alarms, code, subject, request->sender))
        request_refuse(request, "no such alarm is active");
}

static const struct command_kind {
    const char *name;
    void (*execute)(struct request *request);
    bool changes_plant;
} command_kinds[] = {
    {"mode", execute_mode, true},
    {"override", execute_override, true},
    {"out_of_service", execute_out_of_service, true},
    {"cap_import", execute_cap_import, true},
    {"hold_level", execute_hold_level, true},
    {"cancel", execute_cancel, true},
    {"replan", execute_replan, false},
    {"acknowledge", execute_acknowledge, false},
};

static bool is_valid_id(const char *id)
{
    size_t length = strlen(id);
    if (length == 0 || length >= COMMAND_ID_SIZE)
        return false;

    for (size_t i = 0; i < length; i++)
        if (id[i] <= ' ' || id[i] > '~')
            return false;

    return true;
}

static void read_id(struct request *request)
{
    const char *id = request_text(request, "id");

    if (is_valid_id(id))
        snprintf(request->result.id, sizeof request->result.id, "%s", id);
    else
        request_refuse(request, "'id' must be 1 to %d printable ASCII characters, without spaces",
                       COMMAND_ID_SIZE - 1);
}

static void check_expiry(struct request *request)
{
    int64_t now_ms = request->now_ms;
    request->expires_ms = request_time(request, "expires");

    if (clock_is_unset(now_ms))
        request_refuse(request, "the controller does not know the time yet");
    if (request->expires_ms <= now_ms)
        request_refuse(request, "it has expired; the controller's time is %s", timestamp_text(now_ms).text);
    if (request->expires_ms - now_ms > MAX_VALIDITY_MS)
        request_refuse(request, "'expires' may be 31 days ahead at most; a longer effect takes 'until'");
}

static void forget_expired_ids(struct operator_state *state, int64_t now_ms)
{
    int kept = 0;

    for (int i = 0; i < state->used_id_count; i++) {
        if (state->used_ids[i].expires_ms > now_ms) {
            state->used_ids[kept] = state->used_ids[i];
            kept++;
        }
    }
    state->used_id_count = kept;
}

static void check_for_repeat(struct request *request)
{
    struct operator_state *state = request->context->state;
    forget_expired_ids(state, request->now_ms);

    for (int i = 0; i < state->used_id_count; i++)
        if (strcmp(state->used_ids[i].id, request->result.id) == 0)
            request_refuse(request, "it is a repeat: this id has been taken already");

    if (state->used_id_count == MAX_USED_IDS)
        request_refuse(request, "%d commands have yet to expire; wait for one", MAX_USED_IDS);
}

/* Refuses the request, and returns NULL, if it names no command. */
static const struct command_kind *read_kind(struct request *request)
{
    const char *name = request_text(request, "command");
    struct nearest_word nearest = {.word = name};

    for (int i = 0; i < COUNT_OF(command_kinds); i++) {
        if (strcmp(command_kinds[i].name, name) == 0)
            return &command_kinds[i];
        nearest_word_consider(&nearest, command_kinds[i].name);
    }

    request_refuse(request, "there is no command '%.40s'; the nearest is '%s'", name,
                   nearest.best ? nearest.best : "");
    return NULL;
}

static void execute(struct request *request, const struct command_kind *kind)
{
    if (!kind || request->refused)
        return;

    if (kind->changes_plant && !request->site->control.allow_commands)
        request_refuse(
            request,
            "commands that change the plant are off; the site file allows them with control.allow_commands");
    else
        kind->execute(request);
}

static void parse(struct request *request, const char *text, size_t length)
{
    if (length > COMMAND_MAX_BYTES) {
        request_refuse(request, "it is longer than %d bytes", COMMAND_MAX_BYTES);
        return;
    }

    json_error_t error;
    request->json = json_loadb(text, length, JSON_REJECT_DUPLICATES, &error);
    if (!json_is_object(request->json))
        request_refuse(request, "it is not a JSON object: %.120s", request->json ? "it is a list" : error.text);
}

/* A text that goes into the log may be the sender's, or quote it. */
static void blank_control_characters(char *text)
{
    for (char *c = text; *c; c++)
        if (iscntrl((unsigned char)*c))
            *c = ' ';
}

/* A text that has not been taken yet, or "". It is valid for as long as the request. */
static const char *peek_text(const struct request *request, const char *key)
{
    const char *text = json_string_value(json_object_get(request->json, key));

    return text ? text : "";
}

/* In hold_level, `by` is a time. `sender` serves every command. */
static void read_sender(struct request *request)
{
    bool by_is_time = strcmp(peek_text(request, "command"), "hold_level") == 0;
    const char *key = by_is_time || request_has(request, "sender") ? "sender" : "by";
    if (!request_has(request, key))
        return;

    const char *sender = request_text(request, key);
    if (strlen(sender) >= sizeof request->sender) {
        request_refuse(request, "'%s' may be %d bytes long at most", key, SENDER_SIZE - 1);
        return;
    }

    snprintf(request->sender, sizeof request->sender, "%s", sender);
    blank_control_characters(request->sender);
}

struct command_result command_execute(const struct command_context *context, const char *text, size_t length,
                                      bool retained)
{
    struct request request = {
        .context = context,
        .site = context->estimate->site,
        .now_ms = context->estimate->now_ms,
        .values_read = json_array(),
        .result.reason = "done",
    };
    parse(&request, text, length);

    /* These are taken now, because reading a key removes it. */
    char subject[SUBJECT_SIZE];
    snprintf(subject, sizeof subject, "%s",
             peek_text(&request, request_has(&request, "asset") ? "asset" : "subject"));
    char *summary = json_dumps(request.json, JSON_COMPACT | JSON_ENSURE_ASCII | JSON_REAL_PRECISION(10));

    read_id(&request);
    read_sender(&request);
    if (retained)
        request_refuse(&request, "it is retained, and would be carried out again at each reconnection");
    check_expiry(&request);
    check_for_repeat(&request);

    const struct command_kind *kind = read_kind(&request);
    execute(&request, kind);

    struct command_result *result = &request.result;
    result->accepted = !request.refused;
    blank_control_characters(result->reason);
    blank_control_characters(subject);

    struct event_tag tag = {EVENT_KIND_COMMAND, EVENT_CODE_REFUSED, subject, request.sender};
    if (kind && result->accepted) {
        tag.code = kind->name;
        operator_remember_id(context->state, result->id, request.expires_ms);
        context->state->accepted_count++;
        event_add(context->alarms, LOG_INFO, tag, "command accepted: %.340s", summary);
    } else {
        event_add(context->alarms, LOG_WARNING, tag, "command %s refused: %s", result->id, result->reason);
    }

    free(summary);
    json_decref(request.json);
    json_decref(request.values_read);
    return request.result;
}
