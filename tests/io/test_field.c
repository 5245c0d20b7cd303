/* The field layer with the Modbus driver, against gateways on the loopback interface.
 *
 * A gateway logs each request as "function@address:operand". Functions 2, 3 and 4 read discrete inputs, holding
 * registers and input registers. Function 5 writes a coil, where 65280 is on. Functions 6 and 16 write registers.
 */
#include <math.h>
#include <string.h>

#include "io/field/field.h"
#include "tests/support/gateway.h"
#include "tests/support/waiting.h"

enum { MAX_POINTS = 16 };
enum { PLC, BESS, METER, DEVICES };
enum { PLC_UNIT = 1, BESS_UNIT = 2, METER_UNIT = 3 };

/* The PLC and the battery share a gateway. The meter has its own. */
static struct gateway *shared;
static struct gateway *own;

static struct site *site;
static struct field *field;
static struct plant_clock real_time;
static struct reading readings[MAX_POINTS];
static struct device_health health[DEVICES];

static int create_gateways(void **state)
{
    (void)state;
    shared = gateway_create();
    own = gateway_create();
    gateway_listen(shared);
    return 0;
}

static bool close_field(void)
{
    bool all_sent = field_close(field, false);
    field = NULL;
    return all_sent;
}

static int destroy_all(void **state)
{
    (void)state;
    if (field)
        close_field();
    gateway_destroy(shared);
    gateway_destroy(own);
    site_destroy(site);
    return 0;
}

static void open_field(const char *control, const char *bess_timeout, bool read_only)
{
    site = site_from_text(
        "horizon: [{step: 1h, count: 1}]\n"
        "control: {%s}\n"
        "carriers: {power: {}}\n"
        "devices:\n"
        "  plc: {modbus: 'tcp://127.0.0.1:%d', unit_id: 1, timeout: 1min}\n"
        "  bess: {modbus: 'tcp://127.0.0.1:%d', unit_id: 2, timeout: %s}\n"
        "  meter: {modbus: 'tcp://127.0.0.1:%d', unit_id: 3, timeout: 1min}\n"
        "networks: {grid: {carrier: power, buy: 1, io: {device: meter, power: {input: 0, type: i16}}}}\n"
        "loads:\n"
        "  a: {carrier: power, power: 9, io: {device: plc, power: {input: 2, type: u16}}}\n"
        "  b: {carrier: power, power: 9, io: {device: plc, power: {input: 0, type: u32}}}\n"
        "  c: {carrier: power, power: 9, io: {device: plc, power: {input: 1, type: u16}}}\n"
        "units:\n"
        "  engine:\n"
        "    produces: {power: [10, 90]}\n"
        "    io: [{device: plc, running: {discrete: 0}, output: {input: 4, type: u16},\n"
        "          setpoint: {holding: 0, type: f32}, run: {coil: 0}}]\n"
        "storages:\n"
        "  battery:\n"
        "    {carrier: power, capacity: 9, max_charge: 99, max_discharge: 99,\n"
        "     io: {device: bess, soc: {input: 10, type: u16, scale: 0.01}, power: {input: 20, type: i16},\n"
        "          setpoint: {holding: 9, type: i16}}}\n",
        control, shared->port, shared->port, bess_timeout, own->port);

    real_time = (struct plant_clock){.start_ms = MONDAY_MS, .anchor_us = clock_monotonic_us(), .speed = 1};
    field = field_open(site, &real_time, read_only);
}

/* No timeout or refresh comes due during a test. */
static void open_patient_field(void)
{
    open_field("period: 1min", "1min", false);
}

/* Setpoints handed over before it have been tried when this returns. */
static void poll_once(void)
{
    field_poll(field);
    WAIT_UNTIL(field_poll_finished(field));
    field_read(field, readings, health);
}

static double reading(const char *name)
{
    field_read(field, readings, health);
    return readings[point_named(site, name)].value;
}

static double polled(const char *name)
{
    poll_once();
    return reading(name);
}

static void hand_over(double engine_kw, double run, double battery_kw)
{
    double setpoints[MAX_POINTS];
    for (int i = 0; i < MAX_POINTS; i++)
        setpoints[i] = NAN;

    setpoints[point_named(site, "units.engine.1.setpoint")] = engine_kw;
    setpoints[point_named(site, "units.engine.1.run")] = run;
    setpoints[point_named(site, "storages.battery.setpoint")] = battery_kw;
    field_write(field, setpoints);
}

/* The write requests that a hand-over causes. */
static const char *writes_for(double engine_kw, double run, double battery_kw)
{
    gateway_take_log(shared);
    hand_over(engine_kw, run, battery_kw);
    poll_once();

    /* The writes come before the first request of the poll. */
    static char writes[GATEWAY_LOG_BYTES];
    snprintf(writes, sizeof writes, "%s", gateway_take_log(shared));
    char *first_read = strstr(writes, "4@0:5");
    if (first_read)
        *first_read = '\0';
    return writes;
}

