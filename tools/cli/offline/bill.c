/* `rhems bill`: prints each month's bill line by line, for columns of import or for the stored measurements. */
#include "common/json.h"
#include "common/number.h"
#include "tools/bill/output.h"
#include "tools/bill/stored.h"
#include "tools/cli/commands.h"
#include "tools/cli/imports.h"
#include "tools/cli/input.h"
#include "tools/cli/options.h"
#include "tools/cli/state_folder.h"

static struct span read_span(struct invocation *call, const struct site *site)
{
    struct span span = {option_time(call, "--from", site->calendar.zone, 0),
                        option_time(call, "--to", site->calendar.zone, 0)};
    if (call->has_usage_error)
        return span;

    if (!option_given(call, "--from") || !option_given(call, "--to"))
        usage_error(call, "--from and --to are needed. For example:\n  %s", call->command->example);
    else if (span.to_ms <= span.from_ms)
        usage_error(call, "--to must be after --from");
    else if (span.to_ms - span.from_ms > BILL_MAX_YEARS * (YEAR_MS + DAY_MS))
        usage_error(call, "the limit is %d years", BILL_MAX_YEARS);
    return span;
}

/* Prints why, if there is nothing to bill. */
static bool read_stored(const struct invocation *call, struct site *site, struct span span,
                        struct bill_meter *meters)
{
    struct state_folder folder;
    if (!state_folder_open(&folder, call, site))
        return false;
    if (folder.database)
        stored_meters_read(site, folder.database, span, meters);

    bool was_read = state_folder_check(&folder);
    state_folder_close(&folder);
    if (!was_read)
        return false;

    for (int i = 0; i < site->network_count; i++)
        if (meters[i].import)
            return true;

    fprintf(stderr,
            "rhems bill: no import of that time is stored in %s; 'rhems run' stores it, or give "
            "--import NETWORK=COLUMN\n",
            folder.path);
    return false;
}

static int64_t shortest_row_ms(const struct series *series)
{
    int64_t shortest_ms = FOREVER_MS;

    for (int row = 0; row < series->count; row++)
        shortest_ms = min_i64(shortest_ms, series->stamps_ms[row + 1] - series->stamps_ms[row]);
    return shortest_ms;
}

static void warn_of_demand_charges(struct site *site, const struct network *network, int64_t row_ms)
{
    int64_t interval_ms = FOREVER_MS;

    for (int i = 0; i < network->charge_count; i++) {
        const struct demand_charge *charge = &network->charges[i];
        if (demand_charge_interval_ms(charge) % row_ms != 0)
            interval_ms = min_i64(interval_ms, demand_charge_interval_ms(charge));

        if (charge->billing.kind == PERIOD_ENDLESS)
            diagnostics_add(&site->warnings, site->path, network->line,
                            "%s: '%s' has no 'per', so only a rise of its peak is billed; for a monthly charge, "
                            "add 'per: month'",
                            network->name, charge->name);
    }

    if (interval_ms != FOREVER_MS)
        diagnostics_add(&site->warnings, site->path, network->line,
                        "%s: its import is in rows of %s, so the peak of %s may have been higher", network->name,
                        duration_text(row_ms).text, duration_text(interval_ms).text);
}

static void warn_of_limits(struct site *site, const struct bill_meter *meters, bool is_stored)
{
    for (int i = 0; i < site->network_count; i++) {
        const struct network *network = &site->networks[i];
        struct diagnostics *warnings = &site->warnings;

        if (!meters[i].import) {
            diagnostics_add(warnings, site->path, network->line, "%s is left out: %s", network->name,
                            is_stored ? "no import of that time is stored" : "it has no --import");
            continue;
        }
        if (is_stored && network->io.power == NO_POINT) {
            diagnostics_add(warnings, site->path, network->line, "%s has no meter, so its import is calculated",
                            network->name);
        }

        warn_of_demand_charges(site, network, shortest_row_ms(meters[i].import));
    }
}

static void print_bill(const struct invocation *call, const struct site *site, const struct bill *bill)
{
    if (option_given(call, "--json")) {
        json_t *json = bill_json(bill);
        json_object_set_new(json, "warnings", diagnostics_json(&site->warnings));
        json_print(json);
        return;
    }

    for (int i = 0; i < site->network_count; i++)
        if (site->networks[i].tariff.name)
            printf("The rate of %s: %s\n", site->networks[i].name, site->networks[i].tariff.name);
    bill_write_text(bill, stdout);
    if (site->warnings.count > 0)
        putchar('\n');
    print_warnings(site);
}

static int bill_site(struct invocation *call, struct site *site)
{
    struct span span = read_span(call, site);
    bool is_stored = call->repeat_count == 0;

    if (site->network_count == 0)
        usage_error(call, "the site has no networks");
    struct bill_meter *meters = option_imports(call, site, span);
    if (call->has_usage_error)
        return EXIT_BAD_INPUT;
    if (is_stored && !read_stored(call, site, span, meters))
        return EXIT_FAILED;

    struct bill bill = bill_calculate(site, meters, span);
    warn_of_limits(site, meters, is_stored);
    print_bill(call, site, &bill);
    bill_release(&bill);
    return EXIT_DONE;
}

static int run_bill(struct invocation *call)
{
    return run_with_site(call, bill_site);
}

const struct command bill_command = {
    .name = "bill",
    .operand = "SITE",
    .summary = "Print each month's bill line by line, to compare with an invoice.\n"
               "It is for the import that 'rhems run' has stored, or for columns of the site's data.",
    .example = "rhems bill site.yaml --from 2026-03-01 --to 2026-04-01",
    .options = {{"--from", "TIME", "the start, ISO 8601; local if it has no offset"},
                {"--to", "TIME", "the end, which is not included"},
                {"--import", "NETWORK=COLUMN",
                 "bill this column, in which export is negative; once for each network"},
                {"--state-dir", "FOLDER", "instead of control.state_dir"},
                {"--json", NULL, "print the bill as JSON"}},
    .repeatable_option = "--import",
    .run = run_bill,
};
