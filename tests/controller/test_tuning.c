/* The table of tuning constants. */
#include <string.h>

#include "controller/core/tuning.h"
#include "tests/support/support.h"

static void each_constant_has_a_unit_and_a_reason_and_lies_in_its_range(void **state)
{
    (void)state;
    for (int i = 0; i < TUNE_COUNT; i++) {
        const struct tuning_constant *constant = &tuning_table[i];

        assert_non_null(constant->unit);
        assert_non_null(constant->reason);
        assert_true(constant->min < constant->max);
        if (constant->value < constant->min || constant->value > constant->max)
            fail_msg("%g is outside %g to %g: %s", constant->value, constant->min, constant->max, constant->reason);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_constant_has_a_unit_and_a_reason_and_lies_in_its_range)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