static void neighbours_share_a_request(void **state)
{
    (void)state;
    gateway_set_input(shared, 0, 1);
    gateway_set_input(shared, 1, 2);
    gateway_set_input(shared, 20, -7);
    open_patient_field();

    assert_true(isnan(reading("loads.b.power")));
    assert_near(polled("loads.b.power"), 65538, 0);
    assert_near(reading("loads.c.power"), 2, 0);
    assert_near(reading("storages.battery.power"), -7, 0);
    assert_string_equal(gateway_take_log(shared), "4@0:5 2@0:1 4@10:11 ");

    int64_t read_at_ms = readings[point_named(site, "loads.b.power")].at_ms;
    assert_in_range(read_at_ms, MONDAY_MS, plant_clock_at(&real_time, clock_monotonic_us()));
}

static void setpoints_go_out_in_order_and_only_when_changed(void **state)
{
    (void)state;
    open_patient_field();

    assert_string_equal(writes_for(50, 1, -2), "16@0:2 5@0:65280 6@9:65534 ");
    assert_int_equal(gateway_holding(shared, 0), 0x4248);

    /* The register holds -2.2 as -2, so this is no change. */
    assert_string_equal(writes_for(50, 1, -2.2), "");
    assert_string_equal(writes_for(NAN, 0, 3), "5@0:0 6@9:3 ");
    assert_true(close_field());
}

static void an_unchanged_setpoint_is_refreshed(void **state)
{
    (void)state;
    open_field("period: 20ms, stale_after: 1min", "1min", false);

    assert_string_equal(writes_for(NAN, NAN, 3), "6@9:3 ");
    WAIT_UNTIL(strcmp(writes_for(NAN, NAN, 3), "6@9:3 ") == 0);
}

static void a_setpoint_that_another_changed_is_written_again(void **state)
{
    (void)state;
    open_patient_field();
    writes_for(NAN, NAN, 3);

    gateway_set_holding(shared, 9, 77);
    WAIT_UNTIL(strcmp(writes_for(NAN, NAN, 3), "6@9:3 ") == 0);
    assert_int_equal(gateway_holding(shared, 9), 3);
}

static void a_read_only_field_never_writes(void **state)
{
    (void)state;
    open_field("period: 1min", "1min", true);

    assert_string_equal(writes_for(50, 1, 3), "");
    assert_true(close_field());
    assert_string_equal(gateway_take_log(shared), "");
}

static void a_refused_setpoint_holds_back_a_start_but_not_a_stop(void **state)
{
    (void)state;
    open_patient_field();

    shared->behaviour[PLC_UNIT] = UNIT_REFUSES_REGISTER_WRITES;
    assert_string_equal(writes_for(50, 1, 3), "16@0:2 6@9:3 ");
    assert_string_equal(health[PLC].cause, "cannot write units.engine.1.setpoint: Illegal data value");
    assert_false(health[BESS].failing);
    assert_string_equal(writes_for(50, 0, 3), "16@0:2 5@0:0 ");

    shared->behaviour[PLC_UNIT] = UNIT_ANSWERS;
    assert_string_equal(writes_for(50, 1, 3), "16@0:2 5@0:65280 ");
    assert_false(health[PLC].failing);
    assert_int_equal(shared->connections, 1);
}

static void a_device_that_comes_late_is_found(void **state)
{
    (void)state;
    open_patient_field();

    assert_true(isnan(polled("networks.grid.power")));
    assert_non_null(strstr(health[METER].cause, "Connection refused"));
    assert_false(health[PLC].failing);

    gateway_set_input(own, 0, 42);
    gateway_listen(own);
    assert_near(polled("networks.grid.power"), 42, 0);
    assert_false(health[METER].failing);
}

static void after_a_lost_connection_every_setpoint_is_sent_again(void **state)
{
    (void)state;
    open_patient_field();
    writes_for(50, 1, 3);

    shared->behaviour[BESS_UNIT] = UNIT_HANGS_UP;
    poll_once();
    assert_true(health[BESS].failing);

    shared->behaviour[BESS_UNIT] = UNIT_ANSWERS;
    assert_string_equal(writes_for(50, 1, 3), "16@0:2 5@0:65280 6@9:3 ");
}

