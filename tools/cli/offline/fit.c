/* `rhems fit`: learns a unit's curve from a log or from the stored history, and prints it for the site file. */
#include <string.h>

#include "common/json.h"
#include "common/text.h"
#include "tools/cli/commands.h"
#include "tools/cli/input.h"
#include "tools/cli/options.h"
#include "tools/cli/output.h"
#include "tools/cli/state_folder.h"
#include "tools/fit/output/report.h"
#include "tools/fit/sources/columns.h"
#include "tools/fit/sources/history.h"

#define DEFAULT_HELD_OUT_SHARE (1.0 / 3)
#define MIN_HELD_OUT_SHARE 0.1
#define MAX_HELD_OUT_SHARE 0.5

/* Returns NULL after a usage error. */
static const struct unit *find_unit(struct invocation *call, const struct site *site, int *number)
{
    const char *name = call->second_operand;
    struct nearest_word nearest = {.word = name};

    for (int i = 0; i < site->unit_count; i++) {
        const struct unit *unit = &site->units[i];
        nearest_word_consider(&nearest, unit->name);
        if (strcmp(unit->name, name) != 0)
            continue;

        double chosen = option_number(call, "--machine", 1, unit->count, 0);
        if (chosen != floor(chosen))
            usage_error(call, "--machine: expected a whole number");
        *number = chosen > 0 ? (int)chosen - 1 : EVERY_MACHINE;
        return unit;
    }

    /* Alarms name a machine, as "chiller 2". */
    for (int i = 0; i < site->machine_count; i++) {
        if (strcmp(site->machines[i].name, name) == 0) {
            *number = site->machines[i].number;
            return site_unit_of(site, i);
        }
    }

    if (nearest.best)
        usage_error(call, "unknown unit '%s'; the nearest is '%s'", name, nearest.best);
    else
        usage_error(call, "the site has no units");
    return NULL;
}

/* Whether an option of the form CARRIER=COLUMN is for this carrier. */
static bool names_carrier(const char *text, const char *carrier)
{
    return strncmp(text, carrier, strlen(carrier)) == 0 && text[strlen(carrier)] == '=';
}

static bool has_column_for_output(const struct invocation *call, const struct site *site, const struct mode *mode)
{
    for (int i = 0; i < call->repeat_count; i++)
        if (names_carrier(call->repeats[i], site->carriers[mode->curve.carriers[CURVE_MAIN_FLOW]].name))
            return true;
    return false;
}

/* Without --mode, the columns may tell which is meant. Returns NULL after a usage error. */
static const struct mode *find_mode(struct invocation *call, const struct machine_log *log)
{
    const struct part *part = &log->unit->parts[0];
    const char *name = option_text(call, "--mode");
    if (!name && part->mode_count == 1)
        return &part->modes[0];
    if (!part->modes[0].name) {
        usage_error(call, "--mode: %s has no modes", log->unit->name);
        return NULL;
    }

    const struct mode *found = NULL;
    const char *names = "";
    int count = 0;
    for (int i = 0; i < part->mode_count; i++) {
        const struct mode *mode = &part->modes[i];
        names = arena_printf(log->arena, "%s%s%s", names, i > 0 ? " or " : "", mode->name);
        if (name ? strcmp(mode->name, name) == 0 : has_column_for_output(call, log->site, mode)) {
            found = mode;
            count++;
        }
    }
    if (count == 1)
        return found;

    usage_error(call, "%s is fitted one mode at a time; give --mode %s", log->unit->name, names);
    return NULL;
}

static void choose_curve(struct invocation *call, struct machine_log *log)
{
    const char *name = log->unit->name;
    if (log->unit->part_count > 1) {
        usage_error(
            call,
            "%s has parts, which cannot be fitted together; describe each as a unit in a copy of the site file",
            name);
        return;
    }

    log->mode = find_mode(call, log);
    if (!log->mode)
        return;

    if (log->mode->curve.shape != CURVE_LINE)
        usage_error(
            call,
            "%s has two setpoints, and only a curve with one can be fitted; a copy of the site file without its "
            "bypass, post-firing, grid or region can be fitted to rows in which that was not used",
            name);
    else if (log->mode->curve.flow_count == 1)
        usage_error(call, "%s has only its main output, so there is nothing to fit; give it 'consumes'", name);
    else if (log->unit->count == 0)
        usage_error(call, "%s has no machines", name);
}

static void add_flow_column(struct invocation *call, struct column_source *source, const char *text)
{
    const struct machine_log *log = source->log;
    const char *carriers = "";

    for (int flow = 0; flow < log_datasheet(log)->flow_count; flow++) {
        const char *carrier = log_carrier_name(log, flow);
        carriers = arena_printf(log->arena, "%s%s%s", carriers, flow > 0 ? ", " : "", carrier);
        if (!names_carrier(text, carrier) || log->is_measured[flow])
            continue;

        const char *error = column_source_add_flow(source, flow, text + strlen(carrier) + 1);
        if (error)
            usage_error(call, "--column: %s", error);
        return;
    }

    usage_error(call, "--column: expected CARRIER=COLUMN, once for each of %s; found '%s'", carriers, text);
}

static void read_unlisted_file(struct invocation *call, struct column_source *source)
{
    struct site *site = source->log->site;
    struct data_format format = {.zone = site->calendar.zone};
    struct diagnostics errors = {0};

    source->unlisted = ARENA_ARRAY(&site->arena, struct table, 1);
    bool is_read = table_read(source->unlisted, &site->arena, option_text(call, "--log"), &format, &errors);
    report_errors(call, &errors);
    if (!is_read) {
        usage_error(call, "--log: cannot use it; under 'data' in the site file, you can state a file's format");
        return;
    }

    table_copy_warnings(source->unlisted, &errors);
    diagnostics_print(&errors, stderr);
    diagnostics_release(&errors);
}

