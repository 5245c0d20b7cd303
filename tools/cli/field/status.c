/* `rhems status`: asks the daemon on this computer how it is. */
#include <sys/stat.h>

#include "common/json.h"
#include "config/site.h"
#include "config/yaml/fields.h"
#include "tools/cli/commands.h"
#include "tools/cli/options.h"
#include "tools/status/health.h"
#include "tools/status/status_text.h"

/* What Nagios and its kin expect of a check. */
enum { PLUGIN_UNKNOWN = 3 };

/* Only this one key is read, so that a mistake elsewhere in the file, or in its data, does no harm. */
static const char *stated_state_dir(struct arena *arena, const char *site_path)
{
    struct diagnostics errors = {0};
    struct source source = {.arena = arena, .scratch = arena, .path = site_path, .errors = &errors};

    const struct node *root = node_read_file(arena, site_path, &errors);
    const char *state_dir = NULL;
    if (root)
        state_dir = read_path(&source, node_find(node_find(root, "control"), "state_dir"), DEFAULT_STATE_DIR);

    diagnostics_release(&errors);
    return state_dir;
}

/* `*path` becomes the place that the outcome is about. */
static enum status_outcome ask(struct arena *arena, const struct invocation *call, const char **path,
                               json_t **answer)
{
    const char *state_dir = option_text(call, "--state-dir");
    *path = state_dir ? state_dir : call->operand;

    enum status_outcome outcome = status_ask(*path, answer);
    if (state_dir || (outcome != STATUS_NO_DAEMON && outcome != STATUS_UNTRUSTED))
        return outcome;

    state_dir = stated_state_dir(arena, call->operand);
    if (!state_dir)
        return outcome;

    enum status_outcome by_folder = status_ask(state_dir, answer);
    if (by_folder == STATUS_NO_DAEMON)
        return outcome;

    *path = state_dir;
    return by_folder;
}

static void print_status(const struct invocation *call, struct health health, const json_t *answer)
{
    json_t *status = json_object_get(answer, "status");

    if (option_given(call, "--json")) {
        json_t *json =
            json_pack("{ss so}", "health", health_names[health.level], "summary", json_text(health.summary));
        json_object_set(json, "age_s", json_object_get(answer, "age_s"));
        json_object_update(json, status);
        json_print(json);
        return;
    }

    printf("%s: %s\n", health_headings[health.level], health.summary);
    if (json_is_object(status)) {
        putchar('\n');
        status_write_text(status, stdout);
    }
}

static int exit_status(const struct invocation *call, enum health_level level)
{
    if (!option_given(call, "--nagios"))
        return level == HEALTH_OK ? EXIT_DONE : EXIT_FAILED;

    return level <= HEALTH_CRITICAL ? (int)level : PLUGIN_UNKNOWN;
}

static int show_status(struct invocation *call)
{
    struct arena arena = {0};
    json_t *answer = NULL;
    const char *path;
    enum status_outcome outcome = ask(&arena, call, &path, &answer);

    /* A mistyped name must not pass for a daemon that has stopped. */
    struct stat file;
    int status = EXIT_BAD_INPUT;
    if (outcome == STATUS_NO_DAEMON && !option_given(call, "--state-dir") && stat(path, &file) != 0) {
        usage_error(call, "cannot find %s", path);
    } else {
        struct health health = health_judge(&arena, outcome, answer, path);
        print_status(call, health, answer);
        status = exit_status(call, health.level);
    }

    json_decref(answer);
    arena_release(&arena);
    return status;
}

const struct command status_command = {
    .name = "status",
    .operand = "SITE",
    .summary = "Show the running controller's mode, limits, alarms and next starts.\n"
               "It needs no broker. The exit status is 0 if all is well, and 1 if not.",
    .example = "rhems status site.yaml",
    .options = {{"--state-dir", "FOLDER", "ask the controller that keeps its state here, without reading SITE"},
                {"--nagios", NULL, "exit with 0 if well, 1 on a warning, 2 if critical, 3 if not running"},
                {"--json", NULL, "print the status as JSON"}},
    .run = show_status,
};
