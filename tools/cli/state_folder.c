#include "tools/cli/state_folder.h"

#include <stdio.h>

#include "tools/cli/options.h"

static bool check_health(const struct invocation *call, struct database_health health)
{
    if (health.failing)
        fprintf(stderr, "rhems %s: %s\n", call->command->name, health.cause);
    return !health.failing;
}

bool state_folder_open(struct state_folder *folder, const struct invocation *call, const struct site *site)
{
    const char *path = option_text(call, "--state-dir");
    if (!path)
        path = site->control.state_dir;

    struct database_health health;
    *folder = (struct state_folder){call, path, database_open_to_read(path, &health)};
    return folder->database || check_health(call, health);
}

bool state_folder_check(const struct state_folder *folder)
{
    return !folder->database || check_health(folder->call, database_health(folder->database));
}

void state_folder_close(struct state_folder *folder)
{
    database_close(folder->database);
    folder->database = NULL;
}
