#include "controller/operator/operator_state.h"

#include <string.h>

#include "controller/assets/state_estimate.h"
#include "controller/operator/restrictions.h"
#include "controller/persist/json_fields.h"

static const char *const mode_names[] = {
    [OPERATOR_AUTO] = "auto",
    [OPERATOR_RULES] = "rules",
    [OPERATOR_MANUAL] = "manual",
    [OPERATOR_SHADOW] = "shadow",
};

void operator_init(struct operator_state *state)
{
    *state = (struct operator_state){.mode = OPERATOR_AUTO, .mode_until_ms = FOREVER_MS};
}

bool operator_mode_parse(const char *name, enum operator_mode *mode)
{
    for (int i = 0; i < COUNT_OF(mode_names); i++) {
        if (strcmp(mode_names[i], name) == 0) {
            *mode = i;
            return true;
        }
    }
    return false;
}

void operator_remember_id(struct operator_state *state, const char *id, int64_t expires_ms)
{
    struct used_id *used = &state->used_ids[state->used_id_count];
    snprintf(used->id, sizeof used->id, "%s", id);
    used->expires_ms = expires_ms;
    state->used_id_count++;
}

bool operator_expire(struct operator_state *state, int64_t now_ms, struct alarms *alarms)
{
    struct active_commands *active = &state->active;
    bool any = false;

    for (int i = 0; i < active->count;) {
        if (now_ms < active->items[i].restriction.span.to_ms) {
            i++;
            continue;
        }

        event_add(alarms, LOG_INFO, PLAIN_EVENT("command_ended", NULL), "command %s has run its time",
                  active->items[i].id);
        active_commands_remove(active, i);
        any = true;
    }

    if (now_ms >= state->mode_until_ms) {
        state->mode = OPERATOR_AUTO;
        state->mode_until_ms = FOREVER_MS;
        any = true;
    }
    return any;
}

bool operator_leave_shadow(struct operator_state *state, struct alarms *alarms)
{
    struct active_commands *active = &state->active;
    bool any = false;

    for (int i = active->count - 1; i >= 0; i--) {
        if (!active->items[i].shadow_only)
            continue;

        event_add(alarms, LOG_WARNING, PLAIN_EVENT("command_lapsed", NULL),
                  "command %s has lapsed: it was given in shadow mode", active->items[i].id);
        active_commands_remove(active, i);
        any = true;
    }
    return any;
}

void operator_shift_time(struct operator_state *state, int64_t now_ms, int64_t by_ms)
{
    /* A command must not last longer because the clock went back, nor end because the clock was set at last. After
     * any other step, it ends at the time that was stated. */
    if (by_ms > 0 && !clock_is_unset(now_ms))
        return;

    timer_shift(&state->mode_until_ms, by_ms);
    for (int i = 0; i < state->active.count; i++) {
        struct span *span = &state->active.items[i].restriction.span;
        if (span->from_ms <= now_ms)
            *span = (struct span){span->from_ms + by_ms, span->to_ms + by_ms};
    }
}

void operator_save(const struct operator_state *state, const struct site *site, json_t *snapshot)
{
    json_t *commands = json_array();
    for (int i = 0; i < state->active.count; i++) {
        const struct active_command *command = &state->active.items[i];
        json_t *json = restriction_json(site, &command->restriction);

        json_object_set_new(json, "id", json_string(command->id));
        json_object_set_new(json, "shadow_only", json_boolean(command->shadow_only));
        json_array_append_new(commands, json);
    }

    json_t *used_ids = json_object();
    for (int i = 0; i < state->used_id_count; i++)
        json_object_set_new(used_ids, state->used_ids[i].id, json_integer(state->used_ids[i].expires_ms));

    json_object_set_new(snapshot, "regime_until", json_time(state->mode_until_ms));
    json_object_set_new(snapshot, "regime", json_string(mode_names[state->mode]));
    json_object_set_new(snapshot, "directives", commands);
    json_object_set_new(snapshot, "seen", used_ids);
}

static void restore_command(struct active_commands *active, const struct site *site, const json_t *json,
                            struct alarms *alarms)
{
    const char *id = json_string_value(json_object_get(json, "id"));
    if (!id || active->count == MAX_ACTIVE_COMMANDS)
        return;

    struct restriction restriction;
    if (restriction_read(site, json, &restriction))
        active_commands_add(active, id, restriction, json_is_true(json_object_get(json, "shadow_only")));
    else
        event_add(alarms, LOG_WARNING, PLAIN_EVENT("command_dropped", NULL),
                  "command %.64s is dropped: the site no longer has its asset", id);
}

void operator_restore(struct operator_state *state, const struct site *site, const json_t *snapshot,
                      struct alarms *alarms)
{
    const char *mode = json_string_value(json_object_get(snapshot, "regime"));
    if (mode)
        operator_mode_parse(mode, &state->mode);
    state->mode_until_ms = json_time_value(json_object_get(snapshot, "regime_until"), FOREVER_MS);

    const json_t *commands = json_object_get(snapshot, "directives");
    for (size_t i = 0; i < json_array_size(commands); i++)
        restore_command(&state->active, site, json_array_get(commands, i), alarms);

    const char *id;
    json_t *expires;
    json_object_foreach(json_object_get(snapshot, "seen"), id, expires)
    {
        if (state->used_id_count < MAX_USED_IDS)
            operator_remember_id(state, id, json_integer_value(expires));
    }
}
