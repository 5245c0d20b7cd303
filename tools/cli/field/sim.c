/* `rhems sim`: runs the simulated plant in real or accelerated time, and serves its points over Modbus and BACnet.
 */
#include "common/json.h"
#include "common/number.h"
#include "config/wiring.h"
#include "tools/cli/commands.h"
#include "tools/cli/input.h"
#include "tools/cli/options.h"
#include "tools/cli/signals.h"
#include "tools/sim/rig.h"
#include "tools/sim/server.h"
#include "tools/sim/summary.h"
#include "tools/sim/table.h"
#include "tools/sim/topics.h"

#define MIN_SPEED 0.001
#define MAX_SPEED 1e6
#define MAX_SEED 1e15 /* every integer up to here is exact as a double */

/* A signal that arrives just before a wait does not end it, so no wait is longer than this. */
enum { MAX_WAIT_US = 100000 };

/* The table of the plant's state that --every prints while the simulation runs. */
struct live_table {
    FILE *out;
    int64_t interval_ms; /* FOREVER_MS: there is no table */
    int64_t next_row_ms;
    int64_t rows_printed;
    int violations_printed;
};

struct simulation {
    struct sim_devices devices;
    struct server *server;
    struct sim_topics *topics;
    struct plant_clock clock;
    int64_t duration_ms; /* from the start of the audit; FOREVER_MS: until it is stopped */
    uint64_t seed;
    bool has_local_controls;
    struct live_table table;
};

/* On a rig without local controls, the audit begins when the controller first writes. */
static bool audit_has_begun(const struct simulation *simulation)
{
    return simulation->devices.written || !simulation->devices.audit_from_first_write;
}

static int64_t end_ms(const struct simulation *simulation)
{
    if (!audit_has_begun(simulation))
        return FOREVER_MS;

    return plant_audit(simulation->devices.plant)->from_ms + simulation->duration_ms;
}

static void print_new_violations(struct simulation *simulation)
{
    struct live_table *table = &simulation->table;
    const struct plant_audit *audit = plant_audit(simulation->devices.plant);

    while (table->violations_printed < min_i64(audit->violation_count, PLANT_VIOLATIONS_KEPT)) {
        summary_print_violation(simulation->devices.site, &audit->violations[table->violations_printed],
                                table->out);
        table->violations_printed++;
    }
}

static void advance(struct simulation *simulation, int64_t to_ms)
{
    devices_advance(&simulation->devices, to_ms);

    if (simulation->table.interval_ms != FOREVER_MS && audit_has_begun(simulation))
        print_new_violations(simulation);
}

static void advance_to_next_row(struct simulation *simulation)
{
    const struct site *site = simulation->devices.site;
    struct live_table *table = &simulation->table;
    advance(simulation, table->next_row_ms);

    bool with_seconds = table->interval_ms % MINUTE_MS != 0;
    sim_table_row(site, plant_view(simulation->devices.plant), table->rows_printed, with_seconds, table->out);

    table->rows_printed++;
    table->next_row_ms = interval_containing(&site->calendar, table->interval_ms, table->next_row_ms).to_ms;
}

/* Waits for a request, the next row of the table, the next publishing or the end, whichever comes first. */
static void wait_for_work(const struct simulation *simulation, int64_t publishing_ms)
{
    const struct plant_clock *clock = &simulation->clock;
    int64_t next_event_ms = min_i64(min_i64(simulation->table.next_row_ms, publishing_ms), end_ms(simulation));
    int64_t longest_wait_ms = plant_clock_at(clock, clock_monotonic_us() + MAX_WAIT_US) + 1;

    server_wait(simulation->server, plant_clock_monotonic_us(clock, min_i64(next_event_ms, longest_wait_ms)));
}

