/* Checks an operator's command and carries it out. docs/mqtt.md has the forms. */
#ifndef RHEMS_CONTROLLER_OPERATOR_COMMANDS_H
#define RHEMS_CONTROLLER_OPERATOR_COMMANDS_H

#include "controller/assets/state_estimate.h"
#include "controller/operator/operator_state.h"

enum { COMMAND_MAX_BYTES = 4096 };

/* What a command acts on. */
struct command_context {
    struct operator_state *state;
    const struct state_estimate *estimate;
    struct alarms *alarms;
    bool held_in_shadow; /* by --shadow or control.shadow, which no command can undo */
};

struct command_result {
    char id[COMMAND_ID_SIZE]; /* empty if none could be read */
    bool accepted;
    char reason[240]; /* why it is refused, or what will happen */
    bool needs_replan;
};

/* Any bytes may be given. A command that is refused changes nothing. Either way there is an event. */
struct command_result command_execute(const struct command_context *context, const char *text, size_t length,
                                      bool retained);

#endif