static void read_columns(struct invocation *call, struct column_source *source, struct span span)
{
    struct machine_log *log = source->log;
    if (option_given(call, "--log"))
        read_unlisted_file(call, source);
    for (int i = 0; i < call->repeat_count && !call->has_usage_error; i++)
        add_flow_column(call, source, call->repeats[i]);
    if (call->has_usage_error)
        return;

    if (!log->is_measured[CURVE_MAIN_FLOW] || call->repeat_count < 2) {
        usage_error(
            call,
            "give a column for the main output and for another flow, as in --column %s=COLUMN --column %s=COLUMN",
            log_carrier_name(log, CURVE_MAIN_FLOW), log_carrier_name(log, log_datasheet(log)->flow_count - 1));
        return;
    }

    const char *error = column_source_read_rows(source, span);
    if (error)
        usage_error(call, "%s", error);
}

/* Prints why, if there is nothing to fit. */
static bool read_history(const struct invocation *call, struct machine_log *log, int number, struct span span)
{
    struct state_folder folder;
    if (!state_folder_open(&folder, call, log->site))
        return false;

    log->source = arena_printf(log->arena, "the record in %s", folder.path);
    const char *error = history_read_rows(log, folder.database, number, span);
    bool was_read = state_folder_check(&folder);
    state_folder_close(&folder);

    if (was_read && error)
        fprintf(stderr, "rhems fit: %s\n", error);
    if (number != EVERY_MACHINE)
        log->source = arena_printf(log->arena, "the record of %s",
                                   log->site->machines[log->unit->first_machine + number].name);
    return was_read && !error;
}

static void choose_temperatures(struct invocation *call, struct column_source *source)
{
    const char *name = option_text(call, "--temperature");
    const char *error = NULL;

    if (!name)
        column_source_offer_temperatures(source);
    else if (strcmp(name, "none") != 0)
        error = column_source_name_temperature(source, name);
    else if (log_has_tables(source->log))
        error = "the datasheet has tables, so each row needs their condition";

    if (error)
        usage_error(call, "--temperature: %s", error);
}

static int report_fit(const struct invocation *call, const struct fit *fit)
{
    struct findings findings = findings_of(fit);
    if (option_given(call, "--json"))
        json_print(fit_json(fit, &findings));
    else
        fit_write_text(&findings, stdout);

    FILE *page;
    if (!output_open(call, "--html", &page))
        return EXIT_FAILED;
    if (page)
        fit_write_html(fit, &findings, page);
    return output_close(call, "--html", page) ? EXIT_DONE : EXIT_FAILED;
}

static int fit_site(struct invocation *call, struct site *site)
{
    const struct zone *zone = site->calendar.zone;
    struct span span = {option_time(call, "--from", zone, -FOREVER_MS),
                        option_time(call, "--to", zone, FOREVER_MS)};
    double held_out_share =
        option_number(call, "--hold-out", MIN_HELD_OUT_SHARE, MAX_HELD_OUT_SHARE, DEFAULT_HELD_OUT_SHARE);
    output_check(call, "--html");
    if (span.to_ms <= span.from_ms)
        usage_error(call, "--to must be after --from");

    int number = EVERY_MACHINE;
    struct machine_log log = {.arena = &site->arena, .site = site, .unit = find_unit(call, site, &number)};
    if (log.unit)
        choose_curve(call, &log);
    if (call->has_usage_error)
        return EXIT_BAD_INPUT;

    struct column_source source = {.log = &log};
    if (call->repeat_count > 0 || option_given(call, "--log"))
        read_columns(call, &source, span);
    else if (!read_history(call, &log, number, span))
        return EXIT_FAILED;

    if (!call->has_usage_error)
        choose_temperatures(call, &source);
    if (call->has_usage_error)
        return EXIT_BAD_INPUT;

    struct fit fit;
    if (fit_log(&fit, &log, held_out_share))
        return report_fit(call, &fit);

    fprintf(stderr, "rhems fit: %s\n", explain_lack_of_rows(&fit));
    return EXIT_FAILED;
}

static int run_fit(struct invocation *call)
{
    return run_with_site(call, fit_site);
}

const struct command fit_command = {
    .name = "fit",
    .operand = "SITE",
    .second_operand = "UNIT",
    .summary = "Learn a unit's curve from measurements, and print it for the site file.\n"
               "It uses what 'rhems run' has stored, or the columns of a log. It changes no file of the site.",
    .example = "rhems fit site.yaml chiller --column cooling=load --column electricity=power",
    .options = {{"--column", "CARRIER=COLUMN",
                 "take this flow from a column, and not from the record; once for each flow"},
                {"--log", "FILE", "a file with those columns that the site does not list"},
                {"--temperature", "COLUMN", "the only temperature to try, or 'none'"},
                {"--from", "TIME", "the start, ISO 8601; local if it has no offset"},
                {"--to", "TIME", "the end, which is not included"},
                {"--machine", "N", "use the record of this machine alone, counted from 1"},
                {"--mode", "NAME", "the mode to fit, if the unit has several"},
                {"--hold-out", "SHARE", "the latest rows, which only judge the fit (0.33)"},
                {"--state-dir", "FOLDER", "instead of control.state_dir"},
                {"--html", "FILE", "also write a page with the points and both curves"},
                {"--json", NULL, "print the result as JSON"}},
    .repeatable_option = "--column",
    .run = run_fit,
};
