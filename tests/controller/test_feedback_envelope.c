/* The envelope of a signal over a sliding window. */
#include <math.h>

#include "common/random.h"
#include "controller/feedback/envelope.h"
#include "tests/support/support.h"

enum { RANDOM_CASES = 300 };

static void an_envelope_forgets_a_value_when_its_window_has_passed(void **state)
{
    (void)state;
    struct envelope envelope = {0};
    envelope_add(&envelope, 0, 5 * SECOND_MS, 9);

    for (int second = 1; second < 5; second++)
        envelope_add(&envelope, second * SECOND_MS, 5 * SECOND_MS, second);
    assert_near(envelope.max, 9, 0);
    assert_near(envelope.oldest, 9, 0);

    envelope_add(&envelope, 5 * SECOND_MS, 5 * SECOND_MS, 5);
    assert_near(envelope.max, 5, 0);
    assert_near(envelope.min, 1, 0);
    assert_near(envelope.oldest, 1, 0);
}

static void an_envelope_starts_anew_when_the_clock_steps_back(void **state)
{
    (void)state;
    struct envelope envelope = {0};
    envelope_add(&envelope, HOUR_MS, MINUTE_MS, 9);
    envelope_add(&envelope, 0, MINUTE_MS, 1);

    assert_near(envelope.max, 1, 0);
}

static void an_envelope_covers_its_window_and_at_most_a_sixth_more(void **state)
{
    (void)state;
    struct random random = {1};

    for (int i = 0; i < RANDOM_CASES; i++) {
        int64_t window_ms = SECOND_MS + random_below(&random, 60000);
        int max_gap_ms = 1 + random_below(&random, 3000);
        struct envelope envelope = {0};
        int64_t now_ms = 0;
        int64_t times_ms[200] = {0};
        int first_inside = 0;

        /* Each value is its own time, so the minimum is the time of the oldest value that is kept. */
        for (int n = 0; n < COUNT_OF(times_ms); n++) {
            now_ms += 1 + random_below(&random, max_gap_ms);
            times_ms[n] = now_ms;
            envelope_add(&envelope, now_ms, window_ms, (double)now_ms);

            while (now_ms - times_ms[first_inside] >= window_ms)
                first_inside++;
            assert_true(envelope.min <= (double)times_ms[first_inside]);
            assert_true(envelope.min >= (double)now_ms - (double)window_ms * 7 / 6);
            assert_near(envelope.max, (double)now_ms, 0);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_envelope_forgets_a_value_when_its_window_has_passed),
        cmocka_unit_test(an_envelope_starts_anew_when_the_clock_steps_back),
        cmocka_unit_test(an_envelope_covers_its_window_and_at_most_a_sixth_more),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
