/* The folder in which the controller on the bench keeps its state from one restart to the next. */
#ifndef RHEMS_TOOLS_HIL_STATE_DIR_H
#define RHEMS_TOOLS_HIL_STATE_DIR_H

#include "common/diagnostics.h"
#include "common/memory.h"

/* Makes a temporary folder. Returns NULL, with an error, on failure. */
const char *state_dir_make(struct arena *arena, struct diagnostics *errors);
void state_dir_remove(struct arena *arena, const char *path);

/* Makes the user's folder if it is missing. Returns NULL, with an error, if the state cannot be kept in it. */
const char *state_dir_open(const char *path, struct diagnostics *errors);

#endif
