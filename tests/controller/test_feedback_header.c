/* The PID controller on a supply header. */
#include <math.h>

#include "common/random.h"
#include "controller/feedback/header.h"
#include "tests/support/support.h"

/* An error of one band adds 100 kW, and as much again in each ten minutes. */
struct header_loop {
    struct supply_header header;
    struct header_sample sample;
    struct header_control control;
};

static struct header_loop heating_header(void)
{
    return (struct header_loop){
        .header = {.target = 80, .band = 2, .gain = 0.1, .integral_ms = 10 * MINUTE_MS},
        .sample =
            {.elapsed_ms = SECOND_MS, .capacity_kw = 1000, .gain_factor = 1, .may_raise = true, .may_lower = true},
    };
}

/* Returns the trim. */
static double read_for(struct header_loop *loop, double value, int seconds)
{
    loop->sample.value = value;
    for (int second = 0; second < seconds; second++) {
        loop->sample.now_ms += SECOND_MS;
        header_update(&loop->control, &loop->header, &loop->sample);
    }
    return loop->control.trim_kw;
}

static void the_trim_is_proportional_and_integral_in_the_direction_of_the_shortage(void **state)
{
    (void)state;
    struct header_loop heating = heating_header();
    assert_near(read_for(&heating, 79, 1), 50, 0.1);
    assert_near(read_for(&heating, 79, 599), 100, 1e-6);

    struct header_loop cooling = heating_header();
    cooling.header.short_when_above = true;
    assert_near(read_for(&cooling, 79, 600), -100, 1e-6);
}

static void the_integral_waits_while_the_plant_cannot_follow_it(void **state)
{
    (void)state;
    struct header_loop loop = heating_header();
    loop.sample.may_raise = false;
    assert_near(read_for(&loop, 79, 600), 50, 1e-6);

    loop = heating_header();
    loop.sample.may_lower = false;
    assert_near(read_for(&loop, 81, 600), -50, 1e-6);
}

static void the_trim_is_bounded_and_is_dropped_out_of_control(void **state)
{
    (void)state;
    struct header_loop loop = heating_header();
    assert_near(read_for(&loop, 20, 3600), 2 * 400, 1e-6);

    loop.sample.gain_factor = 0;
    assert_near(read_for(&loop, 20, 1), 0, 0);
}

static void the_integral_is_kept_while_the_sensor_is_missing(void **state)
{
    (void)state;
    struct header_loop loop = heating_header();
    read_for(&loop, 79, 600);

    assert_near(read_for(&loop, NAN, 600), 50, 1.5);
}

static void a_header_is_starved_when_it_stays_short_and_does_not_recover(void **state)
{
    (void)state;
    struct header_loop loop = heating_header();
    read_for(&loop, 77, 59);
    assert_false(loop.control.starved);
    read_for(&loop, 77, 1);
    assert_true(loop.control.starved);

    read_for(&loop, 77.5, 1);
    assert_false(loop.control.starved);
    read_for(&loop, 83, 120);
    assert_false(loop.control.starved);
}

static void the_trim_cancels_any_steady_error_of_the_meters(void **state)
{
    (void)state;
    struct random random = {9};

    for (int i = 0; i < 30; i++) {
        struct header_loop loop = heating_header();
        double missing_kw = random_between(&random, -80, 80);
        double inertia_s = random_between(&random, 15, 90);
        double lag_s = random_between(&random, 1, 20);
        double value = 80;
        double added_kw = 0;

        for (int second = 0; second < 3 * 3600; second++) {
            added_kw += (read_for(&loop, value, 1) - added_kw) / lag_s;
            value += loop.header.band * (added_kw - missing_kw) / loop.sample.capacity_kw / inertia_s;
            assert_near(value, 80, loop.header.band);
        }
        assert_near(value, 80, 0.01);
        assert_near(loop.control.trim_kw, missing_kw, 0.5);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_trim_is_proportional_and_integral_in_the_direction_of_the_shortage),
        cmocka_unit_test(the_integral_waits_while_the_plant_cannot_follow_it),
        cmocka_unit_test(the_trim_is_bounded_and_is_dropped_out_of_control),
        cmocka_unit_test(the_integral_is_kept_while_the_sensor_is_missing),
        cmocka_unit_test(a_header_is_starved_when_it_stays_short_and_does_not_recover),
        cmocka_unit_test(the_trim_cancels_any_steady_error_of_the_meters),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
