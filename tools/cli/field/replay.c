/* `rhems replay`: feeds a recording to a new core, and compares its setpoints with the recorded ones. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "common/json.h"
#include "config/wiring.h"
#include "controller/persist/recording.h"
#include "tools/cli/commands.h"
#include "tools/cli/input.h"
#include "tools/cli/options.h"

/* Stops at the first line that cannot be played. */
static void play_lines(struct replay *replay, FILE *file, const char *path, struct diagnostics *errors)
{
    char *line = NULL;
    size_t capacity = 0;

    for (int line_number = 1; errors->count == 0; line_number++) {
        /* A run that was killed may have left half a line at the end. */
        ssize_t length = getline(&line, &capacity, file);
        if (length <= 0 || !strchr(line, '\n'))
            break;

        const char *error = replay_line(replay, line);
        if (error)
            diagnostics_add(errors, path, line_number, "%s", error);
    }

    free(line);
}

static void play_file(struct replay *replay, const char *path, struct diagnostics *errors)
{
    FILE *file = fopen(path, "re");
    if (!file) {
        diagnostics_add(errors, path, 0, "cannot read it: %s", strerror(errno));
        return;
    }

    play_lines(replay, file, path, errors);
    fclose(file);

    if (errors->count == 0 && replay->periods == 0)
        diagnostics_add(errors, path, 0, "it holds no period of a recording");
}

static void print_result(const struct invocation *call, const struct replay *replay)
{
    if (option_given(call, "--json")) {
        json_print(json_pack("{sI sI sI}", "periods", (json_int_t)replay->periods, "plans",
                             (json_int_t)replay->plans, "differences", (json_int_t)replay->differences));
    } else {
        printf("%lld periods and %lld plans replayed; %lld setpoints differ.\n", (long long)replay->periods,
               (long long)replay->plans, (long long)replay->differences);
    }

    if (replay->differences > 0)
        fprintf(stderr, "The first: %s.\n", replay->first_difference);
}

static int replay_site(struct invocation *call, struct site *site)
{
    struct diagnostics errors = {0};
    struct replay replay = {.site = site};

    wiring_complete(site);
    play_file(&replay, option_text(call, "--recording"), &errors);
    replay_release(&replay);
    if (report_errors(call, &errors))
        return EXIT_BAD_INPUT;

    print_result(call, &replay);
    return replay.differences > 0 ? EXIT_FAILED : EXIT_DONE;
}

static int run_replay(struct invocation *call)
{
    if (!option_given(call, "--recording")) {
        usage_error(call, "name the file with --recording");
        return EXIT_BAD_INPUT;
    }

    return run_with_site(call, replay_site);
}

const struct command replay_command = {
    .name = "replay",
    .operand = "SITE",
    .summary = "Play a recorded run through the control core again.\n"
               "It exits with 1 if any setpoint differs. No device is contacted.",
    .example = "rhems replay site.yaml --recording run.jsonl",
    .options = {{"--recording", "FILE", "as written by 'rhems run --record' or 'rhems hil --record'"},
                {"--json", NULL, "print the counts as JSON"}},
    .run = run_replay,
};
