#include "controller/daemon/scada_commands.h"

#include <stdlib.h>
#include <string.h>

#include "common/clock.h"
#include "common/json.h"
#include "common/number.h"

#define DOCUMENT "scada"
#define ID_PREFIX "scada:"

/* A command is carried out at once. Its id is remembered until it expires, and there is room for only so many. */
#define VALIDITY_MS (2 * SECOND_MS)

/* Every cap needs an end. This is as late as commands allow. */
#define CAP_DURATION "365d"

/* Each command costs a plan and a write to the flash. A request that keeps changing is therefore taken BURST times,
 * and then once in each interval, with its newest value. */
#define REQUEST_INTERVAL_US (10 * INT64_C(1000000))
enum { BURST = 10 };

struct slot_state {
    int64_t spent_until_us; /* When this has passed, a whole burst is allowed again. */
    bool awaits_saving;
    int64_t accepted_ms;
};

struct scada_commands {
    struct scada_table *table;
    struct recorder *recorder;
    struct database *database;

    json_t *taken; /* the last request that was taken from each slot, by slot_key() */
    struct slot_state slots[SCADA_SLOT_COUNT];
    int command_count;
    char peer[SCADA_PEER_SIZE]; /* of the request that is being carried out */
};

struct slot_key {
    char text[128];
};

struct scada_commands *scada_commands_create(struct scada_table *table, struct recorder *recorder,
                                             struct database *database)
{
    struct scada_commands *commands = NEW(struct scada_commands);

    commands->table = table;
    commands->recorder = recorder;
    commands->database = database;
    commands->taken = json_object();
    return commands;
}

void scada_commands_destroy(struct scada_commands *commands)
{
    json_decref(commands->taken);
    free(commands);
}

static int slot_count(const struct site *site)
{
    return (int)min_i64(SCADA_FIRST_CAP_SLOT + site->network_count, SCADA_SLOT_COUNT);
}

static struct slot_key slot_key(const struct site *site, int slot)
{
    struct slot_key key = {"mode"};

    if (slot != SCADA_MODE_SLOT)
        snprintf(key.text, sizeof key.text, "cap %s", site->networks[slot - SCADA_FIRST_CAP_SLOT].name);
    return key;
}

void scada_commands_resume(struct scada_commands *commands, const struct site *site)
{
    json_t *saved = database_read_document(commands->database, DOCUMENT);

    for (int slot = 0; slot < slot_count(site); slot++) {
        struct slot_key key = slot_key(site, slot);
        json_t *entry = json_object_get(saved, key.text);
        if (!entry)
            continue;

        const json_t *value = json_object_get(entry, "value");
        struct scada_request request = {
            .value = json_is_number(value) ? json_number_value(value) : NAN,
            .enabled = json_is_true(json_object_get(entry, "enabled")),
        };
        scada_table_restore(commands->table, slot, request, json_integer_value(json_object_get(entry, "result")));
        json_object_set(commands->taken, key.text, entry);
    }
    json_decref(saved);
}

/* It is queued before the state that it has changed, and is committed with it. */
static void remember(struct scada_commands *commands, const char *key, struct scada_request request,
                     enum scada_result result)
{
    json_t *entry =
        json_pack("{so? sb si}", "value", json_real(request.value), "enabled", request.enabled, "result", result);
    json_object_set_new(commands->taken, key, entry);

    if (commands->database)
        database_put_document(commands->database, DOCUMENT, json_dumps(commands->taken, JSON_STYLE));
}

/* Takes over `command`, which lacks only its id, its expiry and its sender. */
static enum scada_result give(struct scada_commands *commands, struct core *core, json_t *command)
{
    int64_t now_ms = core_now_ms(core);
    commands->command_count++;

    json_object_set_new(command, "id",
                        json_sprintf(ID_PREFIX "%s:%d", timestamp_text(now_ms).text, commands->command_count));
    json_object_set_new(command, "expires", json_string(timestamp_text(now_ms + VALIDITY_MS).text));
    json_object_set_new(command, "by", json_sprintf("SCADA at %s", commands->peer));

    char *text = json_finish(command);
    struct command_result result = recorder_run_command(commands->recorder, core, text, strlen(text), false);
    free(text);