static void serve(struct simulation *simulation, const atomic_bool *stop)
{
    int64_t now_ms = simulation->clock.start_ms;

    while (!*stop && now_ms < end_ms(simulation)) {
        int64_t publishing_ms = sim_topics_publish(simulation->topics, &simulation->devices);
        wait_for_work(simulation, publishing_ms);
        now_ms = min_i64(plant_clock_at(&simulation->clock, clock_monotonic_us()), end_ms(simulation));

        /* One row at a time, so that requests and signals are seen even if printing falls behind. */
        if (simulation->table.next_row_ms <= now_ms) {
            now_ms = simulation->table.next_row_ms;
            advance_to_next_row(simulation);
        }

        advance(simulation, now_ms);
        server_answer(simulation->server, &simulation->devices);
    }
}

static void warn_of_files_without_data(const struct site *site, int64_t start_ms)
{
    for (int i = 0; i < site->column_count; i++) {
        const struct series *column = &site->columns[i];
        bool is_first_of_file = i == 0 || column->file != site->columns[i - 1].file;
        int row = series_row(column, start_ms);
        bool covers_start = column->repeats || (row >= 0 && row < column->count);

        if (is_first_of_file && !covers_start) {
            fprintf(stderr, "Note: %s runs from %s to %s; choose a --start within it.\n", column->file,
                    timestamp_text(column->stamps_ms[0]).text,
                    timestamp_text(column->stamps_ms[column->count]).text);
        }
    }
}

static void announce_device(const struct site *site, const struct device *device)
{
    if (device->protocol == PROTOCOL_MODBUS) {
        const char *transport = device->modbus.transport == TRANSPORT_TCP ? "TCP" : "RTU";
        fprintf(stderr, "  %s: Modbus %s on %s, unit id %d\n", device->name, transport, device_address(device).text,
                device->modbus.unit_id);
    } else if (device->protocol == PROTOCOL_BACNET) {
        const struct bacnet_route *route = &device->bacnet.route;
        fprintf(stderr, "  %s: BACnet/IP on %s, instance %u", device->name, device_address(device).text,
                device->bacnet.instance);
        if (route->network != 0)
            fprintf(stderr, ", network %d, mac %s", route->network, route_mac_text(route).text);
        fputc('\n', stderr);
    } else {
        fprintf(stderr, "  %s: topics on %s\n", device->name, site->mqtt.url);
    }
}

static void announce(const struct simulation *simulation, const char *rig_path)
{
    const struct site *site = simulation->devices.site;
    const struct plant_clock *clock = &simulation->clock;

    fprintf(stderr, "Simulating %s from %s (%s) at %g x real time.\n", site->name,
            zone_text(site->calendar.zone, clock->start_ms).text, site->timezone, clock->speed);
    if (site->simulation.preset == PRESET_AWKWARD)
        fputs("The plant is awkward: meters are late, equipment is slow and weak, and loads and sun vary.\n",
              stderr);

    for (int i = 0; i < site->device_count; i++)
        announce_device(site, &site->devices[i]);

    warn_of_files_without_data(site, clock->start_ms);
    if (simulation->has_local_controls)
        fputs("The plant's own controls run it, until a controller first writes.\n", stderr);
    else if (rig_path)
        fprintf(stderr, "The audit begins with the first write of: rhems run %s --rig %s\n", site->path, rig_path);
}

static int report_audit(const struct invocation *call, struct simulation *simulation)
{
    if (!audit_has_begun(simulation)) {
        plant_restart_audit(simulation->devices.plant);
        fputs("No controller wrote to the rig, so the audit is empty.\n", stderr);
    }

    const struct plant_audit *audit = plant_audit(simulation->devices.plant);
    if (option_given(call, "--json"))
        json_print(summary_json(simulation->devices.site, audit));
    else if (audit_has_begun(simulation))
        summary_print(simulation->devices.site, audit, stdout);

    return audit->violation_count > 0 ? EXIT_FAILED : EXIT_DONE;
}

