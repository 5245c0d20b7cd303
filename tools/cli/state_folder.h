/* The controller's state folder, as a command that only reads sees it. The controller may be running. */
#ifndef RHEMS_TOOLS_CLI_STATE_FOLDER_H
#define RHEMS_TOOLS_CLI_STATE_FOLDER_H
#include "config/site.h"
#include "io/database/database.h"
#include "tools/cli/command.h"

struct state_folder {
    const struct invocation *call;
    const char *path;          /* from --state-dir, or else from the site file */
    struct database *database; /* NULL if nothing is stored there */
};

/* Returns false, having printed why, if there is a database that cannot be opened. */
bool state_folder_open(struct state_folder *folder, const struct invocation *call, const struct site *site);

/* Returns false, having printed why, if something could not be read. */
bool state_folder_check(const struct state_folder *folder);

void state_folder_close(struct state_folder *folder);

#endif
