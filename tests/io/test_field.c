#include <math.h>
#include <string.h>

#include "io/field/field.h"
#include "tests/support/gateway.h"
#include "tests/support/waiting.h"

enum { MAX_POINTS = 16, PLC = 0, BESS = 1, METER = 2, DEVICES = 3, PLC_UNIT = 1, BESS_UNIT = 2, METER_UNIT = 3 };

/* The PLC and the battery share a gateway. The meter has its own. */
static struct gateway *shared, *own;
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
        "horizon: [{step: 1h, count: 1}]\ncontrol: {%s}\ncarriers: {power: {}}\ndevices:\n"
        "  plc: {modbus: 'tcp://127.0.0.1:%d', unit_id: 1, timeout: 1min}\n"
        "  bess: {modbus: 'tcp://127.0.0.1:%d', unit_id: 2, timeout: %s}\n"
        "  meter: {modbus: 'tcp://127.0.0.1:%d', unit_id: 3, timeout: 1min}\n"
        "networks: {grid: {carrier: power, buy: 1, io: {device: meter, power: {input: 0, type: i16}}}}\n"
        "loads:\n  a: {carrier: power, power: 9, io: {device: plc, power: {input: 2, type: u16}}}\n"
        "  b: {carrier: power, power: 9, io: {device: plc, power: {input: 0, type: u32}}}\n"
        "  c: {carrier: power, power: 9, io: {device: plc, power: {input: 1, type: u16}}}\n"
        "units: {engine: {produces: {power: [10, 90]}, io: [{device: plc, running: {discrete: 0},"
        " output: {input: 4, type: u16}, setpoint: {holding: 0, type: f32}, run: {coil: 0}}]}}\n"
        "storages: {battery: {carrier: power, capacity: 9, max_charge: 99, max_discharge: 99, io: {device: bess,"
        " soc: {input: 10, type: u16, scale: 0.01}, power: {input: 20, type: i16}, setpoint: {holding: 9, type: "
        "i16}}}}\n",
        control, shared->port, shared->port, bess_timeout, own->port);
    real_time = (struct plant_clock){MONDAY_MS, clock_monotonic_us(), 1, NULL};
    field = field_open(site, &real_time, read_only);
}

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
    static char writes[sizeof shared->log];
    gateway_take_log(shared);
    hand_over(engine_kw, run, battery_kw);
    poll_once();
    const char *log = gateway_take_log(shared), *first_read = strstr(log, "4@0:5");
    snprintf(writes, sizeof writes, "%.*s", first_read ? (int)(first_read - log) : (int)sizeof writes - 1, log);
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
    assert_in_range(readings[point_named(site, "loads.b.power")].at_ms, MONDAY_MS,
                    plant_clock_at(&real_time, clock_monotonic_us()));
}

static void setpoints_go_out_in_order_and_only_when_changed(void **state)
{
    (void)state;
    open_patient_field();
    assert_string_equal(writes_for(50, 1, -2), "16@0:2 5@0:65280 6@9:65534 ");
    assert_int_equal(gateway_holding(shared, 0), 0x4248);
    assert_string_equal(writes_for(50, 1, -2.2), "");
    assert_string_equal(writes_for(NAN, 0, 3), "5@0:0 6@9:3 ");
    assert_true(close_field());
}

static void an_unchanged_setpoint_is_refreshed(void **state)
{
    (void)state;
    open_field("period: 20ms, stale_after: 1min", "1min", false);
    assert_string_equal(writes_for(NAN, NAN, 3), "6@9:3 ");
    WAIT_UNTIL(*writes_for(NAN, NAN, 3));
}

