#include <string.h>

#include "controller/daemon/outbox.h"
#include "tests/support/support.h"

static void past_the_bound_events_go_first_and_are_counted(void **state)
{
    (void)state;
    struct outbox outbox;
    outbox_open(&outbox, NULL);
    outbox_add(&outbox, "interval", strdup("oldest"));
    for (int i = 0; i < OUTBOX_MAX_LETTERS + 4; i++)
        outbox_add(&outbox, "event", strdup("flood"));
    assert_int_equal(outbox.count, OUTBOX_MAX_LETTERS);
    assert_int_equal(outbox.dropped, 5);
    assert_string_equal(outbox.letters[0].body, "oldest");
    outbox_close(&outbox);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(past_the_bound_events_go_first_and_are_counted)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
