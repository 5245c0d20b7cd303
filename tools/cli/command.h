/* A subcommand of `rhems`, its options, and what all subcommands share. */
#ifndef RHEMS_TOOLS_CLI_COMMAND_H
#define RHEMS_TOOLS_CLI_COMMAND_H

#include <stdatomic.h>

#include "config/site.h"

enum exit_status { EXIT_DONE = 0, EXIT_FAILED = 1, EXIT_BAD_INPUT = 2 };
enum { COMMAND_MAX_OPTIONS = 16 };

struct command_option {
    const char *name;  /* "--at" */
    const char *value; /* how --help shows its value; NULL for a flag */
    const char *help;
};

struct invocation;

struct command {
    const char *name, *operand, *summary, *example;
    const char *usual_operand; /* NULL: it must be given */
    struct command_option options[COMMAND_MAX_OPTIONS];
    int (*run)(struct invocation *call);
};

struct invocation {
    const struct command *command;
    const char *operand;
    const char *values[COMMAND_MAX_OPTIONS];
    bool wrong; /* a usage error has been printed */
};

/* Parses the arguments after the command's name and runs it. Returns the exit status. */
int command_invoke(const struct command *command, int count, char **arguments);

void usage_error(struct invocation *call, const char *format, ...) PRINTF_LIKE(2);

/* An absent option gives the fallback. So does a wrong one, after a usage error. */
const char *option_text(const struct invocation *call, const char *name);
bool option_given(const struct invocation *call, const char *name);
double option_number(struct invocation *call, const char *name, double low, double high, double fallback);
int64_t option_duration(struct invocation *call, const char *name, int64_t fallback_ms);
int64_t option_time(struct invocation *call, const char *name, const struct zone *zone, int64_t fallback_ms);

/* Prints the errors, if any, and releases them. With --json they also go to standard output. True if there were
 * any. */
bool report_errors(const struct invocation *call, struct diagnostics *errors);

/* Loads the operand. NULL, after printing its errors, if it is wrong. */
struct site *load_site(const struct invocation *call);

/* Adds an error if the site only offers plant to build. */
void refuse_study(const struct site *site, struct diagnostics *errors);

/* The file that an option names. Each says so if it cannot be written, and returns NULL or false. */
FILE *output_open(const struct invocation *call, const char *option);
bool output_close(const struct invocation *call, const char *option, FILE *file);

/* A usage error if the option names the operand itself, or a file that could not be written. It changes no file. */
void check_output(struct invocation *call, const char *option);

/* From now on SIGINT and SIGTERM set the flag returned, and SIGPIPE and SIGXFSZ are ignored. */
const atomic_bool *catch_stop_signals(void);

/* From now on SIGHUP sets the flag returned. */
atomic_bool *catch_reload_signal(void);

extern const struct command init_command, check_command, plan_command, forecast_command, backtest_command,
    run_command, sim_command, series_command, export_command, probe_command, hil_command, replay_command,
    design_command;

#endif
