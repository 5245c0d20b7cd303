/* The filter that tells a step from a spike. */
#include <math.h>

#include "common/random.h"
#include "controller/feedback/smoother.h"
#include "tests/support/support.h"

enum { RANDOM_CASES = 300 };

static const struct smoother_settings smoothing = {
    .time_constant_ms = 20 * SECOND_MS,
    .confirm_ms = 10 * SECOND_MS,
    .noise = 10,
};

static double smooth_for(struct smoother *smoother, double sample, int seconds)
{
    for (int second = 0; second < seconds; second++)
        smoother_update(smoother, sample, SECOND_MS, smoothing);

    return smoother->value;
}

static void a_smoother_follows_a_small_change_with_its_time_constant(void **state)
{
    (void)state;
    struct smoother smoother = {0};
    assert_near(smooth_for(&smoother, 100, 1), 100, 0);

    assert_near(smooth_for(&smoother, 108, 20), 108 - 8 / M_E, 0.1);
}

static void a_smoother_ignores_any_spike_and_takes_over_any_step(void **state)
{
    (void)state;
    struct random random = {2};

    for (int i = 0; i < RANDOM_CASES; i++) {
        double level = random_between(&random, -500, 500);
        double change = copysign(random_between(&random, 20, 5000), random_normal(&random));
        int spike_s = 1 + random_below(&random, 9);
        struct smoother smoother;

        smoother_set(&smoother, level);
        assert_near(smooth_for(&smoother, level + change, spike_s), level, smoothing.noise * spike_s / 20);

        smoother_set(&smoother, level);
        assert_near(smooth_for(&smoother, level + change, 10), level + change, 1e-9);
    }
}

static void a_smoother_takes_over_a_step_without_the_spike_on_top_of_it(void **state)
{
    (void)state;
    struct smoother smoother;
    smoother_set(&smoother, 100);

    smooth_for(&smoother, 200, 7);
    assert_near(smooth_for(&smoother, 900, 3), 200, 0.5);
}

static void a_smoother_starts_anew_after_a_missing_sample(void **state)
{
    (void)state;
    struct smoother smoother;
    smoother_set(&smoother, 100);

    assert_true(isnan(smooth_for(&smoother, NAN, 1)));
    assert_near(smooth_for(&smoother, 300, 1), 300, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_smoother_follows_a_small_change_with_its_time_constant),
        cmocka_unit_test(a_smoother_ignores_any_spike_and_takes_over_any_step),
        cmocka_unit_test(a_smoother_takes_over_a_step_without_the_spike_on_top_of_it),
        cmocka_unit_test(a_smoother_starts_anew_after_a_missing_sample),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
