#include <errno.h>
#include <string.h>

#include "common/text.h"
#include "tools/cli/command.h"

static const struct command *const commands[] = {
    &init_command,   &check_command, &plan_command,  &forecast_command, &backtest_command,
    &design_command, &run_command,   &sim_command,   &series_command,   &export_command,
    &probe_command,  &hil_command,   &replay_command};

static void print_overview(FILE *out)
{
    fputs("Usage: rhems COMMAND [options]\n\nRolling-horizon energy management for a multi-energy "
          "microgrid.\n\nCommands:\n",
          out);
    for (int i = 0; i < COUNT_OF(commands); i++)
        fprintf(out, "  %-9s %-9s %.*s\n", commands[i]->name, commands[i]->operand,
                (int)strcspn(commands[i]->summary, "\n"), commands[i]->summary);
    fputs("\n'rhems COMMAND --help' lists a command's options. 'rhems --version' prints the version.\n\nExample:\n "
          " rhems init site.yaml && rhems plan site.yaml\n",
          out);
}

static int dispatch(int count, char **arguments)
{
    if (!strcmp(arguments[0], "help") && count > 1 && strcmp(arguments[1], "help") != 0)
        return dispatch(2, (char *[]){arguments[1], "--help"});
    if (!strcmp(arguments[0], "--help") || !strcmp(arguments[0], "-h") || !strcmp(arguments[0], "help")) {
        print_overview(stdout);
        return EXIT_DONE;
    }
    if (!strcmp(arguments[0], "--version")) {
        puts("rhems " RHEMS_VERSION);
        return EXIT_DONE;
    }
    struct nearest_word nearest = {.word = arguments[0]};
    for (int i = 0; i < COUNT_OF(commands); i++) {
        if (!strcmp(arguments[0], commands[i]->name))
            return command_invoke(commands[i], count - 1, arguments + 1);
        nearest_word_consider(&nearest, commands[i]->name);
    }
    fprintf(stderr, "rhems: unknown command '%s'; the nearest is '%s'\n", arguments[0], nearest.best);
    return EXIT_BAD_INPUT;
}

int main(int argc, char **argv)
{
    if (argc < 2) {
        print_overview(stderr);
        return EXIT_BAD_INPUT;
    }
    int status = dispatch(argc - 1, argv + 1);
    if (status == EXIT_DONE && (fflush(stdout) != 0 || ferror(stdout))) {
        fprintf(stderr, "rhems: cannot write the output: %s\n", strerror(errno));
        return EXIT_FAILED;
    }
    return status;
}
