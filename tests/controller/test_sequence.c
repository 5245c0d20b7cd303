/* The machine's state machine. */
#include "controller/assets/machine/sequence.h"
#include "tests/support/support.h"

#define FOR_EACH_STATE(state)                                                                                      \
    for (enum sequence_state state = MACHINE_STOPPED; (state) <= MACHINE_STOP_FAILED; (state)++)

static void an_ordinary_run_goes_through_four_states(void **unused)
{
    (void)unused;
    assert_int_equal(sequence_next(MACHINE_STOPPED, EVENT_RUN_ORDERED), MACHINE_STARTING);
    assert_int_equal(sequence_next(MACHINE_STARTING, EVENT_STARTED), MACHINE_RUNNING);
    assert_int_equal(sequence_next(MACHINE_RUNNING, EVENT_STOP_ORDERED), MACHINE_STOPPING);
    assert_int_equal(sequence_next(MACHINE_STOPPING, EVENT_STOPPED), MACHINE_STOPPED);
}

static void each_failure_has_its_state_and_its_way_out(void **unused)
{
    (void)unused;
    assert_int_equal(sequence_next(MACHINE_STARTING, EVENT_TIMEOUT), MACHINE_START_FAILED);
    assert_int_equal(sequence_next(MACHINE_START_FAILED, EVENT_LOCKOUT_ENDED), MACHINE_STOPPED);

    assert_int_equal(sequence_next(MACHINE_RUNNING, EVENT_STOPPED), MACHINE_TRIPPED);
    assert_int_equal(sequence_next(MACHINE_TRIPPED, EVENT_LOCKOUT_ENDED), MACHINE_STOPPED);

    assert_int_equal(sequence_next(MACHINE_STOPPING, EVENT_TIMEOUT), MACHINE_STOP_FAILED);
    assert_int_equal(sequence_next(MACHINE_STOP_FAILED, EVENT_STOPPED), MACHINE_STOPPED);

    assert_int_equal(sequence_next(MACHINE_RUNNING, EVENT_TRACKING_LOST), MACHINE_NOT_FOLLOWING);
    assert_int_equal(sequence_next(MACHINE_NOT_FOLLOWING, EVENT_TRACKING_REGAINED), MACHINE_RUNNING);
}

static void no_state_contradicts_the_running_feedback(void **unused)
{
    (void)unused;
    FOR_EACH_STATE(state)
    {
        assert_true(sequence_is_running(sequence_next(state, EVENT_STARTED)));
        assert_true(sequence_is_running(sequence_next(state, EVENT_FOUND_RUNNING)));
        assert_false(sequence_is_running(sequence_next(state, EVENT_STOPPED)));
        assert_false(sequence_is_running(sequence_next(state, EVENT_FOUND_STOPPED)));
    }
}

static void a_take_over_leaves_no_order_against_what_is_found(void **unused)
{
    (void)unused;
    FOR_EACH_STATE(state)
    {
        assert_true(sequence_is_ordered_to_run(sequence_next(state, EVENT_FOUND_RUNNING)));
        assert_false(sequence_is_ordered_to_run(sequence_next(state, EVENT_FOUND_STOPPED)));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_ordinary_run_goes_through_four_states),
        cmocka_unit_test(each_failure_has_its_state_and_its_way_out),
        cmocka_unit_test(no_state_contradicts_the_running_feedback),
        cmocka_unit_test(a_take_over_leaves_no_order_against_what_is_found),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
