/* What the outbox drops when the broker is away for so long that it fills. */
#include <string.h>

#include "controller/daemon/outbox.h"
#include "tests/support/support.h"

static void a_full_outbox_drops_its_oldest_events_and_keeps_records(void **state)
{
    (void)state;
    struct outbox outbox;
    outbox_open(&outbox, NULL);

    outbox_add(&outbox, "interval", strdup("record"));
    outbox_add(&outbox, "event", strdup("oldest event"));
    for (int i = 0; i < OUTBOX_MAX_MESSAGES + 3; i++)
        outbox_add(&outbox, "event", strdup("flood"));

    assert_int_equal(outbox.count, OUTBOX_MAX_MESSAGES);
    assert_int_equal(outbox.dropped_count, 5);
    assert_string_equal(outbox.messages[0].body, "record");
    assert_string_equal(outbox.messages[1].body, "flood");
    outbox_close(&outbox);
}

/* A body that takes half of the outbox's bytes, and begins with `label`. */
static char *large_body(char label)
{
    char *body = NEW_ARRAY(char, OUTBOX_MAX_BYTES / 2 + 1);

    memset(body, label, OUTBOX_MAX_BYTES / 2);
    return body;
}

static void without_events_the_byte_limit_drops_the_oldest_record(void **state)
{
    (void)state;
    struct outbox outbox;
    outbox_open(&outbox, NULL);

    outbox_add(&outbox, "interval", large_body('a'));
    outbox_add(&outbox, "interval", large_body('b'));
    assert_int_equal(outbox.dropped_count, 0);

    outbox_add(&outbox, "interval", large_body('c'));
    assert_int_equal(outbox.count, 2);
    assert_int_equal(outbox.dropped_count, 1);
    assert_int_equal(outbox.messages[0].body[0], 'b');
    outbox_close(&outbox);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_full_outbox_drops_its_oldest_events_and_keeps_records),
        cmocka_unit_test(without_events_the_byte_limit_drops_the_oldest_record),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
