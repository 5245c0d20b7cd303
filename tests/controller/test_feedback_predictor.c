/* The predictor that keeps a late meter from making the loop answer twice. */
#include <math.h>

#include "common/number.h"
#include "common/random.h"
#include "controller/feedback/predictor.h"
#include "tests/support/support.h"

enum { RANDOM_CASES = 300 };

enum { DELAY_BOUND_S = 7, RESPONSE_S = 60 };

/* The share of a move that the meter shows in each second after it. The last is 1. */
struct response {
    double shown[DELAY_BOUND_S + 1];
};

/* A delay, and then a sliding average of at least one sample. */
static struct response delayed_response(int delay_s, int average_s)
{
    struct response response;

    for (int age_s = 0; age_s <= DELAY_BOUND_S; age_s++)
        response.shown[age_s] = fmin(1, fmax(0, (double)(age_s - delay_s) / average_s));
    return response;
}

/* A loop cancels the whole predicted error each second. Fills in the sum of its moves after a step of load. */
static void cancel_step(struct response response, double step_kw, double gain, double supply_kw[RESPONSE_S])
{
    struct predictor predictor = {0};
    double moves_kw[RESPONSE_S];
    double total_kw = 0;
    predictor_update(&predictor, 0, -SECOND_MS, gain);

    for (int now_s = 0; now_s < RESPONSE_S; now_s++) {
        double reading_kw = step_kw;
        for (int then_s = 0; then_s < now_s; then_s++)
            reading_kw -= moves_kw[then_s] * response.shown[min_i64(now_s - then_s, DELAY_BOUND_S)];

        moves_kw[now_s] = predictor_update(&predictor, reading_kw, now_s * SECOND_MS, gain);
        predictor_expect(&predictor, -moves_kw[now_s], (now_s + DELAY_BOUND_S) * SECOND_MS);
        total_kw += moves_kw[now_s];
        supply_kw[now_s] = total_kw;
    }
}

static void assert_step_is_cancelled_in_one_move(struct response response, double step_kw)
{
    double supply_kw[RESPONSE_S];
    cancel_step(response, step_kw, 1, supply_kw);

    for (int second = 0; second < RESPONSE_S; second++)
        assert_near(supply_kw[second], step_kw, 1e-6);
}

static void a_predictor_never_overshoots_for_any_delay_and_average_up_to_its_bound(void **state)
{
    (void)state;
    struct random random = {3};

    for (int delay_s = 0; delay_s < DELAY_BOUND_S; delay_s++)
        for (int average_s = 1; delay_s + average_s <= DELAY_BOUND_S; average_s++)
            assert_step_is_cancelled_in_one_move(delayed_response(delay_s, average_s),
                                                 300 * random_normal(&random));
}

static void a_lower_gain_approaches_a_step_from_one_side(void **state)
{
    (void)state;
    struct random random = {5};

    for (int i = 0; i < RANDOM_CASES; i++) {
        double gain = random_between(&random, 0.4, 1);
        double supply_kw[RESPONSE_S];
        cancel_step(delayed_response(random_below(&random, DELAY_BOUND_S), 1), 100, gain, supply_kw);

        assert_near(supply_kw[0], 100 * gain, 1e-9);
        for (int second = 0; second < RESPONSE_S; second++)
            assert_true(supply_kw[second] <= 100 + 1e-6);
        assert_near(supply_kw[RESPONSE_S - 1], 100, 2);
    }
}

static struct predictor predictor_at(double reading_kw)
{
    struct predictor predictor = {0};

    predictor_update(&predictor, reading_kw, 0, 1);
    return predictor;
}

static void a_predictor_gives_up_on_a_move_that_has_not_shown_by_its_bound(void **state)
{
    (void)state;
    struct predictor predictor = predictor_at(600);
    predictor_expect(&predictor, -100, 7 * SECOND_MS);
    predictor_shift_time(&predictor, HOUR_MS);

    assert_near(predictor_update(&predictor, 600, HOUR_MS + 6 * SECOND_MS, 1), 500, 0);
    assert_near(predictor_update(&predictor, 600, HOUR_MS + 7 * SECOND_MS, 1), 600, 0);
}

static void a_predictor_does_not_wait_out_its_bound_on_quick_plant(void **state)
{
    (void)state;
    struct predictor predictor = predictor_at(600);
    predictor_expect(&predictor, -100, 7 * SECOND_MS);

    assert_near(predictor_update(&predictor, 500, SECOND_MS, 1), 500, 0);
    assert_near(predictor_update(&predictor, 580, 2 * SECOND_MS, 1), 580, 0);
}

static void a_predictor_passes_on_only_what_a_tolerated_swing_cannot_explain(void **state)
{
    (void)state;
    struct predictor predictor = predictor_at(600);
    predictor_tolerate(&predictor, 50, 7 * SECOND_MS);

    assert_near(predictor_update(&predictor, 550, SECOND_MS, 1), 600, 0);
    assert_near(predictor_update(&predictor, 680, 2 * SECOND_MS, 1), 630, 0);
}

static void other_meters_move_a_prediction_only_as_far_as_the_reading_allows(void **state)
{
    (void)state;
    struct predictor predictor = predictor_at(600);
    predictor_expect(&predictor, -100, 7 * SECOND_MS);
    predictor_update(&predictor, 600, SECOND_MS, 1);

    assert_near(predictor_adjust(&predictor, -30), 500, 0);
    assert_near(predictor_adjust(&predictor, 30), 530, 0);
    assert_near(predictor_adjust(&predictor, 300), 600, 0);
}

static void a_predictor_loses_no_move_when_its_list_is_full(void **state)
{
    (void)state;
    struct predictor predictor = predictor_at(600);
    for (int i = 0; i < 3 * MAX_PENDING_MOVES; i++)
        predictor_expect(&predictor, -1, MINUTE_MS + i);

    assert_near(predictor_update(&predictor, 600, SECOND_MS, 1), 600 - 3 * MAX_PENDING_MOVES, 0);
}

static void a_predictor_never_overshoots_for_any_rising_response_within_its_bound(void **state)
{
    (void)state;
    struct random random = {4};

    for (int i = 0; i < RANDOM_CASES; i++) {
        struct response response = {.shown[DELAY_BOUND_S] = 1};
        for (int age_s = 1; age_s < DELAY_BOUND_S; age_s++)
            response.shown[age_s] = random_between(&random, response.shown[age_s - 1], 1);

        assert_step_is_cancelled_in_one_move(response, 300 * random_normal(&random));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_predictor_never_overshoots_for_any_delay_and_average_up_to_its_bound),
        cmocka_unit_test(a_lower_gain_approaches_a_step_from_one_side),
        cmocka_unit_test(a_predictor_gives_up_on_a_move_that_has_not_shown_by_its_bound),
        cmocka_unit_test(a_predictor_does_not_wait_out_its_bound_on_quick_plant),
        cmocka_unit_test(a_predictor_passes_on_only_what_a_tolerated_swing_cannot_explain),
        cmocka_unit_test(other_meters_move_a_prediction_only_as_far_as_the_reading_allows),
        cmocka_unit_test(a_predictor_loses_no_move_when_its_list_is_full),
        cmocka_unit_test(a_predictor_never_overshoots_for_any_rising_response_within_its_bound),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
