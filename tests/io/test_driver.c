/* Quality, deadband and write budget work for a protocol that is not Modbus. The driver here keeps its device's
 * values in an array, and the site has no register, unit id or data type. */
#include <math.h>
#include <stdatomic.h>

#include "io/field/driver.h"
#include "io/field/field.h"
#include "tests/support/support.h"

enum { POWER, ALIVE, SETPOINT, POINT_COUNT };

static struct memory_device {
    const struct point *points;
    double values[POINT_COUNT];
    int write_count;
    bool silent;
    bool released;
} memory;

static const struct request_result success = {.status = REQUEST_OK};

static void *memory_create(const struct site *site, const struct device *endpoint)
{
    (void)endpoint;
    memory.points = site->points;
    return &memory;
}

static void memory_do_nothing(void *session)
{
    (void)session;
}

/* One request reads all points. */
static struct read_group *memory_plan_reads(struct arena *arena, const struct site *site, int device,
                                            int *group_count)
{
    (void)device;
    struct read_group *group = ARENA_ARRAY(arena, struct read_group, 1);
    group->points = ARENA_ARRAY(arena, const struct point *, site->point_count);
    group->point_count = site->point_count;
    for (int i = 0; i < site->point_count; i++)
        group->points[i] = &site->points[i];

    *group_count = 1;
    return group;
}

static struct request_result memory_connect(void *session, const struct device *device)
{
    (void)session;
    (void)device;
    return success;
}

static struct request_result memory_read(void *session, const struct device *device, const struct read_group *group,
                                         struct sample *samples)
{
    (void)device;
    const struct memory_device *state = session;
    if (state->silent)
        return (struct request_result){.status = REQUEST_NO_ANSWER, .cause = "It is unplugged"};

    for (int i = 0; i < group->point_count; i++)
        samples[i] = (struct sample){.value = state->values[group->points[i] - state->points]};
    return success;
}

/* The device holds integers. */
static double memory_quantize(const struct point *point, double value, int scale_exponent)
{
    (void)point;
    (void)scale_exponent;
    return round(value);
}

static struct request_result memory_write(void *session, const struct device *device, const struct point *point,
                                          double value, int scale_exponent)
{
    (void)device;
    (void)scale_exponent;
    struct memory_device *state = session;
    state->values[point - state->points] = value;
    state->write_count++;
    return success;
}

static bool memory_can_release(const struct point *point)
{
    return point->written;
}

static void memory_release(void *session, const struct device *device, const struct point *point)
{
    (void)device;
    (void)point;
    struct memory_device *state = session;
    state->released = true;
}

static const struct driver memory_driver = {
    .create = memory_create,
    .destroy = memory_do_nothing,
    .abort = memory_do_nothing,
    .plan_reads = memory_plan_reads,
    .connect = memory_connect,
    .read = memory_read,
    .quantize = memory_quantize,
    .write = memory_write,
    .can_release = memory_can_release,
    .release = memory_release,
};

/* A test adjusts the site, opens the field, and then moves the clock by hand. */
static struct point points[POINT_COUNT];
static struct device device;
static struct site site;
static _Atomic int64_t now_ms;
static const struct plant_clock manual_clock = {.speed = 1, .manual_ms = &now_ms};

static struct field *field;
static struct reading readings[POINT_COUNT];
static struct device_health health;

static int describe_site(void **state)
{
    (void)state;
    points[POWER] = (struct point){.name = "power"};
    points[ALIVE] = (struct point){.name = "alive"};
    points[SETPOINT] = (struct point){.name = "setpoint", .written = true, .read_back = true};
    device = (struct device){.name = "memory", .host = "memory", .io.alive = NO_POINT};
    site = (struct site){
        .devices = &device,
        .device_count = 1,
        .points = points,
        .point_count = POINT_COUNT,
        .control = {.period_ms = MINUTE_MS, .stale_after_ms = MINUTE_MS},
    };

    memory = (struct memory_device){0};
    now_ms = 0;
    return 0;
}

static void open_field(void)
{
    static const struct driver *const drivers[] = {&memory_driver};
    field = field_open_with_drivers(&site, &manual_clock, false, drivers);
}

static int close_field(void **state)
{
    (void)state;
    if (field)
        field_close(field, false);
    field = NULL;
    return 0;
}