static void a_late_reply_is_never_taken_for_the_next(void **state)
{
    (void)state;
    gateway_set_input(shared, 10, 50);
    gateway_set_input(shared, 2, 7);
    open_field("period: 1min", "100ms", false);

    shared->behaviour[BESS_UNIT] = UNIT_HOLDS_REPLY;
    assert_true(isnan(polled("storages.battery.soc")));
    assert_string_equal(health[BESS].cause, "cannot read storages.battery.soc: No answer in time");

    shared->behaviour[BESS_UNIT] = UNIT_ANSWERS;
    WAIT_UNTIL(strstr(gateway_take_log(shared), "4@10:11"));
    assert_near(polled("loads.a.power"), 7, 0);
    assert_false(health[PLC].failing);
    WAIT_UNTIL(polled("storages.battery.soc") == 0.5);
}

/* If the silent battery were asked at every poll, the PLC would only ever get about three requests to its one. */
static bool battery_is_rarely_asked(void)
{
    writes_for(50, 1, 3);
    return shared->requests[PLC_UNIT] > 10 * (shared->requests[BESS_UNIT] + 1);
}

static bool battery_has_recovered(void)
{
    writes_for(50, 1, 3);
    return !health[BESS].failing;
}

static void a_silent_unit_is_backed_off_and_comes_back(void **state)
{
    (void)state;
    open_field("period: 1min", "50ms", false);

    shared->behaviour[BESS_UNIT] = UNIT_IS_SILENT;
    WAIT_UNTIL(battery_is_rarely_asked());
    assert_true(health[BESS].failing);
    assert_false(health[PLC].failing);

    shared->behaviour[BESS_UNIT] = UNIT_ANSWERS;
    WAIT_UNTIL(battery_has_recovered());
    assert_int_equal(gateway_holding(shared, 9), 3);
}

static void a_slow_device_holds_up_neither_other_links_nor_closing(void **state)
{
    (void)state;
    gateway_listen(own);
    open_patient_field();

    own->behaviour[METER_UNIT] = UNIT_HOLDS_REPLY;
    field_poll(field);
    WAIT_UNTIL(own->requests[METER_UNIT] == 1 && reading("storages.battery.power") == 0);
    assert_false(field_poll_finished(field));

    /* Closing has two seconds. Without the abort, it would wait for the meter's timeout of a minute. */
    hand_over(NAN, NAN, 8);
    int64_t before_us = clock_monotonic_us();
    assert_true(close_field());
    assert_true(clock_monotonic_us() - before_us < 5000000);
    assert_int_equal(gateway_holding(shared, 9), 8);
}

static void hold_up_the_shared_link(void)
{
    shared->behaviour[PLC_UNIT] = UNIT_HOLDS_REPLY;
    field_poll(field);
    WAIT_UNTIL(shared->requests[PLC_UNIT] == 1);
}

static void waiting_setpoints_are_replaced_by_newer_ones(void **state)
{
    (void)state;
    open_patient_field();
    hold_up_the_shared_link();
    hand_over(50, 1, 1);
    hand_over(NAN, NAN, 2);

    shared->behaviour[PLC_UNIT] = UNIT_ANSWERS;
    poll_once();
    assert_string_equal(gateway_take_log(shared), "4@0:5 2@0:1 4@10:11 6@9:2 4@0:5 2@0:1 4@10:11 3@9:1 ");
}

static void a_setpoint_that_waited_too_long_is_dropped(void **state)
{
    (void)state;
    open_field("period: 20ms, stale_after: 40ms", "1min", false);
    hold_up_the_shared_link();
    hand_over(NAN, NAN, 5);

    int64_t stale_us = clock_monotonic_us() + 42000;
    WAIT_UNTIL(clock_monotonic_us() > stale_us);

    shared->behaviour[PLC_UNIT] = UNIT_ANSWERS;
    poll_once();
    assert_false(close_field());
    assert_int_equal(gateway_holding(shared, 9), 0);
}

#define FIELD_TEST(test) cmocka_unit_test_setup_teardown(test, create_gateways, destroy_all)

int main(void)
{
    const struct CMUnitTest tests[] = {
        FIELD_TEST(neighbours_share_a_request),
        FIELD_TEST(setpoints_go_out_in_order_and_only_when_changed),
        FIELD_TEST(an_unchanged_setpoint_is_refreshed),
        FIELD_TEST(a_setpoint_that_another_changed_is_written_again),
        FIELD_TEST(a_read_only_field_never_writes),
        FIELD_TEST(a_refused_setpoint_holds_back_a_start_but_not_a_stop),
        FIELD_TEST(a_device_that_comes_late_is_found),
        FIELD_TEST(after_a_lost_connection_every_setpoint_is_sent_again),
        FIELD_TEST(a_late_reply_is_never_taken_for_the_next),
        FIELD_TEST(a_silent_unit_is_backed_off_and_comes_back),
        FIELD_TEST(a_slow_device_holds_up_neither_other_links_nor_closing),
        FIELD_TEST(waiting_setpoints_are_replaced_by_newer_ones),
        FIELD_TEST(a_setpoint_that_waited_too_long_is_dropped),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
