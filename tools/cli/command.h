/* A subcommand of `rhems`: how it is described, and how its command line is parsed.
 *
 * A command takes one or two operands and long options, in any order. An option's value follows it, or is joined to
 * it with "=". To add a command, define a `struct command` in a file of its own, and list it in commands.h and
 * main.c. */
#ifndef RHEMS_TOOLS_CLI_COMMAND_H
#define RHEMS_TOOLS_CLI_COMMAND_H

#include <stdbool.h>

#include "common/memory.h"

enum exit_status { EXIT_DONE = 0, EXIT_FAILED = 1, EXIT_BAD_INPUT = 2 };

/* The list of options ends with an empty entry, which counts here. */
enum { COMMAND_MAX_OPTIONS = 16 };

enum { COMMAND_MAX_REPEATS = 32 };

struct command_option {
    const char *name;       /* with its dashes: "--at" */
    const char *value_name; /* as --help shows it: "TIME". NULL for a flag, which takes no value. */
    const char *help;
};

struct invocation;

struct command {
    const char *name;
    const char *operand;         /* as --help shows it: "SITE" */
    const char *default_operand; /* NULL: the operand is required */
    const char *second_operand;  /* as --help shows it; NULL if there is none. It is required. */
    const char *summary;         /* `rhems --help` shows its first line */
    const char *example;
    struct command_option options[COMMAND_MAX_OPTIONS];
    const char *repeatable_option;       /* the one that may be given several times, or NULL */
    int (*run)(struct invocation *call); /* returns the exit status */
};

/* One parsed command line. Read its options through options.h. */
struct invocation {
    const struct command *command;
    const char *operand, *second_operand;
    const char *values[COMMAND_MAX_OPTIONS];  /* by option; NULL if it is absent, and "" for a flag that is given */
    const char *repeats[COMMAND_MAX_REPEATS]; /* all values of the repeatable option */
    int repeat_count;
    bool has_usage_error;
};

/* Parses the arguments and runs the command. `argv[0]` is the command's name. Returns the exit status. A process
 * may call it only once, because getopt_long() keeps global state. */
int command_invoke(const struct command *command, int argc, char **argv);

/* Prints "rhems COMMAND: message" to standard error, and sets `has_usage_error`. The command may go on to find
 * further errors, but must then return EXIT_BAD_INPUT. */
void usage_error(struct invocation *call, const char *format, ...) PRINTF_LIKE(2);

#endif
