/* The `rhems` program. It finds the subcommand that the first argument names, and runs it. */
#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "common/text.h"
#include "tools/cli/commands.h"

/* In the order in which `rhems --help` lists them. */
static const struct command *const commands[] = {
    &init_command,     &check_command,  &bill_command,   &plan_command,   &forecast_command,
    &backtest_command, &design_command, &run_command,    &status_command, &sim_command,
    &series_command,   &export_command, &report_command, &fit_command,    &profiles_command,
    &probe_command,    &hil_command,    &replay_command, &scada_command,
};

static void print_overview(FILE *out)
{
    fputs("Usage: rhems COMMAND [options]\n\n"
          "Rolling-horizon energy management for a multi-energy microgrid.\n\n"
          "Commands:\n",
          out);

    for (int i = 0; i < COUNT_OF(commands); i++) {
        const struct command *command = commands[i];
        int first_line_length = (int)strcspn(command->summary, "\n");
        fprintf(out, "  %-9s %-9s %.*s\n", command->name, command->operand, first_line_length, command->summary);
    }

    fputs("\n'rhems COMMAND --help' lists a command's options. 'rhems --version' prints the version.\n\n"
          "Example:\n"
          "  rhems init site.yaml && rhems plan site.yaml\n",
          out);
}

static void refuse_unknown_command(const char *name)
{
    struct nearest_word nearest = {.word = name};
    for (int i = 0; i < COUNT_OF(commands); i++)
        nearest_word_consider(&nearest, commands[i]->name);

    fprintf(stderr, "rhems: unknown command '%s'; the nearest is '%s'\n", name, nearest.best);
}

/* `argv[0]` is the first argument after the program's name. Returns the exit status. */
static int dispatch(int argc, char **argv)
{
    const char *name = argv[0];

    /* "rhems help plan" means "rhems plan --help". */
    if (strcmp(name, "help") == 0 && argc > 1)
        return dispatch(2, (char *[]){argv[1], "--help", NULL});

    if (strcmp(name, "help") == 0 || strcmp(name, "--help") == 0 || strcmp(name, "-h") == 0) {
        print_overview(stdout);
        return EXIT_DONE;
    }
    if (strcmp(name, "--version") == 0) {
        puts("rhems " RHEMS_VERSION);
        return EXIT_DONE;
    }

    for (int i = 0; i < COUNT_OF(commands); i++) {
        if (strcmp(name, commands[i]->name) == 0)
            return command_invoke(commands[i], argc, argv);
    }

    refuse_unknown_command(name);
    return EXIT_BAD_INPUT;
}

int main(int argc, char **argv)
{
    if (argc < 2) {
        print_overview(stderr);
        return EXIT_BAD_INPUT;
    }

    int status = dispatch(argc - 1, argv + 1);
    if (status != EXIT_DONE)
        return status;

    /* Output is buffered, so a full disk may show only now. */
    if (fflush(stdout) != 0 || ferror(stdout)) {
        fprintf(stderr, "rhems: cannot write the output: %s\n", strerror(errno));
        return EXIT_FAILED;
    }
    return EXIT_DONE;
}
