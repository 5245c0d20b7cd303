/* The parts of the feedback loop, each alone: examples, and properties over seeded random cases. */
#include <math.h>

#include "common/number.h"
#include "common/random.h"
#include "controller/feedback/delivery.h"
#include "controller/feedback/envelope.h"
#include "controller/feedback/header.h"
#include "controller/feedback/hunting.h"
#include "controller/feedback/predictor.h"
#include "controller/feedback/smoother.h"
#include "tests/support/support.h"

enum { RANDOM_CASES = 300 };

/* Envelope */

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

/* Smoother */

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

/* Predictor */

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

/* Delivery */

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
            .settling_ms = DELAY_BOUND_S * SECOND_MS,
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

/* Hunting */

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

/* Header */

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
        cmocka_unit_test(an_envelope_forgets_a_value_when_its_window_has_passed),
        cmocka_unit_test(an_envelope_starts_anew_when_the_clock_steps_back),
        cmocka_unit_test(an_envelope_covers_its_window_and_at_most_a_sixth_more),
        cmocka_unit_test(a_smoother_follows_a_small_change_with_its_time_constant),
        cmocka_unit_test(a_smoother_ignores_any_spike_and_takes_over_any_step),
        cmocka_unit_test(a_smoother_takes_over_a_step_without_the_spike_on_top_of_it),
        cmocka_unit_test(a_smoother_starts_anew_after_a_missing_sample),
        cmocka_unit_test(a_predictor_never_overshoots_for_any_delay_and_average_up_to_its_bound),
        cmocka_unit_test(a_lower_gain_approaches_a_step_from_one_side),
        cmocka_unit_test(a_predictor_gives_up_on_a_move_that_has_not_shown_by_its_bound),
        cmocka_unit_test(a_predictor_does_not_wait_out_its_bound_on_quick_plant),
        cmocka_unit_test(a_predictor_passes_on_only_what_a_tolerated_swing_cannot_explain),
        cmocka_unit_test(other_meters_move_a_prediction_only_as_far_as_the_reading_allows),
        cmocka_unit_test(a_predictor_loses_no_move_when_its_list_is_full),
        cmocka_unit_test(any_limit_is_learned_in_its_own_direction_and_calls_for_one_plan),
        cmocka_unit_test(a_limit_that_is_not_confirmed_is_forgotten_steadily),
        cmocka_unit_test(a_limit_that_has_gone_is_found_out_by_the_probe),
        cmocka_unit_test(an_error_of_scale_is_a_tracking_error_and_no_limit),
        cmocka_unit_test(slow_equipment_is_not_taken_for_weak),
        cmocka_unit_test(a_shortfall_counts_only_after_the_warm_up),
        cmocka_unit_test(quick_swings_that_the_load_does_not_explain_are_hunting),
        cmocka_unit_test(without_load_meters_only_many_regular_swings_are_hunting),
        cmocka_unit_test(damping_doubles_up_to_a_limit_and_outlasts_the_alarm),
        cmocka_unit_test(the_trim_is_proportional_and_integral_in_the_direction_of_the_shortage),
        cmocka_unit_test(the_integral_waits_while_the_plant_cannot_follow_it),
        cmocka_unit_test(the_trim_is_bounded_and_is_dropped_out_of_control),
        cmocka_unit_test(the_integral_is_kept_while_the_sensor_is_missing),
        cmocka_unit_test(a_header_is_starved_when_it_stays_short_and_does_not_recover),
        cmocka_unit_test(the_trim_cancels_any_steady_error_of_the_meters),
        cmocka_unit_test(a_predictor_never_overshoots_for_any_rising_response_within_its_bound),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
