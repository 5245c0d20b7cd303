/* What operators may ask of the core. docs/mqtt.md has the forms. */
#ifndef RHEMS_CONTROLLER_OPERATOR_COMMANDS_H
#define RHEMS_CONTROLLER_OPERATOR_COMMANDS_H

#include <jansson.h>

#include "controller/core/core.h"

enum { COMMAND_MAX_BYTES = 4096 };

struct command_result {
    char id[COMMAND_ID_SIZE]; /* empty if none could be read */
    bool accepted;
    char reason[200]; /* why not, or what will happen */
};

/* Between steps. Any bytes may be given: a command that is refused changes nothing. Either way it is an event. */
struct command_result core_command(struct core *core, const char *text, size_t length, bool retained);

/* A restriction with its asset by name. Reading is false if the site has no such asset. */
json_t *restriction_json(const struct site *site, const struct restriction *restriction);
bool restriction_read(const struct site *site, const json_t *json, struct restriction *restriction);

/* NULL past the last asset of the kind. */
const char *restricted_asset_name(const struct site *site, enum restriction_kind kind, int asset);

#endif
