/* Loading a command's site file, and reporting the errors in input files. */
#ifndef RHEMS_TOOLS_CLI_INPUT_H
#define RHEMS_TOOLS_CLI_INPUT_H

#include <jansson.h>

#include "config/site.h"
#include "tools/cli/command.h"

/* A list of {file, line, cause}. */
json_t *diagnostics_json(const struct diagnostics *diagnostics);

/* Prints the site's warnings under a heading to standard output, if it has any. */
void print_warnings(const struct site *site);

/* Prints the errors to standard error, and releases them. With --json they also go to standard output. Returns true
 * if there were any. */
bool report_errors(const struct invocation *call, struct diagnostics *errors);

/* Loads the site file that the operand names. If it is invalid, this reports the errors and returns NULL. */
struct site *load_site(const struct invocation *call);

/* The same, with a function in place of site_load(). */
struct site *load_site_with(const struct invocation *call,
                            struct site *(*load)(const char *path, struct diagnostics *errors));

/* The same, for work on the record. For a data file that is missing or bad, it takes the daemon's last good copy.
 * Without one, the file is an error only if it has more than forecasts. */
struct site *load_site_for_record(const struct invocation *call);

/* Loads the site, calls `run` with it, and destroys it. Returns the exit status. */
int run_with_site(struct invocation *call, int (*run)(struct invocation *call, struct site *site));

/* Adds an error if the site is a sizing study, whose plant is not chosen yet. */
void refuse_study(const struct site *site, struct diagnostics *errors);

/* Completes the site's wiring. Returns false, after reporting the errors, if the site cannot be backtested. */
bool prepare_for_backtest(const struct invocation *call, struct site *site);

#endif
