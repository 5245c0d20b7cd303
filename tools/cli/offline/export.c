/* `rhems export`: prints what is in the daemon's database as CSV. */
#include "tools/export/export.h"

#include "tools/cli/commands.h"
#include "tools/cli/input.h"
#include "tools/cli/options.h"
#include "tools/cli/state_folder.h"

/* The kind of event that is asked for, or NULL. */
static const char *read_kind(struct invocation *call)
{
    static const char *const kinds[] = {"event", "alarm", "cleared", "command", "mode", NULL};
    if (!option_given(call, "--kind"))
        return NULL;

    return kinds[option_choice(call, "--kind", kinds, 0)];
}

static int export_site(struct invocation *call, struct site *site)
{
    struct span span;
    span.from_ms = option_time(call, "--from", site->calendar.zone, -FOREVER_MS);
    span.to_ms = option_time(call, "--to", site->calendar.zone, FOREVER_MS);

    const char *kind = read_kind(call);
    bool wants_events = kind || option_given(call, "--events");
    struct track_choice choice = {
        .whole_record = option_given(call, "--all") || call->repeat_count > 0,
        .patterns = call->repeats,
        .pattern_count = call->repeat_count,
    };
    if (wants_events && choice.whole_record)
        usage_error(call, "events and tracks are different tables; ask for one of them at a time");
    if (call->has_usage_error)
        return EXIT_BAD_INPUT;

    struct state_folder folder;
    if (!state_folder_open(&folder, call, site))
        return EXIT_FAILED;
    if (!folder.database) {
        fprintf(stderr, "rhems export: nothing is stored in %s; 'rhems run' does that\n", folder.path);
        return EXIT_FAILED;
    }

    const char *unmatched = NULL;
    if (wants_events)
        export_events(folder.database, site, span, kind);
    else
        unmatched = export_tracks(folder.database, site, span, choice);

    bool was_read = state_folder_check(&folder);
    state_folder_close(&folder);
    if (!was_read)
        return EXIT_FAILED;

    if (unmatched) {
        fprintf(stderr, "rhems export: no track of that time matches '%s'; the first row of --all names them\n",
                unmatched);
        return EXIT_FAILED;
    }
    return EXIT_DONE;
}

static int run_export(struct invocation *call)
{
    return run_with_site(call, export_site);
}

const struct command export_command = {
    .name = "export",
    .operand = "SITE",
    .summary = "Print the stored history, the whole record or the events as CSV.\n"
               "Without an option, it prints the loads, renewables and weather that forecasts learn from.\n"
               "It is safe to open in a spreadsheet, and the daemon may be running.",
    .example = "rhems export site.yaml --all --from 2026-03-01 > march.csv",
    .options = {{"--all", NULL, "every track, with its unit and whether it was measured"},
                {"--track", "PATTERN", "only these, such as networks or 'machines.*.running'; may be repeated"},
                {"--events", NULL, "the log of alarms, commands and other events"},
                {"--kind", "KIND", "only these events: event, alarm, cleared, command or mode"},
                {"--from", "TIME", "the first row, ISO 8601; local if it has no offset (the oldest)"},
                {"--to", "TIME", "no row is this late (the newest)"},
                {"--state-dir", "FOLDER", "instead of control.state_dir"}},
    .repeatable_option = "--track",
    .run = run_export,
};
