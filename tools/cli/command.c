#include "tools/cli/command.h"

#include <getopt.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "common/text.h"

/* The "-" has getopt_long() return operands in order, even if POSIXLY_CORRECT is set. The ":" keeps it from
 * printing errors of its own. There are no short options. */
#define GETOPT_MODE "-:"

/* What getopt_long() returns. A command's own options count up from the last, which is above every character. */
enum {
    CODE_OPERAND = 1,
    CODE_MISSING_VALUE = ':',
    CODE_INVALID = '?',
    CODE_FIRST_OPTION = 256,
};

enum { HELP_TEXT_COLUMN = 24 };

void usage_error(struct invocation *call, const char *format, ...)
{
    fprintf(stderr, "rhems %s: ", call->command->name);

    va_list arguments;
    va_start(arguments, format);
    vfprintf(stderr, format, arguments);
    va_end(arguments);

    fputc('\n', stderr);
    call->has_usage_error = true;
}

static void print_option_help(const struct command_option *option)
{
    int width = printf("  %s %s", option->name, option->value_name ? option->value_name : "");
    int padding = width < HELP_TEXT_COLUMN ? HELP_TEXT_COLUMN - width : 1;

    printf("%*s%s\n", padding, "", option->help);
}

static void print_help(const struct command *command)
{
    printf("Usage: rhems %s %s", command->name, command->operand);
    if (command->second_operand)
        printf(" %s", command->second_operand);
    printf(" [options]\n\n%s\n\n", command->summary);

    puts("Options:");
    for (const struct command_option *option = command->options; option->name; option++)
        print_option_help(option);
    print_option_help(&(struct command_option){"--help", NULL, "print this"});

    printf("\nExample:\n  %s\n", command->example);
}

static void make_getopt_table(const struct command *command, struct option table[COMMAND_MAX_OPTIONS])
{
    for (int i = 0; command->options[i].name; i++) {
        table[i] = (struct option){
            .name = command->options[i].name + strlen("--"),
            .has_arg = command->options[i].value_name ? required_argument : no_argument,
            .val = CODE_FIRST_OPTION + i,
        };
    }
}

/* getopt_long() also accepts abbreviations. They are refused, because a new option could make one ambiguous, and so
 * break a script. */
static bool is_spelled_in_full(const char *argument, const struct command_option *option)
{
    return strcspn(argument, "=") == strlen(option->name);
}

static void refuse_unknown_option(struct invocation *call, const char *argument)
{
    struct nearest_word nearest = {.word = argument};

    nearest_word_consider(&nearest, "--help");
    for (const struct command_option *option = call->command->options; option->name; option++)
        nearest_word_consider(&nearest, option->name);

    usage_error(call, "unknown option %s; the nearest is %s", argument, nearest.best);
}

static void take_repeat(struct invocation *call, const char *value)
{
    if (call->repeat_count == COMMAND_MAX_REPEATS) {
        usage_error(call, "%s may be given at most %d times", call->command->repeatable_option,
                    COMMAND_MAX_REPEATS);
        return;
    }

    call->repeats[call->repeat_count] = value;
    call->repeat_count++;
}

/* `code` is what getopt_long() has just returned for `argument`. */
static void take_option(struct invocation *call, const char *argument, int code)
{
    /* After an error, `optopt` tells which option it was, if any. */
    bool is_error = code == CODE_MISSING_VALUE || code == CODE_INVALID;
    int index = (is_error ? optopt : code) - CODE_FIRST_OPTION;
    if (index < 0 || !is_spelled_in_full(argument, &call->command->options[index])) {
        refuse_unknown_option(call, argument);
        return;
    }

    const struct command_option *option = &call->command->options[index];
    const char *repeatable = call->command->repeatable_option;
    bool may_repeat = repeatable && strcmp(option->name, repeatable) == 0;

    if (call->values[index] && !may_repeat)
        usage_error(call, "%s is given twice", option->name);
    else if (code == CODE_INVALID)
        usage_error(call, "%s takes no value", option->name);
    else if (code == CODE_MISSING_VALUE)
        usage_error(call, "%s needs a value: %s", option->name, option->value_name);
    else
        call->values[index] = option->value_name ? optarg : "";

    if (may_repeat && !call->has_usage_error)
        take_repeat(call, optarg);
}

static void take_operand(struct invocation *call, const char *argument)
{
    if (!call->operand)
        call->operand = argument;
    else if (call->command->second_operand && !call->second_operand)
        call->second_operand = argument;
    else
        usage_error(call, "unexpected argument '%s'", argument);
}

/* Stops at the first usage error. Returns true if help is asked for before that. */
static bool parse_arguments(struct invocation *call, int argc, char **argv)
{
    struct option table[COMMAND_MAX_OPTIONS] = {0};
    make_getopt_table(call->command, table);

    while (optind < argc && !call->has_usage_error) {
        const char *argument = argv[optind];
        if (strcmp(argument, "--help") == 0 || strcmp(argument, "-h") == 0)
            return true;

        /* No operand begins with a dash, so "-" and "--" are unknown options. */
        int code = getopt_long(argc, argv, GETOPT_MODE, table, NULL);
        if (code == CODE_OPERAND && argument[0] != '-')
            take_operand(call, argument);
        else
            take_option(call, argument, code);
    }
    return false;
}

int command_invoke(const struct command *command, int argc, char **argv)
{
    struct invocation call = {.command = command};

    bool wants_help = parse_arguments(&call, argc, argv);
    if (wants_help) {
        print_help(command);
        return EXIT_DONE;
    }
    if (call.has_usage_error)
        return EXIT_BAD_INPUT;

    if (!call.operand)
        call.operand = command->default_operand;
    if (!call.operand || (command->second_operand && !call.second_operand)) {
        const char *missing = call.operand ? command->second_operand : command->operand;
        usage_error(&call, "%s is missing. For example:\n  %s", missing, command->example);
        return EXIT_BAD_INPUT;
    }

    return command->run(&call);
}
