/* `rhems check`: validates and reviews a site file, and says what it holds and whether it can be run on real plant.
 */
#include <jansson.h>
#include <math.h>
#include <string.h>

#include "config/device_profiles.h"
#include "config/wiring.h"
#include "tools/cli/commands.h"
#include "tools/cli/input.h"
#include "tools/cli/options.h"
#include "tools/review/digest/digest.h"
#include "tools/review/review.h"

/* How far the piecewise-linear form of a polynomial curve is from the polynomial at worst, for one carrier. */
struct linearisation_error {
    const char *unit;
    const char *part; /* NULL if it has no name */
    const char *mode; /* NULL if it has no name */
    const char *carrier;
    double error_kw;
    double share_of_full_load;
};

struct findings {
    struct arena arena;
    struct digest digest;
    struct linearisation_error *linearisation_errors;
    int linearisation_count;
    const char **profiles;
    int profile_count;
    struct diagnostics wiring_errors; /* these only keep the site from running on real plant */
};

static void add_linearisation_errors(struct findings *findings, const struct site *site, const struct unit *unit,
                                     const struct part *part, const struct mode *mode)
{
    const struct curve *curve = &mode->curve;
    if (!curve->from_polynomial)
        return;

    struct curve_points points = curve_table(curve, 0);
    for (int flow = 0; flow < curve->flow_count; flow++) {
        double full_load_kw = fmax(curve_max_kw(&points, flow), -curve_min_kw(&points, flow));
        double error_kw = curve->linearisation_error_kw[flow];

        struct linearisation_error error = {
            .unit = unit->name,
            .part = part->name,
            .mode = mode->name,
            .carrier = site->carriers[curve->carriers[flow]].name,
            .error_kw = error_kw,
            .share_of_full_load = full_load_kw > 0 ? error_kw / full_load_kw : 0,
        };
        *ARENA_APPEND(&findings->arena, findings->linearisation_errors, findings->linearisation_count) = error;
    }
}

static void find_linearisation_errors(struct findings *findings, const struct site *site)
{
    for (int u = 0; u < site->unit_count; u++) {
        const struct unit *unit = &site->units[u];

        for (int p = 0; p < unit->part_count; p++) {
            const struct part *part = &unit->parts[p];
            for (int m = 0; m < part->mode_count; m++)
                add_linearisation_errors(findings, site, unit, part, &part->modes[m]);
        }
    }
}

static void print_json(const struct site *site, const struct findings *findings)
{
    json_t *linearisation = json_array();
    for (int i = 0; i < findings->linearisation_count; i++) {
        const struct linearisation_error *error = &findings->linearisation_errors[i];
        json_t *entry =
            json_pack("{ss ss* ss* ss sf sf}", "unit", error->unit, "part", error->part, "mode", error->mode,
                      "carrier", error->carrier, "error", error->error_kw, "share", error->share_of_full_load);
        json_array_append_new(linearisation, entry);
    }

    bool runnable = site->device_count > 0 && findings->wiring_errors.count == 0;
    json_t *report = json_pack("{sb ss sb si si si so}", "valid", true, "name", site->name, "runnable", runnable,
                               "machines", site->machine_count, "steps", site->step_count, "points",
                               site->point_count, "linearisation", linearisation);
    json_object_set_new(report, "digest", digest_json(&findings->digest));
    json_object_set_new(report, "warnings", diagnostics_json(&site->warnings));

    json_t *profiles = json_array();
    for (int i = 0; i < findings->profile_count; i++)
        json_array_append_new(profiles, json_string(findings->profiles[i]));
    json_object_set_new(report, "untried_profiles", profiles);

    json_dumpf(report, stdout, JSON_REAL_PRECISION(6));
    putchar('\n');
    json_decref(report);
}

static void print_counts(const struct site *site)
{
    printf("  carriers %d, networks %d, loads %d, renewables %d, storages %d, machines %d\n", site->carrier_count,
           site->network_count, site->load_count, site->renewable_count, site->storage_count, site->machine_count);
    printf("  steps %d, data columns %d, devices %d, points %d\n", site->step_count, site->column_count,
           site->device_count, site->point_count);
}

static void print_stated_zones(const struct site *site)
{
    for (int i = 0; i < site->source_count; i++) {
        if (site->sources[i].stated_zone)
            printf("  %s states its time zone: %s\n", site->sources[i].path, site->sources[i].stated_zone);
    }
}

/* The order of a rate's demand charges is that of the list under `peak_so_far`. */
static void print_rates(const struct site *site)
{
    for (int i = 0; i < site->network_count; i++) {
        const struct network *network = &site->networks[i];
        if (!network->tariff.name)
            continue;

        printf("The rate of %s: %s\n", network->name, network->tariff.name);
        if (network->sell.given && !network->max_export.given)
            puts("  export has a price, so it is allowed without limit; max_export sets one");
        for (int j = 0; j < network->charge_count; j++) {
            const struct demand_charge *charge = &network->charges[j];
            printf("  demand charge %d: %s%s\n", j + 1, charge->name,
                   charge->ratchet.months > 0 ? ", with a ratchet" : "");
        }
    }
}

