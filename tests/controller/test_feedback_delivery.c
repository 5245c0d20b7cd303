/* The tracking of what equipment delivers, and of its present limit. */
#include <math.h>

#include "common/number.h"
#include "common/random.h"
#include "controller/feedback/delivery.h"
#include "tests/support/support.h"

enum { RANDOM_CASES = 300, SETTLING_S = 7 };

#define RATING_KW 400.0

/* Equipment that follows its setpoint with a first-order lag, up to a limit. */
struct equipment {
    double scale, limit_kw, lag_s;
    bool warming_up;

    struct delivery delivery;
    int64_t now_ms;
    double output_kw;
    int replans;
};

static struct equipment equipment_with(double scale, double limit_kw)
{
    struct equipment equipment = {.scale = scale, .limit_kw = limit_kw};

    delivery_reset(&equipment.delivery);
    return equipment;
}

static void ask_for(struct equipment *equipment, double wanted_kw, int seconds)
{
    for (int second = 0; second < seconds; second++) {
        double setpoint_kw = delivery_capped_kw(&equipment->delivery, wanted_kw);
        double final_kw = clamp(equipment->scale * setpoint_kw, -equipment->limit_kw, equipment->limit_kw);
        equipment->output_kw += (final_kw - equipment->output_kw) / (1 + equipment->lag_s);
        equipment->now_ms += SECOND_MS;

        struct delivery_sample sample = {
            .now_ms = equipment->now_ms,
            .elapsed_ms = SECOND_MS,
            .settling_ms = SETTLING_S * SECOND_MS,
            .setpoint_kw = setpoint_kw,
            .output_kw = equipment->output_kw,
            .max_kw = RATING_KW,
            .min_kw = -RATING_KW,
            .rating_kw = RATING_KW,
            .warming_up = equipment->warming_up,
        };
        if (delivery_update(&equipment->delivery, &sample))
            equipment->replans++;
    }
}

static void any_limit_is_learned_in_its_own_direction_and_calls_for_one_plan(void **state)
{
    (void)state;
    struct random random = {6};

    for (int i = 0; i < RANDOM_CASES; i++) {
        double limit_kw = random_between(&random, 20, 300);
        double direction = copysign(1, random_normal(&random));
        struct equipment equipment = equipment_with(1, limit_kw);
        ask_for(&equipment, direction * RATING_KW, 60);

        const struct delivery *delivery = &equipment.delivery;
        const struct derating *tested = direction > 0 ? &delivery->positive : &delivery->negative;
        assert_near(tested->limit_kw, limit_kw, 1e-6);
        assert_true(delivery_is_limited(delivery));
        assert_int_equal(equipment.replans, 1);

        assert_near(delivery_capped_kw(delivery, direction * RATING_KW), direction * (limit_kw + 12), 1e-6);
        assert_near(delivery_capped_kw(delivery, -direction * RATING_KW), -direction * RATING_KW, 0);
    }
}

static void a_limit_that_is_not_confirmed_is_forgotten_steadily(void **state)
{
    (void)state;
    struct equipment equipment = equipment_with(1, 200);
    ask_for(&equipment, RATING_KW, 60);

    ask_for(&equipment, 0, 300);
    assert_near(equipment.delivery.positive.limit_kw, 300, 1);
    assert_false(delivery_is_limited(&equipment.delivery));

    ask_for(&equipment, 0, 305);
    assert_true(isinf(equipment.delivery.positive.limit_kw));
}

static void a_limit_that_has_gone_is_found_out_by_the_probe(void **state)
{
    (void)state;
    struct equipment equipment = equipment_with(1, 200);
    ask_for(&equipment, RATING_KW, 60);

    equipment.limit_kw = RATING_KW;
    ask_for(&equipment, RATING_KW, 10);
    assert_near(equipment.output_kw, RATING_KW, 0);
}

static void an_error_of_scale_is_a_tracking_error_and_no_limit(void **state)
{
    (void)state;
    struct random random = {7};

    for (int i = 0; i < RANDOM_CASES; i++) {
        double scale = random_between(&random, 0.94, 1.06);
        struct equipment equipment = equipment_with(scale, INFINITY);

        for (int move = 0; move < 5; move++) {
            double wanted_kw = random_between(&random, -380, 380);
            ask_for(&equipment, wanted_kw, 30);
            assert_near(equipment.delivery.error_kw, (scale - 1) * wanted_kw, 1e-6);
        }
        assert_int_equal(equipment.replans, 0);
    }
}

static void slow_equipment_is_not_taken_for_weak(void **state)
{
    (void)state;
    for (int lag_s = 1; lag_s <= 40; lag_s++) {
        struct equipment equipment = equipment_with(1, INFINITY);
        equipment.lag_s = lag_s;

        ask_for(&equipment, RATING_KW, 10 * lag_s + 10);
        assert_int_equal(equipment.replans, 0);
        assert_near(equipment.output_kw, RATING_KW, 0.1);
    }
}

static void a_shortfall_counts_only_after_the_warm_up(void **state)
{
    (void)state;
    struct equipment equipment = equipment_with(1, 200);
    equipment.warming_up = true;
    ask_for(&equipment, RATING_KW, 60);
    assert_true(isinf(equipment.delivery.positive.limit_kw));

    equipment.warming_up = false;
    ask_for(&equipment, RATING_KW, 10);
    assert_near(equipment.delivery.positive.limit_kw, 200, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_limit_is_learned_in_its_own_direction_and_calls_for_one_plan),
        cmocka_unit_test(a_limit_that_is_not_confirmed_is_forgotten_steadily),
        cmocka_unit_test(a_limit_that_has_gone_is_found_out_by_the_probe),
        cmocka_unit_test(an_error_of_scale_is_a_tracking_error_and_no_limit),
        cmocka_unit_test(slow_equipment_is_not_taken_for_weak),
        cmocka_unit_test(a_shortfall_counts_only_after_the_warm_up),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