static void poll_at(int64_t time_ms)
{
    now_ms = time_ms;
    field_poll(field);
    field_wait(field);
    field_read(field, readings, &health);
}

/* One control period. Returns what the device holds after it. */
static double command_at(int64_t time_ms, double setpoint)
{
    poll_at(time_ms);

    double setpoints[POINT_COUNT] = {[POWER] = NAN, [ALIVE] = NAN, [SETPOINT] = setpoint};
    field_write(field, setpoints);
    field_wait(field);
    field_read(field, readings, &health);
    return memory.values[SETPOINT];
}

static void a_value_out_of_range_is_reported_and_not_used(void **state)
{
    (void)state;
    points[POWER].has_range = true;
    points[POWER].highest = 100;
    open_field();

    memory.values[POWER] = 70;
    poll_at(1000);
    assert_false(health.failing);

    memory.values[POWER] = 7000;
    poll_at(2000);
    assert_string_equal(health.cause, "power is outside its plausible range");
    assert_near(readings[POWER].value, 70, 0);
    assert_int_equal(readings[POWER].at_ms, 1000);
}

static void a_frozen_alive_point_voids_every_reading(void **state)
{
    (void)state;
    device.io.alive = ALIVE;
    points[ALIVE].frozen_after_ms = 10 * SECOND_MS;
    open_field();

    poll_at(0);
    poll_at(10 * SECOND_MS);
    assert_near(readings[POWER].value, 0, 0);

    poll_at(11 * SECOND_MS);
    assert_string_equal(health.cause, "alive is frozen");
    assert_true(isnan(readings[POWER].value));

    memory.values[ALIVE] = 1;
    poll_at(12 * SECOND_MS);
    assert_false(health.failing);
    assert_near(readings[POWER].value, 0, 0);
}

static void a_change_within_the_deadband_is_not_written(void **state)
{
    (void)state;
    points[SETPOINT].deadband = 5;
    open_field();

    assert_near(command_at(0, 20.3), 20, 0);
    assert_near(command_at(1000, 25), 20, 0);
    assert_near(command_at(2000, 26), 26, 0);
    assert_int_equal(memory.write_count, 2);
}

static void a_write_waits_for_its_budget(void **state)
{
    (void)state;
    points[SETPOINT].writes_per_day = 32; /* Three quarters of them come evenly: one an hour. */
    open_field();

    assert_near(command_at(0, 10), 10, 0);
    assert_near(command_at(59 * MINUTE_MS, 20), 10, 0);
    assert_string_equal(health.cause, "setpoint has no writes left in its daily budget");

    assert_near(command_at(61 * MINUTE_MS, 20), 20, 0);
    assert_false(health.failing);
    assert_int_equal(memory.write_count, 2);
}

static void after_a_silence_the_same_setpoint_is_written_again(void **state)
{
    (void)state;
    open_field();
    command_at(0, 10);
    command_at(1000, 10);
    assert_int_equal(memory.write_count, 1);

    memory.silent = true;
    poll_at(2000);
    assert_string_equal(health.cause, "cannot read power: It is unplugged");

    memory.silent = false;
    command_at(3000, 10);
    assert_int_equal(memory.write_count, 2);
}

static void a_written_point_is_released_only_when_handing_back(void **state)
{
    open_field();
    command_at(0, 10);
    close_field(state);
    assert_false(memory.released);

    open_field();
    command_at(0, 10);
    bool all_sent = field_close(field, true);
    field = NULL;
    assert_true(all_sent);
    assert_true(memory.released);
}

#define DRIVER_TEST(test) cmocka_unit_test_setup_teardown(test, describe_site, close_field)

int main(void)
{
    const struct CMUnitTest tests[] = {
        DRIVER_TEST(a_value_out_of_range_is_reported_and_not_used),
        DRIVER_TEST(a_frozen_alive_point_voids_every_reading),
        DRIVER_TEST(a_change_within_the_deadband_is_not_written),
        DRIVER_TEST(a_write_waits_for_its_budget),
        DRIVER_TEST(after_a_silence_the_same_setpoint_is_written_again),
        DRIVER_TEST(a_written_point_is_released_only_when_handing_back),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
