/* A change to or from shadow mode leaves no alarm stuck, and lets no forgotten override reach the plant. */
#include <string.h>

#include "tests/support/awkward_site.h"

#define SITE                                                                                                       \
    GRID_AND_GAS("", CHEAP_GAS)                                                                                    \
    LOAD("carrier: power, power: 600,")                                                                            \
    STANDBY_BATTERY("")                                                                                            \
    "units:\n" ENGINE("engine", "initial: {running: true, output: 400},") "control: {allow_commands: true}\n"

#define TO_SHADOW "\"command\": \"mode\", \"mode\": \"shadow\""
#define TO_AUTO "\"command\": \"mode\", \"mode\": \"auto\""
#define OVERRIDE "\"command\": \"override\", \"asset\": \"battery\", \"setpoint\": 150, \"for\": \"1h\""

static struct command_result command(struct closed_loop *loop, const char *id, const char *fields)
{
    char text[300];
    snprintf(text, sizeof text, "{\"id\": \"%s\", \"expires\": \"2026-03-02T06:00Z\", %s}", id, fields);

    struct command_result result = core_command(loop->core, text, strlen(text), false);
    if (!result.accepted)
        fail_msg("%s: %s", text, result.reason);
    return result;
}

/* Whether such an event is waiting. The loop drops them at the end of each period. */
static bool has_event(const struct closed_loop *loop, enum log_level level, const char *text)
{
    const struct alarms *alarms = core_active_alarms(loop->core);

    for (int i = 0; i < alarms->event_count; i++)
        if (alarms->events[i].level == level && strstr(alarms->events[i].message, text))
            return true;
    return false;
}

static void assert_shadow_mode_clears_not_following(struct closed_loop *loop, const char *subject)
{
    for (int second = 0; second < 300 && !alarm_is_raised(loop, ALARM_NOT_FOLLOWING, subject); second++)
        closed_loop_run(loop, SECOND_MS);
    assert_true(alarm_is_raised(loop, ALARM_NOT_FOLLOWING, subject));

    command(loop, "shadow", TO_SHADOW);
    closed_loop_run(loop, 5 * SECOND_MS);
    assert_false(alarm_is_raised(loop, ALARM_NOT_FOLLOWING, subject));

    closed_loop_run(loop, 20 * MINUTE_MS);
    assert_int_equal(core_mode(loop->core), MODE_SHADOW);
    assert_no_alarm(loop);
}

static void shadow_mode_clears_the_alarm_of_a_machine_that_does_not_follow(void **state)
{
    (void)state;
    struct closed_loop loop = awkward_site_open(SITE, "");
    closed_loop_run(&loop, MINUTE_MS);

    plant_fault_machine(loop.plant, 0, FAULT_STUCK, 150);
    assert_shadow_mode_clears_not_following(&loop, "engine");
    closed_loop_close(&loop);
}

static void shadow_mode_clears_the_alarm_of_a_battery_that_does_not_follow(void **state)
{
    (void)state;
    struct closed_loop loop = awkward_site_open(SITE, "");
    closed_loop_run(&loop, MINUTE_MS);

    plant_fault_storage(loop.plant, 0, FAULT_STUCK, 150);
    assert_shadow_mode_clears_not_following(&loop, "battery");
    closed_loop_close(&loop);
}

static void an_override_from_a_shadow_run_lapses_after_a_restart_in_control(void **state)
{
    (void)state;
    struct closed_loop loop = awkward_site_open(SITE, "");
    core_destroy(loop.core);
    loop.core = core_create(loop.site, (struct core_options){.shadow = true}, loop.now_ms);
    closed_loop_run(&loop, MINUTE_MS);

    command(&loop, "trial", OVERRIDE);
    closed_loop_run(&loop, MINUTE_MS);

    json_t *snapshot = core_snapshot(loop.core);
    core_destroy(loop.core);
    loop.core = core_create(loop.site, (struct core_options){0}, loop.now_ms);
    core_resume(loop.core, snapshot, NULL);
    json_decref(snapshot);

    core_step(loop.core, loop.now_ms, loop.readings);
    assert_true(has_event(&loop, LOG_WARNING, "command trial has lapsed"));
    assert_holds(&loop, BATTERY_POWER, 2 * MINUTE_MS, 0, 0.01);
    assert_int_equal(core_mode(loop.core), MODE_NORMAL);
    closed_loop_close(&loop);
}

static void an_override_from_shadow_mode_lapses_with_a_warning_when_the_site_goes_live(void **state)
{
    (void)state;
    struct closed_loop loop = awkward_site_open(SITE, "");
    closed_loop_run(&loop, MINUTE_MS);
    command(&loop, "shadow", TO_SHADOW);
    closed_loop_run(&loop, MINUTE_MS);

    assert_non_null(strstr(command(&loop, "trial", OVERRIDE).reason, "lapses when shadow mode ends"));
    closed_loop_run(&loop, MINUTE_MS);

    command(&loop, "live", TO_AUTO);
    core_step(loop.core, loop.now_ms, loop.readings);
    assert_true(has_event(&loop, LOG_WARNING, "command trial has lapsed"));

    assert_holds(&loop, BATTERY_POWER, 2 * MINUTE_MS, 0, 0.01);
    assert_int_equal(core_mode(loop.core), MODE_NORMAL);

    /* The same override works when it is given again. */
    command(&loop, "again", OVERRIDE);
    assert_holds(&loop, BATTERY_POWER, MINUTE_MS, 150, 0.01);
    closed_loop_close(&loop);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(shadow_mode_clears_the_alarm_of_a_machine_that_does_not_follow),
        cmocka_unit_test(shadow_mode_clears_the_alarm_of_a_battery_that_does_not_follow),
        cmocka_unit_test(an_override_from_a_shadow_run_lapses_after_a_restart_in_control),
        cmocka_unit_test(an_override_from_shadow_mode_lapses_with_a_warning_when_the_site_goes_live),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
