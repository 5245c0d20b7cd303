/* The operators' commands that restrict an asset for a while. Only controller/operator/ changes the list. */
#ifndef RHEMS_CONTROLLER_ASSETS_ACTIVE_COMMANDS_H
#define RHEMS_CONTROLLER_ASSETS_ACTIVE_COMMANDS_H

#include <math.h>

#include "milp/problem/state.h"

enum { COMMAND_ID_SIZE = 65, MAX_ACTIVE_COMMANDS = 64 };

struct active_command {
    char id[COMMAND_ID_SIZE];
    struct restriction restriction;
    bool shadow_only; /* it is an override that was given in shadow mode, and must never reach the plant */
};

struct active_commands {
    struct active_command items[MAX_ACTIVE_COMMANDS]; /* oldest first */
    int count;
};

/* The newest command of this kind that is in force on the asset at that time, or NULL. */
const struct active_command *active_commands_find(const struct active_commands *commands,
                                                  enum restriction_kind kind, int asset, int64_t time_ms);

/* The list must have room. */
void active_commands_add(struct active_commands *commands, const char *id, struct restriction restriction,
                         bool shadow_only);
void active_commands_remove(struct active_commands *commands, int index);

#endif