static void print_linearisation_errors(const struct findings *findings)
{
    if (findings->linearisation_count > 0)
        puts("Worst linearisation error of each polynomial:");

    for (int i = 0; i < findings->linearisation_count; i++) {
        const struct linearisation_error *error = &findings->linearisation_errors[i];

        printf("  %s", error->unit);
        if (error->part && error->part[0] != '\0')
            printf(" %s", error->part);
        if (error->mode && error->mode[0] != '\0')
            printf(" %s", error->mode);
        printf(", %s: %.2f kW (%.2f %% of full load)\n", error->carrier, error->error_kw,
               100 * error->share_of_full_load);
    }
}

/* On real plant, a load cannot be measured if it has no meter and its carrier has no network. */
static void print_meter_advice(const struct site *site)
{
    if (site->device_count == 0)
        return;

    bool has_network[SITE_MAX_CARRIERS] = {0};
    for (int i = 0; i < site->network_count; i++)
        has_network[site->networks[i].carrier] = true;

    for (int i = 0; i < site->load_count; i++) {
        const struct load *load = &site->loads[i];
        if (load->io.power != NO_POINT || has_network[load->carrier])
            continue;

        printf("%s:%d: give %s a meter if you can: %s has no network, so rhems sees only what it supplies.\n",
               site->path, load->line, load->name, site->carriers[load->carrier].name);
    }
}

/* The names of the profiles that the site uses, each once. */
static void find_profiles(struct findings *findings, const struct site *site)
{
    for (struct device_profile profile = device_profile_first(); profile.name; device_profile_next(&profile)) {
        bool is_used = false;
        for (int i = 0; i < site->device_count; i++) {
            const char *name = site->devices[i].profile;
            if (name && strcmp(name, profile.name) == 0)
                is_used = true;
        }

        if (is_used)
            *ARENA_APPEND(&findings->arena, findings->profiles, findings->profile_count) = profile.name;
    }
}

static void print_profile_note(const struct findings *findings)
{
    if (findings->profile_count == 0)
        return;

    fputs("Note: these device profiles have not been tried on hardware:", stdout);
    for (int i = 0; i < findings->profile_count; i++)
        printf("%s %s", i > 0 ? "," : "", findings->profiles[i]);
    puts(".\n  Compare what 'rhems probe' reads with each device's own display.");
}

static void print_readiness(const struct site *site, const struct diagnostics *wiring_errors)
{
    if (site->control.shadow)
        puts("control.shadow is true, so 'rhems run' writes nothing to the plant.");

    if (site->study.given) {
        printf("It is a sizing study with %d offers, for 'rhems design'.\n", site->study.offer_count);
    } else if (site->device_count == 0) {
        puts("It lists no devices, so it can be planned and simulated, but not run on real plant.");
    } else if (wiring_errors->count > 0) {
        puts("Before it can be run on real plant:");
        diagnostics_print(wiring_errors, stdout);
    }
}

static void print_text(const struct site *site, struct findings *findings)
{
    int count = site->warnings.count;
    printf("%s is valid.", site->path);
    if (count > 0)
        printf(" It has %d warning%s, listed at the end.", count, count == 1 ? "" : "s");
    putchar('\n');

    print_counts(site);
    print_stated_zones(site);
    putchar('\n');
    digest_write_text(&findings->digest, stdout);
    print_rates(site);
    print_linearisation_errors(findings);
    print_meter_advice(site);
    print_profile_note(findings);
    print_readiness(site, &findings->wiring_errors);
    print_warnings(site);
}

static int run_check(struct invocation *call)
{
    struct site *site = load_site_with(call, site_load_reviewed);
    if (!site)
        return EXIT_BAD_INPUT;

    struct findings findings = {0};
    digest_make(&findings.digest, site);
    wiring_check(site, &findings.wiring_errors);
    find_linearisation_errors(&findings, site);
    find_profiles(&findings, site);

    if (option_given(call, "--json"))
        print_json(site, &findings);
    else
        print_text(site, &findings);

    diagnostics_release(&findings.wiring_errors);
    arena_release(&findings.arena);
    arena_release(&findings.digest.arena);
    site_destroy(site);
    return EXIT_DONE;
}

const struct command check_command = {
    .name = "check",
    .operand = "SITE",
    .summary = "Check a site file and its data, and list every error and likely slip.\n"
               "It prints a digest to compare with the datasheets. No device is contacted.",
    .example = "rhems check site.yaml",
    .options = {{"--json", NULL, "print the result as JSON"}},
    .run = run_check,
};