static void a_setpoint_that_another_changed_is_written_again(void **state)
{
    (void)state;
    open_patient_field();
    writes_for(NAN, NAN, 3);
    pthread_mutex_lock(&shared->lock);
    shared->registers->tab_registers[9] = 77;
    pthread_mutex_unlock(&shared->lock);
    WAIT_UNTIL(*writes_for(NAN, NAN, 3));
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
    shared->conduct[PLC_UNIT] = UNIT_REFUSES_REGISTER_WRITES;
    assert_string_equal(writes_for(50, 1, 3), "16@0:2 6@9:3 ");
    assert_string_equal(health[PLC].cause, "cannot write units.engine.1.setpoint: Illegal data value");
    assert_false(health[BESS].failing);
    assert_string_equal(writes_for(50, 0, 3), "16@0:2 5@0:0 ");
    shared->conduct[PLC_UNIT] = UNIT_ANSWERS;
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
    shared->conduct[BESS_UNIT] = UNIT_HANGS_UP;
    poll_once();
    assert_true(health[BESS].failing);
    shared->conduct[BESS_UNIT] = UNIT_ANSWERS;
    assert_string_equal(writes_for(50, 1, 3), "16@0:2 5@0:65280 6@9:3 ");
}

static void a_late_reply_is_never_taken_for_the_next(void **state)
{
    (void)state;
    gateway_set_input(shared, 10, 50);
    gateway_set_input(shared, 2, 7);
    open_field("period: 1min", "100ms", false);
    shared->conduct[BESS_UNIT] = UNIT_HOLDS_REPLY;
    assert_true(isnan(polled("storages.battery.soc")));
    assert_string_equal(health[BESS].cause, "cannot read storages.battery.soc: No answer in time");
    shared->conduct[BESS_UNIT] = UNIT_ANSWERS;
    WAIT_UNTIL(strstr(gateway_take_log(shared), "4@10:11"));
    assert_near(polled("loads.a.power"), 7, 0);
    assert_false(health[PLC].failing);
    WAIT_UNTIL(polled("storages.battery.soc") == 0.5);
}

static void a_silent_unit_is_benched_and_comes_back(void **state)
{
    (void)state;
    open_field("period: 1min", "50ms", false);
    shared->conduct[BESS_UNIT] = UNIT_IS_SILENT;
    /* Were it asked at every poll, the PLC would get three requests to its one, for ever. */
    WAIT_UNTIL((writes_for(50, 1, 3), shared->requests[PLC_UNIT] > 10 * (shared->requests[BESS_UNIT] + 1)));
    assert_true(health[BESS].failing);
    assert_false(health[PLC].failing);
    shared->conduct[BESS_UNIT] = UNIT_ANSWERS;
    WAIT_UNTIL((writes_for(50, 1, 3), !health[BESS].failing));
    assert_int_equal(gateway_holding(shared, 9), 3);
}

static void a_slow_device_holds_up_neither_other_links_nor_closing(void **state)
{
    (void)state;
    gateway_listen(own);
    open_patient_field();
    own->conduct[METER_UNIT] = UNIT_HOLDS_REPLY;
    field_poll(field);
    WAIT_UNTIL(own->requests[METER_UNIT] == 1 && reading("storages.battery.power") == 0);
    assert_false(field_poll_finished(field));
    hand_over(NAN, NAN, 8);
    int64_t before_us = clock_monotonic_us();
    assert_true(close_field());
    assert_true(clock_monotonic_us() - before_us < TEST_DEADLINE_US);
    assert_int_equal(gateway_holding(shared, 9), 8);
}

static void hold_up_the_shared_link(void)
{
    shared->conduct[PLC_UNIT] = UNIT_HOLDS_REPLY;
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
    shared->conduct[PLC_UNIT] = UNIT_ANSWERS;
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
    shared->conduct[PLC_UNIT] = UNIT_ANSWERS;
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
        FIELD_TEST(a_silent_unit_is_benched_and_comes_back),
        FIELD_TEST(a_slow_device_holds_up_neither_other_links_nor_closing),
        FIELD_TEST(waiting_setpoints_are_replaced_by_newer_ones),
        FIELD_TEST(a_setpoint_that_waited_too_long_is_dropped),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
