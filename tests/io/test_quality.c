/* What becomes of a sample on its way to a reading. */
#include "common/random.h"
#include "io/field/quality.h"
#include "tests/support/support.h"

enum { COUNTS_TO_WRAP = 65536 };
#define KWH_PER_COUNT 0.01

static const struct point energy_meter = {
    .scale = KWH_PER_COUNT, .counter = true, .has_range = true, .lowest = 0, .highest = 500};

static void sample_counter(struct quality *quality, double counts, int64_t now_ms)
{
    struct sample sample = {
        .value = KWH_PER_COUNT * counts, .resolution = KWH_PER_COUNT, .rollover = KWH_PER_COUNT * COUNTS_TO_WRAP};
    quality_update(quality, &energy_meter, &sample, now_ms);
}

static void sample_value(struct quality *quality, const struct point *point, double value, int64_t now_ms)
{
    quality_update(quality, point, &(struct sample){.value = value}, now_ms);
}

static void a_counter_gives_power_through_wraps_resets_and_gaps(void **state)
{
    (void)state;
    struct quality quality = quality_unread();
    struct random random = {1};
    int counts = 0;

    /* Ten counts a second are 360 kW. */
    for (int second = 0; second < 30000; second++) {
        int chance = random_below(&random, 500);
        bool resets = chance == 0 && counts > 100 && counts < 65000;
        bool has_no_value = chance == 1;
        counts = resets ? 0 : (counts + 10) % COUNTS_TO_WRAP;
        sample_counter(&quality, has_no_value ? NAN : (double)counts, second * SECOND_MS);

        if (second > 2) {
            assert_near(quality.last_good.value, 360, 1e-3);
            assert_true(quality.last_good.at_ms >= (second - 2) * SECOND_MS);
        }
    }
}

/* The test above would pass if a wrap were taken for a reset, which only skips a reading. */
static void the_sample_at_which_a_counter_wraps_gives_a_reading(void **state)
{
    (void)state;
    struct quality quality = quality_unread();
    sample_counter(&quality, COUNTS_TO_WRAP - 4, 0);
    sample_counter(&quality, 6, SECOND_MS);

    assert_near(quality.last_good.value, 360, 1e-6);
    assert_int_equal(quality.last_good.at_ms, SECOND_MS);
}

static void a_counter_that_stops_reads_one_count_in_the_time_since(void **state)
{
    (void)state;
    struct quality quality = quality_unread();
    sample_counter(&quality, 0, 0);
    sample_counter(&quality, 10, SECOND_MS);
    sample_counter(&quality, 10, 101 * SECOND_MS);

    assert_near(quality.last_good.value, 0.36, 1e-9);
}

static void a_value_out_of_range_leaves_the_last_good_one_to_grow_stale(void **state)
{
    (void)state;
    struct point point = {.scale = 1, .has_range = true, .lowest = 0, .highest = 500};
    struct quality quality = quality_unread();
    sample_value(&quality, &point, 70, 0);
    sample_value(&quality, &point, 70, DAY_MS);
    sample_value(&quality, &point, 7000, DAY_MS + 1);

    assert_int_equal(quality.status, QUALITY_OUT_OF_RANGE);
    assert_near(quality.last_good.value, 70, 0);
    assert_int_equal(quality.last_good.at_ms, DAY_MS);
}

static void a_frozen_value_leaves_the_last_good_one_to_grow_stale(void **state)
{
    (void)state;
    struct point point = {.scale = 1, .frozen_after_ms = MINUTE_MS};
    struct quality quality = quality_unread();
    sample_value(&quality, &point, 71, DAY_MS);
    sample_value(&quality, &point, 71, 2 * DAY_MS);

    assert_int_equal(quality.status, QUALITY_FROZEN);
    assert_int_equal(quality.last_good.at_ms, DAY_MS);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_counter_gives_power_through_wraps_resets_and_gaps),
        cmocka_unit_test(the_sample_at_which_a_counter_wraps_gives_a_reading),
        cmocka_unit_test(a_counter_that_stops_reads_one_count_in_the_time_since),
        cmocka_unit_test(a_value_out_of_range_leaves_the_last_good_one_to_grow_stale),
        cmocka_unit_test(a_frozen_value_leaves_the_last_good_one_to_grow_stale),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
