/* The rig file, through which a controller finds a running simulator. */
#include <string.h>
#include <unistd.h>

#include "config/wiring.h"
#include "tests/support/given_plant.h"
#include "tools/sim/rig.h"
#include "tools/sim/server.h"

/* Devices a and c share an address. `address` is the register of the load's meter. */
#define WIRED(address)                                                                                             \
    "horizon: [{step: 1h, count: 2}]\n" MAINS "devices:\n"                                                         \
    "  a: {modbus: 'tcp://plc.invalid', unit_id: 1}\n"                                                             \
    "  b: {modbus: 'tcp://meter.invalid', unit_id: 1}\n"                                                           \
    "  c: {modbus: 'tcp://plc.invalid', unit_id: 2}\n"                                                             \
    "loads:\n"                                                                                                     \
    "  hall: {carrier: power, power: 5, io: {device: b, power: {input: " address ", type: u16}}}\n" BATTERY("")

struct simulator {
    struct site *site;
    struct server *server;
    struct rig_file *file;
    char path[200];
};

static const struct plant_clock fast_clock = {.start_ms = MONDAY_MS, .anchor_us = 123456789, .speed = 3600};

static int start_simulator(void **state)
{
    static struct simulator simulator;
    struct diagnostics errors = {0};

    snprintf(simulator.path, sizeof simulator.path, "%s", scratch_file("rig.json", ""));
    simulator.site = site_from_text(WIRED("7"));
    wiring_complete(simulator.site);
    simulator.server = server_open(simulator.site, true, NULL, &errors);
    simulator.file = rig_publish(simulator.path, simulator.site, &fast_clock, &errors);

    *state = &simulator;
    return errors.count;
}

static int stop_simulator(void **state)
{
    struct simulator *simulator = *state;
    rig_withdraw(simulator->file);
    server_close(simulator->server);
    site_destroy(simulator->site);

    /* The teardown fails if the rig file is still there. */
    return access(simulator->path, F_OK) == 0;
}

/* This destroys the site. */
static void assert_refused(const char *path, struct site *site, const char *cause)
{
    struct diagnostics errors = {0};
    struct plant_clock clock;

    assert_false(rig_join(path, site, &clock, &errors));
    assert_non_null(strstr(errors.kept[0].cause, cause));

    diagnostics_release(&errors);
    site_destroy(site);
}

static void joining_moves_every_device_to_the_simulator_and_paces_the_loop(void **state)
{
    const struct simulator *simulator = *state;
    struct site *site = site_from_text(WIRED("7"));
    struct diagnostics errors = {0};
    struct plant_clock clock;

    assert_true(rig_join(simulator->path, site, &clock, &errors));
    assert_true(clock.start_ms == fast_clock.start_ms && clock.anchor_us == fast_clock.anchor_us);
    assert_true(clock.speed == fast_clock.speed && !clock.manual_ms);

    /* The fourth device serves the assets that have no points of their own. */
    assert_int_equal(site->device_count, 4);
    for (int i = 0; i < site->device_count; i++) {
        assert_string_equal(site->devices[i].host, "127.0.0.1");
        assert_int_equal(site->devices[i].port, simulator->site->devices[i].port);
    }
    assert_int_equal(site->devices[0].port, site->devices[2].port);
    assert_int_not_equal(site->devices[0].port, site->devices[1].port);

    assert_int_equal(site->control.period_ms, 36 * SECOND_MS);
    assert_int_equal(site->control.stale_after_ms, 6 * MINUTE_MS);
    assert_int_equal(site->control.start_timeout_ms, 12 * MINUTE_MS);

    site_destroy(site);
}

static void a_site_with_another_register_map_is_refused(void **state)
{
    const struct simulator *simulator = *state;
    assert_refused(simulator->path, site_from_text(WIRED("8")), "other registers");
}

static void the_file_of_a_simulator_that_has_ended_is_refused(void **state)
{
    const struct simulator *simulator = *state;

    char content[8192] = "";
    FILE *file = fopen(simulator->path, "re");
    size_t length = fread(content, 1, sizeof content - 1, file);
    fclose(file);
    assert_in_range(length, 1, sizeof content - 2);

    /* Nobody holds a lock on a copy, just as on the file of a killed simulator. */
    struct site *site = site_from_text(WIRED("7"));
    assert_refused(scratch_file("left-behind.json", content), site, "has ended");
}

static void an_incomplete_rig_file_is_refused(void **state)
{
    (void)state;
    struct site *site = site_from_text(WIRED("7"));
    assert_refused(scratch_file("other.json", "{\"rhems_rig\": 1}"), site, "not a rig file");
}

static void the_file_of_a_running_simulator_is_not_overwritten(void **state)
{
    const struct simulator *simulator = *state;
    struct diagnostics errors = {0};

    assert_null(rig_publish(simulator->path, simulator->site, &fast_clock, &errors));
    assert_non_null(strstr(errors.kept[0].cause, "another simulator"));

    diagnostics_release(&errors);
}

#define WITH_SIMULATOR(test) cmocka_unit_test_setup_teardown(test, start_simulator, stop_simulator)

int main(void)
{
    const struct CMUnitTest tests[] = {
        WITH_SIMULATOR(joining_moves_every_device_to_the_simulator_and_paces_the_loop),
        WITH_SIMULATOR(a_site_with_another_register_map_is_refused),
        WITH_SIMULATOR(the_file_of_a_simulator_that_has_ended_is_refused),
        cmocka_unit_test(an_incomplete_rig_file_is_refused),
        WITH_SIMULATOR(the_file_of_a_running_simulator_is_not_overwritten),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
