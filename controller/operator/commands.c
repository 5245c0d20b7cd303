#include "controller/operator/commands.h"

#include <string.h>

#include "common/text.h"
#include "controller/operator/request.h"

/* So that ids need not be remembered for ever. */
#define MAX_VALIDITY_MS (31 * DAY_MS)

static void take_mode(struct request *request)
{
    struct core *core = request->core;
    const char *name = request_text(request, "mode");
    /* The names that `state` shows will do too. */
    name = strcmp(name, "normal") ? (strcmp(name, "fallback") ? name : "rules") : "auto";
    int regime = 0;
    while (regime_names[regime] && strcmp(regime_names[regime], name) != 0)
        regime++;
    if (!regime_names[regime])
        request_refuse(request, "'mode' must be auto, rules, manual or shadow");
    if (core->options.shadow && regime != REGIME_SHADOW)
        request_refuse(request, "the controller is held in shadow by --shadow or control.shadow");
    int64_t until_ms = request_end(request, core->view.now_ms, FOREVER_MS);
    if (!request_finish(request))
        return;
    core->plan_tried &= core->regime != REGIME_RULES;
    core->regime = regime;
    core->regime_until_ms = until_ms;
    core_replan(core);
}

static void take_replan(struct request *request)
{
    if (request_finish(request))
        core_replan(request->core);
}

static void take_acknowledge(struct request *request)
{
    struct alarms *alarms = &request->core->alarms;
    const char *code = request_text(request, "code"),
               *subject = request_has(request, "subject") ? request_text(request, "subject") : NULL;
    bool found = false;
    for (int i = 0; i < alarms->count && request_finish(request); i++)
        if (!strcmp(alarm_kinds[alarms->active[i].code].name, code) &&
            (!subject || !strcmp(alarms->active[i].subject, subject)))
            found = alarms->changed = alarms->active[i].acknowledged = true;
    if (!found)
        request_refuse(request, "no such alarm is active");
}

static const struct {
    const char *name;
    void (*take)(struct request *request);
    bool changes_plant;
} kinds[] = {{"mode", take_mode, true},
             {"override", take_override, true},
             {"out_of_service", take_out_of_service, true},
             {"cap_import", take_import_cap, true},
             {"hold_level", take_level, true},
             {"cancel", take_cancel, true},
             {"replan", take_replan, false},
             {"acknowledge", take_acknowledge, false}};

static void read_id(struct request *request)
{
    const char *id = request_text(request, "id");
    bool plain = *id && strlen(id) < COMMAND_ID_SIZE;
    for (const char *c = id; *c; c++)
        plain &= *c > ' ' && *c <= '~';
    if (plain)
        strncpy(request->result.id, id, COMMAND_ID_SIZE - 1);
    else
        request_refuse(request, "'id' must be 1 to %d printable ASCII characters, without spaces",
                       COMMAND_ID_SIZE - 1);
}

static void check_freshness(struct request *request)
{
    struct core *core = request->core;
    int64_t now_ms = core->view.now_ms;
    request->expires_ms = request_time(request, "expires");
    if (clock_is_unset(now_ms))
        request_refuse(request, "the controller does not know the time yet");
    if (request->expires_ms <= now_ms)
        request_refuse(request, "it has expired; the controller's time is %s", timestamp_text(now_ms).text);
    if (request->expires_ms - now_ms > MAX_VALIDITY_MS)
        request_refuse(request, "'expires' may be 31 days ahead at most; a longer effect takes 'until'");
    int kept = 0;
    for (int i = 0; i < core->seen_count; i++) {
        if (!strcmp(core->seen[i].id, request->result.id) && core->seen[i].expires_ms > now_ms)
            request_refuse(request, "it is a repeat: this id has been taken already");
        if (core->seen[i].expires_ms > now_ms)
            core->seen[kept++] = core->seen[i];
    }
    core->seen_count = kept;
    if (kept == COMMANDS_REMEMBERED)
        request_refuse(request, "%d commands have yet to expire; wait for one", COMMANDS_REMEMBERED);
}

static void carry_out(struct request *request, const char *name)
{
    struct nearest_word nearest = {.word = name};
    for (int i = 0; i < COUNT_OF(kinds) && !request->refused; i++) {
        nearest_word_consider(&nearest, kinds[i].name);
        if (strcmp(kinds[i].name, name) != 0)
            continue;
        if (kinds[i].changes_plant && !request->core->site->control.allow_commands)
            request_refuse(
                request,
                "commands that change the plant are off; the site file allows them with control.allow_commands");
        else
            kinds[i].take(request);
        return;
    }
    request_refuse(request, "there is no command '%.40s'; the nearest is '%s'", name,
                   nearest.best ? nearest.best : "");
}

struct command_result core_command(struct core *core, const char *text, size_t length, bool retained)
{
    json_error_t error;
    struct request request = {.core = core, .taken = json_array(), .result.reason = "done"};
    request.json = length > COMMAND_MAX_BYTES ? NULL : json_loadb(text, length, JSON_REJECT_DUPLICATES, &error);
    if (length > COMMAND_MAX_BYTES)
        request_refuse(&request, "it is longer than %d bytes", COMMAND_MAX_BYTES);
    else if (!json_is_object(request.json))
        request_refuse(&request, "it is not a JSON object: %.120s", request.json ? "it is a list" : error.text);
    char *summary = request.refused
                        ? NULL
                        : json_dumps(request.json, JSON_COMPACT | JSON_ENSURE_ASCII | JSON_REAL_PRECISION(10));
    read_id(&request);
    if (retained)
        request_refuse(&request, "it is retained, and would be carried out again at each reconnection");
    check_freshness(&request);
    carry_out(&request, request_text(&request, "command"));
    request.result.accepted = !request.refused;
    for (char *c = request.result.reason; *c; c++)
        *c = (char)((unsigned char)*c < ' ' ? ' ' : *c);
    if (request.result.accepted) {
        core->seen[core->seen_count].expires_ms = request.expires_ms;
        memcpy(core->seen[core->seen_count++].id, request.result.id, COMMAND_ID_SIZE);
        core->commands_taken++;
        event_add(&core->alarms, LOG_INFO, "command accepted: %.340s", summary);
    } else {
        event_add(&core->alarms, LOG_WARNING, "command %s refused: %s", request.result.id, request.result.reason);
    }
    free(summary);
    json_decref(request.json);
    json_decref(request.taken);
    return request.result;
}
