/* The files that a command writes. Each is named by an option, such as "--html". */
#ifndef RHEMS_TOOLS_CLI_OUTPUT_H
#define RHEMS_TOOLS_CLI_OUTPUT_H

#include <stdio.h>

#include "tools/cli/command.h"

/* Sets `*file` to the opened file, or to NULL if the option is absent. If the file cannot be opened, this prints
 * why and returns false. */
bool output_open(const struct invocation *call, const char *option, FILE **file);

/* `file` may be NULL. If not everything could be written, this prints why and returns false. */
bool output_close(const struct invocation *call, const char *option, FILE *file);

/* Gives a usage error if the option names the operand, a folder or a file that could not be written. It changes no
 * file, so it suits a command that writes only at the end of a long run. */
void output_check(struct invocation *call, const char *option);

#endif
