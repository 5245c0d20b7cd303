#include "controller/daemon/resumed_state.h"

#include <string.h>

#include "common/log.h"

/* These keys of a snapshot are part of the database's format. */
#define MODE_KEY "regime"
#define MODE_END_KEY "regime_until"
#define COMMANDS_KEY "directives"
#define USED_IDS_KEY "seen"

bool snapshot_suspends_control(const json_t *snapshot)
{
    const char *mode = json_string_value(json_object_get(snapshot, MODE_KEY));

    return mode && (strcmp(mode, "shadow") == 0 || strcmp(mode, "manual") == 0);
}

static void copy_key(json_t *snapshot, const json_t *from, const char *key)
{
    json_object_set(snapshot, key, json_object_get(from, key));
}

static void add_interim_commands(json_t *snapshot, const json_t *interim)
{
    if (snapshot_suspends_control(interim)) {
        copy_key(snapshot, interim, MODE_KEY);
        copy_key(snapshot, interim, MODE_END_KEY);
    }

    if (json_array_extend(json_object_get(snapshot, COMMANDS_KEY), json_object_get(interim, COMMANDS_KEY)) != 0)
        copy_key(snapshot, interim, COMMANDS_KEY);
    if (json_object_update(json_object_get(snapshot, USED_IDS_KEY), json_object_get(interim, USED_IDS_KEY)) != 0)
        copy_key(snapshot, interim, USED_IDS_KEY);
}

json_t *resumed_state_choose(struct saved_document saved, const json_t *interim)
{
    bool mode_was_lost = saved.control_suspended && !snapshot_suspends_control(saved.json);
    if (!mode_was_lost && !interim)
        return saved.json;

    json_t *snapshot = saved.json ? saved.json : json_object();
    if (mode_was_lost) {
        log_message(LOG_WARNING, "a command for shadow or manual mode is missing from the saved state; "
                                 "rhems stays in shadow mode until another mode is commanded");
        json_object_set_new(snapshot, MODE_KEY, json_string("shadow"));
        json_object_del(snapshot, MODE_END_KEY);
    }

    if (interim)
        add_interim_commands(snapshot, interim);
    return snapshot;
}
