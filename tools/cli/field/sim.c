#include "common/number.h"
#include "config/wiring.h"
#include "milp/plan_json.h"
#include "tools/cli/command.h"
#include "tools/sim/rig.h"
#include "tools/sim/server.h"
#include "tools/sim/summary.h"
#include "tools/sim/table.h"

/* Bounds how late a signal is seen that arrives just before a wait. */
enum { MAX_WAIT_US = 100000 };

struct simulation {
    struct sim_devices devices;
    struct server *server;
    struct plant_clock clock;
    int64_t duration_ms, every_ms; /* FOREVER_MS: no end; no table */
    int64_t next_row_ms, rows;
    int violations_shown;
    FILE *live;
};

static bool audit_has_begun(const struct simulation *simulation)
{
    return simulation->devices.written || !simulation->devices.audit_from_first_write;
}

static int64_t end_ms(const struct simulation *simulation)
{
    return audit_has_begun(simulation) ? plant_audit(simulation->devices.plant)->from_ms + simulation->duration_ms
                                       : FOREVER_MS;
}

static void advance(struct simulation *simulation, int64_t to_ms)
{
    const struct plant_audit *audit = plant_audit(simulation->devices.plant);
    devices_advance(&simulation->devices, to_ms);
    if (simulation->every_ms == FOREVER_MS || !audit_has_begun(simulation))
        return;
    while (simulation->violations_shown < min_i64(audit->violation_count, PLANT_VIOLATIONS_KEPT))
        summary_print_violation(simulation->devices.site, &audit->violations[simulation->violations_shown++],
                                simulation->live);
}

static void print_row(struct simulation *simulation)
{
    const struct site *site = simulation->devices.site;
    advance(simulation, simulation->next_row_ms);
    sim_table_row(site, plant_view(simulation->devices.plant), simulation->rows++, simulation->every_ms % MINUTE_MS,
                  simulation->live);
    simulation->next_row_ms = interval_around(&site->calendar, simulation->every_ms, simulation->next_row_ms).to_ms;
}

static void serve(struct simulation *simulation, const atomic_bool *stop)
{
    const struct plant_clock *clock = &simulation->clock;
    for (int64_t now_ms = clock->start_ms; !*stop && now_ms < end_ms(simulation);) {
        int64_t latest_ms = plant_clock_at(clock, clock_monotonic_us() + MAX_WAIT_US) + 1;
        server_wait(simulation->server,
                    plant_clock_monotonic_us(
                        clock, min_i64(latest_ms, min_i64(simulation->next_row_ms, end_ms(simulation)))));
        now_ms = min_i64(plant_clock_at(clock, clock_monotonic_us()), end_ms(simulation));
        /* One row at a time, so that requests and signals are seen even if the rows come too fast. */
        if (simulation->next_row_ms <= now_ms) {
            now_ms = simulation->next_row_ms;
            print_row(simulation);
        }
        advance(simulation, now_ms);
        server_answer(simulation->server, &simulation->devices);
    }
}

static void announce(const struct simulation *simulation, const char *rig)
{
    const struct site *site = simulation->devices.site;
    fprintf(stderr, "Simulating %s from %s (%s) at %g x real time.\n", site->name,
            zone_text(site->calendar.zone, simulation->clock.start_ms).text, site->timezone,
            simulation->clock.speed);
    for (const struct device *device = site->devices; device < site->devices + site->device_count; device++)
        fprintf(stderr, "  %s: Modbus %s on %s, unit id %d\n", device->name,
                device->transport == TRANSPORT_TCP ? "TCP" : "RTU", device_address(device).text, device->unit_id);
    for (const struct series *column = site->columns; column < site->columns + site->column_count; column++) {
        int row = series_row(column, simulation->clock.start_ms);
        bool first_of_file = column == site->columns || column->file != column[-1].file;
        if (first_of_file && !column->repeats && (row < 0 || row == column->count))
            fprintf(stderr, "Note: %s runs from %s to %s; choose a --start within it.\n", column->file,
                    timestamp_text(column->stamps_ms[0]).text,
                    timestamp_text(column->stamps_ms[column->count]).text);
    }
    if (rig)
        fprintf(stderr, "The audit begins with the first write of: rhems run %s --rig %s\n", site->path, rig);
}