static void read_options(struct invocation *call, struct site *site, struct simulation *simulation)
{
    struct live_table *table = &simulation->table;

    simulation->clock.start_ms = option_time(call, "--start", site->calendar.zone, clock_utc_ms());
    simulation->clock.speed = option_number(call, "--speed", MIN_SPEED, MAX_SPEED, 1);
    simulation->duration_ms = option_duration(call, "--for", FOREVER_MS);
    table->interval_ms = option_duration(call, "--every", FOREVER_MS);
    simulation->seed = (uint64_t)option_number(call, "--seed", 0, MAX_SEED, 1);
    simulation->has_local_controls = option_given(call, "--local-controls");
    site->simulation.preset = option_choice(call, "--preset", plant_preset_names, (int)site->simulation.preset);

    table->next_row_ms = table->interval_ms == FOREVER_MS ? FOREVER_MS : simulation->clock.start_ms;
    table->out = option_given(call, "--json") ? stderr : stdout;
}

static int open_and_serve(const struct invocation *call, struct site *site, struct simulation *simulation)
{
    const char *rig_path = option_text(call, "--rig");
    bool on_rig = rig_path != NULL;
    if (on_rig) {
        wiring_complete(site);
        rig_pace(site, simulation->clock.speed);
    }

    const atomic_bool *stop = catch_stop_signals();
    struct diagnostics errors = {0};
    simulation->server = server_open(site, on_rig, NULL, &errors);
    simulation->clock.anchor_us = clock_monotonic_us();

    struct rig_file *rig_file = NULL;
    if (on_rig && simulation->server)
        rig_file = rig_publish(rig_path, site, &simulation->clock, &errors);

    int status = EXIT_BAD_INPUT;
    if (!report_errors(call, &errors)) {
        simulation->devices = devices_create(site, simulation->clock.start_ms, simulation->seed);
        simulation->devices.audit_from_first_write = on_rig && !simulation->has_local_controls;
        if (simulation->has_local_controls)
            plant_begin_local_controls(simulation->devices.plant);
        simulation->topics = sim_topics_open(site);

        announce(simulation, rig_path);
        serve(simulation, stop);
        status = report_audit(call, simulation);
    }

    sim_topics_close(simulation->topics);
    rig_withdraw(rig_file);
    server_close(simulation->server);
    devices_release(&simulation->devices);
    return status;
}

static int simulate_site(struct invocation *call, struct site *site)
{
    struct diagnostics errors = {0};
    refuse_study(site, &errors);
    if (report_errors(call, &errors))
        return EXIT_BAD_INPUT;

    struct simulation simulation = {0};
    read_options(call, site, &simulation);
    if (call->has_usage_error)
        return EXIT_BAD_INPUT;

    return open_and_serve(call, site, &simulation);
}

static int run_sim(struct invocation *call)
{
    return run_with_site(call, simulate_site);
}

const struct command sim_command = {
    .name = "sim",
    .operand = "SITE",
    .summary =
        "Simulate the plant, and serve its points over Modbus and BACnet.\n"
        "It listens on loopback only. At the end it prints its audit, and exits with 1 if a rule was broken.",
    .example = "rhems sim site.yaml --rig /tmp/rig.json --speed 720 --for 1d --every 30min",
    .options = {{"--start", "TIME", "the simulated time to begin at, ISO 8601; local if it has no offset (now)"},
                {"--speed", "N", "run N times as fast as real time (1)"},
                {"--for", "DURATION", "end after this much simulated time (at SIGTERM or Ctrl-C)"},
                {"--seed", "N", "of the noise, the fluctuation and the cloud (1)"},
                {"--preset", "NAME", "the kind of plant: perfect or awkward (the site's)"},
                {"--local-controls", NULL, "let the plant's own controls run it, until a controller writes"},
                {"--every", "DURATION", "print a row of the live table this often, in simulated time"},
                {"--rig", "FILE", "listen on free ports, and write FILE for 'rhems run --rig'"},
                {"--json", NULL, "print the audit as JSON"}},
    .run = run_sim,
};
