#include <jansson.h>
#include <math.h>

#include "config/wiring.h"
#include "tools/cli/command.h"

static json_t *linearisation_errors(const struct site *site)
{
    json_t *list = json_array();
    for (const struct unit *unit = site->units; unit < site->units + site->unit_count; unit++)
        for (const struct part *part = unit->parts; part < unit->parts + unit->part_count; part++)
            for (const struct mode *mode = part->modes; mode < part->modes + part->mode_count; mode++)
                for (int flow = 0; mode->curve.from_polynomial && flow < mode->curve.flow_count; flow++) {
                    struct curve_points points = curve_table(&mode->curve, 0);
                    double full_kw = fmax(curve_max_kw(&points, flow), -curve_min_kw(&points, flow));
                    double error_kw = mode->curve.linearisation_error_kw[flow];
                    json_array_append_new(list, json_pack("{ss ss* ss* ss sf sf}", "unit", unit->name, "part",
                                                          part->name, "mode", mode->name, "carrier",
                                                          site->carriers[mode->curve.carriers[flow]].name, "error",
                                                          error_kw, "share", full_kw > 0 ? error_kw / full_kw : 0));
                }
    return list;
}

static void advise_meters(const struct site *site)
{
    bool has_network[SITE_MAX_CARRIERS] = {0};
    for (int i = 0; i < site->network_count; i++)
        has_network[site->networks[i].carrier] = true;
    for (const struct load *load = site->loads; load < site->loads + site->load_count; load++)
        if (site->device_count && load->io.power == NO_POINT && !has_network[load->carrier])
            printf("%s:%d: give %s a meter if you can: %s has no network, so rhems sees only what it supplies.\n",
                   site->path, load->line, load->name, site->carriers[load->carrier].name);
}

static void print_summary(const struct site *site, const json_t *linearisation, const struct diagnostics *unwired)
{
    printf("%s is valid.\n  carriers %d, networks %d, loads %d, renewables %d, stores %d, machines %d\n",
           site->path, site->carrier_count, site->network_count, site->load_count, site->renewable_count,
           site->storage_count, site->machine_count);
    printf("  steps %d, data columns %d, devices %d, points %d\n", site->step_count, site->column_count,
           site->device_count, site->point_count);
    for (const struct series *column = site->columns; column && column < site->columns + site->column_count;
         column++)
        if (column->used && !column->scaled && (column->to_site_unit != 1 || column->energy_presumed))
            printf("  '%s' is in %s, so it is multiplied by %g%s\n", column->name, column->unit,
                   column->to_site_unit, column->energy_presumed ? " and divided by each row's hours" : "");
    if (json_array_size(linearisation))
        puts("Worst linearisation error of each polynomial:");
    for (size_t i = 0; i < json_array_size(linearisation); i++) {
        const char *unit, *part = "", *mode = "", *carrier;
        double error_kw, share;
        json_unpack(json_array_get(linearisation, i), "{ss s?s s?s ss sf sf}", "unit", &unit, "part", &part, "mode",
                    &mode, "carrier", &carrier, "error", &error_kw, "share", &share);
        printf("  %s%s%s%s%s, %s: %.2f kW (%.2f %% of full load)\n", unit, *part ? " " : "", part, *mode ? " " : "",
               mode, carrier, error_kw, 100 * share);
    }
    advise_meters(site);
    if (site->control.shadow)
        puts("control.shadow is true, so 'rhems run' writes nothing to the plant.");
    if (site->study.given) {
        printf("It is a sizing study with %d offers, for 'rhems design'.\n", site->study.offer_count);
    } else if (!site->device_count) {
        puts("It lists no devices, so it can be planned and simulated, but not run on real plant.");
    } else if (unwired->count) {
        puts("Before it can be run on real plant:");
        diagnostics_print(unwired, stdout);
    }
}

static int check(struct invocation *call)
{
    struct site *site = load_site(call);
    if (!site)
        return EXIT_BAD_INPUT;
    struct diagnostics unwired = {0};
    wiring_check(site, &unwired);
    json_t *report =
        json_pack("{sb ss sb si si si so}", "valid", true, "name", site->name, "runnable",
                  site->device_count && !unwired.count, "machines", site->machine_count, "steps", site->step_count,
                  "points", site->point_count, "linearisation", linearisation_errors(site));
    if (option_given(call, "--json")) {
        json_dumpf(report, stdout, JSON_REAL_PRECISION(6));
        putchar('\n');
    } else {
        print_summary(site, json_object_get(report, "linearisation"), &unwired);
    }
    json_decref(report);
    diagnostics_release(&unwired);
    site_destroy(site);
    return EXIT_DONE;
}

const struct command check_command = {
    .name = "check",
    .operand = "SITE",
    .summary = "Check a site file and its data, and list every error.\nNo device is contacted.",
    .example = "rhems check site.yaml",
    .options = {{"--json", NULL, "print the result as JSON"}},
    .run = check,
};
