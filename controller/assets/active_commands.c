#include "controller/assets/active_commands.h"

#include <string.h>

const struct active_command *active_commands_find(const struct active_commands *commands,
                                                  enum restriction_kind kind, int asset, int64_t time_ms)
{
    for (int i = commands->count - 1; i >= 0; i--) {
        const struct restriction *restriction = &commands->items[i].restriction;
        bool in_force = restriction->span.from_ms <= time_ms && time_ms < restriction->span.to_ms;

        if (restriction->kind == kind && restriction->asset == asset && in_force)
            return &commands->items[i];
    }
    return NULL;
}

void active_commands_add(struct active_commands *commands, const char *id, struct restriction restriction,
                         bool shadow_only)
{
    struct active_command *command = &commands->items[commands->count];

    snprintf(command->id, sizeof command->id, "%s", id);
    command->restriction = restriction;
    command->shadow_only = shadow_only;
    commands->count++;
}

void active_commands_remove(struct active_commands *commands, int index)
{
    commands->count--;

    size_t later_count = (size_t)(commands->count - index);
    memmove(&commands->items[index], &commands->items[index + 1], later_count * sizeof *commands->items);
}
