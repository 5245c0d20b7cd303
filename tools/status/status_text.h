/* Writes a daemon's status for a terminal, in local time and each carrier's unit.
 *
 * The daemon may be of another version, so any field may be missing. */
#ifndef RHEMS_TOOLS_STATUS_STATUS_TEXT_H
#define RHEMS_TOOLS_STATUS_STATUS_TEXT_H

#include <jansson.h>
#include <stdio.h>

void status_write_text(const json_t *status, FILE *out);

#endif
