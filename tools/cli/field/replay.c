#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "common/json.h"
#include "config/wiring.h"
#include "controller/persist/recording.h"
#include "tools/cli/command.h"

static void play_file(struct replay *replay, const char *path, struct diagnostics *errors)
{
    FILE *file = fopen(path, "re");
    char *line = NULL;
    size_t size = 0;
    if (!file) {
        diagnostics_add(errors, path, 0, "cannot read it: %s", strerror(errno));
        return;
    }
    /* A run that was killed may have left half a line. */
    for (int number = 1; !errors->count && getline(&line, &size, file) > 0 && strchr(line, '\n'); number++) {
        const char *wrong = replay_line(replay, line);
        if (wrong)
            diagnostics_add(errors, path, number, "%s", wrong);
    }
    if (!errors->count && !replay->periods)
        diagnostics_add(errors, path, 0, "it holds no period of a recording");
    free(line);
    fclose(file);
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
    if (option_given(call, "--json"))
        json_print(json_pack("{sI sI sI}", "periods", (json_int_t)replay.periods, "plans", (json_int_t)replay.plans,
                             "differences", (json_int_t)replay.differences));
    else
        printf("%lld periods and %lld plans replayed; %lld setpoints differ.\n", (long long)replay.periods,
               (long long)replay.plans, (long long)replay.differences);
    if (replay.differences)
        fprintf(stderr, "The first: %s.\n", replay.first_difference);
    return replay.differences ? EXIT_FAILED : EXIT_DONE;
}

static int replay(struct invocation *call)
{
    if (!option_given(call, "--recording"))
        usage_error(call, "name the file with --recording");
    struct site *site = call->wrong ? NULL : load_site(call);
    int status = site ? replay_site(call, site) : EXIT_BAD_INPUT;
    site_destroy(site);
    return status;
}

const struct command replay_command = {
    .name = "replay",
    .operand = "SITE",
    .summary = "Play a recorded run through the control core again.\nIt exits with 1 if any setpoint differs. No "
               "device is contacted.",
    .example = "rhems replay site.yaml --recording run.jsonl",
    .options = {{"--recording", "FILE", "as written by 'rhems run --record' or 'rhems hil --record'"},
                {"--json", NULL, "print the counts as JSON"}},
    .run = replay,
};