    return result.accepted ? SCADA_ACCEPTED : SCADA_REFUSED;
}

static enum scada_result request_mode(struct scada_commands *commands, struct core *core, int number)
{
    static const char *const modes[] = {NULL, "auto", "rules", "manual", "shadow"};
    if (number == 0)
        return SCADA_NO_RESULT;

    /* The command's own check refuses an unknown mode, and reports it. */
    const char *mode = number < COUNT_OF(modes) ? modes[number] : "unknown";
    return give(commands, core, json_pack("{ss ss}", "command", "mode", "mode", mode));
}

/* The command that cancels the cap which SCADA has set on the network, or NULL if there is no such cap. */
static json_t *cancel_of_own_cap(const struct active_commands *active, int network)
{
    for (int i = 0; i < active->count; i++) {
        const struct active_command *command = &active->items[i];
        bool is_own = strncmp(command->id, ID_PREFIX, strlen(ID_PREFIX)) == 0;
        if (is_own && command->restriction.kind == RESTRICT_IMPORT && command->restriction.asset == network)
            return json_pack("{ss ss}", "command", "cancel", "target", command->id);
    }
    return NULL;
}

/* Caps add up, so the old one is cancelled. That comes second, so that it stays if the new one is refused. */
static enum scada_result request_cap(struct scada_commands *commands, struct core *core, int network,
                                     struct scada_request request)
{
    const struct state_estimate *estimate = core_status(core).estimate;
    json_t *cancel = cancel_of_own_cap(estimate->commands, network);
    enum scada_result result = SCADA_NO_RESULT;

    if (request.enabled) {
        json_t *cap =
            json_pack("{ss ss so? ss}", "command", "cap_import", "asset", estimate->site->networks[network].name,
                      "power", json_real(request.value), "for", CAP_DURATION);
        result = give(commands, core, cap);
    }

    if (!cancel || result == SCADA_REFUSED) {
        json_decref(cancel);
        return result;
    }
    return give(commands, core, cancel);
}

static void carry_out(struct scada_commands *commands, struct core *core, int slot, struct scada_request request)
{
    memcpy(commands->peer, request.peer, sizeof commands->peer);

    enum scada_result result;
    if (slot == SCADA_MODE_SLOT)
        result = request_mode(commands, core, (int)request.value);
    else
        result = request_cap(commands, core, slot - SCADA_FIRST_CAP_SLOT, request);

    remember(commands, slot_key(core_status(core).estimate->site, slot).text, request, result);

    commands->slots[slot].awaits_saving = result == SCADA_ACCEPTED;
    commands->slots[slot].accepted_ms = core_now_ms(core);
    if (result != SCADA_ACCEPTED)
        scada_table_answer(commands->table, slot, result);
}

void scada_commands_receive(struct scada_commands *commands, struct core *core)
{
    /* Without the time, a command would be refused, and a master that repeats it would never be heard again. */
    if (clock_is_unset(core_now_ms(core)))
        return;

    int64_t now_us = clock_monotonic_us();
    for (int slot = 0; slot < slot_count(core_status(core).estimate->site); slot++) {
        struct slot_state *state = &commands->slots[slot];
        int64_t spent_until_us = max_i64(state->spent_until_us, now_us) + REQUEST_INTERVAL_US;
        bool is_allowed = spent_until_us - now_us <= BURST * REQUEST_INTERVAL_US;

        struct scada_request request;
        if (is_allowed && scada_table_take(commands->table, slot, &request)) {
            state->spent_until_us = spent_until_us;
            carry_out(commands, core, slot, request);
            return;
        }
    }
}

void scada_commands_confirm(struct scada_commands *commands, int64_t saved_ms, int64_t now_ms)
{
    for (int slot = 0; slot < SCADA_SLOT_COUNT; slot++) {
        struct slot_state *state = &commands->slots[slot];
        bool is_saved = saved_ms > state->accepted_ms;
        bool clock_went_back = now_ms < state->accepted_ms;

        if (state->awaits_saving && (is_saved || clock_went_back)) {
            state->awaits_saving = false;
            scada_table_answer(commands->table, slot, SCADA_ACCEPTED);
        }
    }
}
