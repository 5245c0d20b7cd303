/* What the event log keeps of a source that chatters. */
#include <stdlib.h>
#include <string.h>

#include "controller/daemon/event_log.h"
#include "tests/support/support.h"

static void pass_on(struct event_log *log, struct alarms *alarms)
{
    event_log_set_time(log, alarms->now_ms);
    for (int i = 0; i < alarms->event_count; i++)
        event_log_add(log, &alarms->events[i]);

    alarms_clear_events(alarms);
    alarms_set_time(alarms, alarms->now_ms + SECOND_MS);
}

static json_t *latest(const struct event_log *log)
{
    char *text = event_log_latest(log);
    json_t *events = json_loads(text, 0, NULL);

    free(text);
    return events;
}

static const char *text_of(const json_t *events, size_t index, const char *key)
{
    return json_string_value(json_object_get(json_array_get(events, index), key));
}

static void an_alarm_that_chatters_is_summed_up_and_ends_in_its_true_state(void **state)
{
    (void)state;
    struct event_log *log = event_log_open(NULL);
    struct alarms alarms = {.now_ms = MONDAY_MS};

    /* It changes in each second of the first 50 minutes, and ends cleared. */
    for (int second = 0; second <= 3600; second++) {
        alarm_set(&alarms, ALARM_DEVICE, "meter", second < 3000 && second % 2 == 0, "it is silent");
        alarm_set(&alarms, ALARM_TRIPPED, "engine", second >= 3300, "it stopped");
        pass_on(log, &alarms);
    }

    json_t *events = latest(log);
    assert_int_equal(json_array_size(events), 20 + 4 + 1);
    assert_string_equal(text_of(events, 20, "message"),
                        "alarm device cleared: meter (879 more before it are left out)");
    assert_string_equal(text_of(events, 23, "kind"), "cleared");
    assert_string_equal(text_of(events, 23, "time"), "2026-03-02T00:49:59Z");
    assert_string_equal(text_of(events, 24, "subject"), "engine");

    json_decref(events);
    alarms_release(&alarms);
    event_log_close(log);
}

static void a_flood_of_refusals_hides_no_accepted_command(void **state)
{
    (void)state;
    struct event_log *log = event_log_open(NULL);
    struct alarms alarms = {.now_ms = MONDAY_MS};

    for (int i = 0; i < 800; i++) {
        char subject[24];
        snprintf(subject, sizeof subject, "asset %d", i);

        const char *code = i % 20 == 0 ? "override" : EVENT_CODE_REFUSED;
        event_add(&alarms, LOG_INFO, (struct event_tag){EVENT_KIND_COMMAND, code, subject, subject}, "command");
        pass_on(log, &alarms);
    }

    json_t *events = latest(log);
    assert_int_equal(json_array_size(events), 40 + 20);

    json_decref(events);
    alarms_release(&alarms);
    event_log_close(log);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_alarm_that_chatters_is_summed_up_and_ends_in_its_true_state),
        cmocka_unit_test(a_flood_of_refusals_hides_no_accepted_command),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
