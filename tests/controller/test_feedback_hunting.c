/* The detection and damping of hunting. */
#include <math.h>

#include "common/random.h"
#include "controller/feedback/hunting.h"
#include "tests/support/support.h"

/* Orders that go up and down as a square wave, against a threshold of 20 kW. */
struct swings {
    int count, each_s;
    double size_kw;
    double load_share; /* how much of each swing the load makes too; NAN without load meters */
};

/* Returns the time at the end. */
static int64_t swing(struct hunting_detector *detector, int64_t now_ms, struct swings swings)
{
    for (int i = 0; i < swings.count; i++) {
        double target_kw = detector->ordered_kw > 0 ? 0 : swings.size_kw;
        double load_before_kw = swings.load_share * detector->ordered_kw;
        hunting_note_move(detector, target_kw - detector->ordered_kw);

        /* The load meter is a second late. */
        for (int second = 0; second < swings.each_s; second++) {
            now_ms += SECOND_MS;
            hunting_update(detector, now_ms, second == 0 ? load_before_kw : swings.load_share * target_kw, 20);
        }
    }
    return now_ms;
}

static bool is_hunting(struct swings swings)
{
    struct hunting_detector detector = {0};
    int64_t end_ms = swing(&detector, MONDAY_MS, swings);

    return hunting_is_active(&detector, end_ms);
}

static void quick_swings_that_the_load_does_not_explain_are_hunting(void **state)
{
    (void)state;
    assert_true(is_hunting((struct swings){.count = 5, .each_s = 10, .size_kw = 100}));

    assert_false(is_hunting((struct swings){.count = 4, .each_s = 10, .size_kw = 100}));
    assert_false(is_hunting((struct swings){.count = 20, .each_s = 10, .size_kw = 19}));
    assert_false(is_hunting((struct swings){.count = 20, .each_s = 200, .size_kw = 100}));
    assert_false(is_hunting((struct swings){.count = 20, .each_s = 10, .size_kw = 100, .load_share = 1}));
}

static void without_load_meters_only_many_regular_swings_are_hunting(void **state)
{
    (void)state;
    assert_true(is_hunting((struct swings){.count = 10, .each_s = 10, .size_kw = 100, .load_share = NAN}));
    assert_false(is_hunting((struct swings){.count = 8, .each_s = 10, .size_kw = 100, .load_share = NAN}));

    struct hunting_detector detector = {0};
    struct random random = {8};
    int64_t now_ms = MONDAY_MS;
    for (int i = 0; i < 100; i++) {
        struct swings one = {1, 1 + random_below(&random, 60), random_between(&random, 30, 300), NAN};
        now_ms = swing(&detector, now_ms, one);
    }
    assert_int_equal(hunting_slowdown(&detector), 1);
}

static void damping_doubles_up_to_a_limit_and_outlasts_the_alarm(void **state)
{
    (void)state;
    struct hunting_detector detector = {0};
    int64_t now_ms = swing(&detector, MONDAY_MS, (struct swings){.count = 1, .each_s = 10, .size_kw = 100});

    static const int slowdowns[] = {2, 4, 8, 8};
    for (int i = 0; i < COUNT_OF(slowdowns); i++) {
        now_ms = swing(&detector, now_ms, (struct swings){.count = 4, .each_s = 10, .size_kw = 100});
        assert_int_equal(hunting_slowdown(&detector), slowdowns[i]);
    }

    assert_true(hunting_is_active(&detector, now_ms + 9 * MINUTE_MS));
    assert_false(hunting_is_active(&detector, now_ms + 10 * MINUTE_MS));

    hunting_update(&detector, now_ms + 23 * HOUR_MS, 0, 20);
    assert_int_equal(hunting_slowdown(&detector), 8);
    hunting_update(&detector, now_ms + 24 * HOUR_MS, 0, 20);
    assert_int_equal(hunting_slowdown(&detector), 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(quick_swings_that_the_load_does_not_explain_are_hunting),
        cmocka_unit_test(without_load_meters_only_many_regular_swings_are_hunting),
        cmocka_unit_test(damping_doubles_up_to_a_limit_and_outlasts_the_alarm),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