static int report(const struct invocation *call, struct simulation *simulation)
{
    if (!audit_has_begun(simulation)) {
        plant_restart_audit(simulation->devices.plant);
        fputs("No controller wrote to the rig, so the audit is empty.\n", stderr);
    }
    const struct plant_audit *audit = plant_audit(simulation->devices.plant);
    if (option_given(call, "--json")) {
        json_t *json = summary_json(simulation->devices.site, audit);
        json_dumpf(json, stdout, JSON_STYLE);
        putchar('\n');
        json_decref(json);
    } else if (audit_has_begun(simulation)) {
        summary_print(simulation->devices.site, audit, stdout);
    }
    return audit->violation_count ? EXIT_FAILED : EXIT_DONE;
}

static int simulate_site(struct invocation *call, struct site *site)
{
    const char *rig = option_text(call, "--rig");
    struct simulation simulation = {
        .clock = {.start_ms = option_time(call, "--start", site->calendar.zone, clock_utc_ms()),
                  .speed = option_number(call, "--speed", 0.001, 1e6, 1)},
        .duration_ms = option_duration(call, "--for", FOREVER_MS),
        .every_ms = option_duration(call, "--every", FOREVER_MS),
        .live = option_given(call, "--json") ? stderr : stdout};
    uint64_t seed = (uint64_t)option_number(call, "--seed", 0, 1e15, 1);
    if (call->wrong)
        return EXIT_BAD_INPUT;
    simulation.next_row_ms = simulation.every_ms == FOREVER_MS ? FOREVER_MS : simulation.clock.start_ms;
    if (rig) {
        wiring_complete(site);
        rig_pace(site, simulation.clock.speed);
    }
    const atomic_bool *stop = catch_stop_signals();
    struct diagnostics errors = {0};
    simulation.server = server_open(site, rig, NULL, &errors);
    simulation.clock.anchor_us = clock_monotonic_us();
    struct rig_file *rig_file =
        rig && simulation.server ? rig_publish(rig, site, &simulation.clock, &errors) : NULL;
    int status = EXIT_BAD_INPUT;
    if (!report_errors(call, &errors)) {
        simulation.devices = devices_create(site, simulation.clock.start_ms, seed);
        simulation.devices.audit_from_first_write = rig;
        announce(&simulation, rig);
        serve(&simulation, stop);
        status = report(call, &simulation);
    }
    rig_withdraw(rig_file);
    server_close(simulation.server);
    devices_release(&simulation.devices);
    return status;
}

static int simulate(struct invocation *call)
{
    struct site *site = load_site(call);
    struct diagnostics errors = {0};
    if (site)
        refuse_study(site, &errors);
    int status = !report_errors(call, &errors) && site ? simulate_site(call, site) : EXIT_BAD_INPUT;
    site_destroy(site);
    return status;
}

const struct command sim_command = {
    .name = "sim",
    .operand = "SITE",
    .summary =
        "Simulate the plant, and serve its registers over Modbus.\nIt listens on loopback only. At the end it "
        "prints its audit, and exits with 1 if a rule was broken.",
    .example = "rhems sim site.yaml --rig /tmp/rig.json --speed 720 --for 1d --every 30min",
    .options = {{"--start", "TIME", "the simulated time to begin at, ISO 8601; local if it has no offset (now)"},
                {"--speed", "N", "run N times as fast as real time (1)"},
                {"--for", "DURATION", "end after this much simulated time (at SIGTERM or Ctrl-C)"},
                {"--seed", "N", "of the meter noise (1)"},
                {"--every", "DURATION", "print a row of the live table this often, in simulated time"},
                {"--rig", "FILE", "listen on free ports, and write FILE for 'rhems run --rig'"},
                {"--json", NULL, "print the audit as JSON"}},
    .run = simulate,
};
