/* Operators' commands, from their text to the plan and the plant. */
#include <string.h>

#include "common/json.h"
#include "common/random.h"
#include "controller/persist/plans.h"
#include "tests/support/closed_loop.h"

#define SOON "\"expires\": \"2026-03-02T06:00Z\""

static struct closed_loop open_site(bool allowed)
{
    struct closed_loop loop = closed_loop_open(
        site_from_text(
            "horizon: [{step: 15min, count: 12}]\ncontrol: {period: 10s, allow_commands: %s}\ncarriers: {power: "
            "{}, gas: {}}\n"
            "networks: {gas: {carrier: gas, buy: 0.04}, grid: {carrier: power, buy: 0.05, max_import: 900}}\n"
            "loads: {site: {carrier: power, power: 500}}\nrenewables: {pv: {carrier: power, power: 100}}\n"
            "units: {engine: {count: 2, produces: {power: [100, 400]}, consumes: {gas: [400, 1000]}, min_up: "
            "20min}}\n"
            "storages: {battery: {carrier: power, capacity: 400, max_charge: 200, max_discharge: 200, initial_soc: "
            "0.5, wear_cost: 0.2}}\n",
            allowed ? "true" : "false"),
        (struct core_options){0}, MONDAY_MS);
    closed_loop_run(&loop, MINUTE_MS);
    return loop;
}

static struct command_result send_text(struct closed_loop *loop, const char *text)
{
    return core_command(loop->core, text, strlen(text), false);
}

static void obey(struct closed_loop *loop, const char *id, const char *keys)
{
    char text[300];
    snprintf(text, sizeof text, "{\"id\": \"%s\", " SOON ", %s}", id, keys);
    for (char *c = text; (c = strchr(c, '\''));)
        *c = '"';
    struct command_result result = send_text(loop, text);
    if (!result.accepted)
        fail_msg("%s: %s", text, result.reason);
    closed_loop_run(loop, 2 * MINUTE_MS);
}

static void assert_refused(struct command_result result, const char *reason)
{
    if (result.accepted || !strstr(result.reason, reason))
        fail_msg("expected '%s', found '%s'", reason, result.reason);
}

static void commands_that_are_not_fresh_are_refused(void **state)
{
    (void)state;
    static const char replan[] = "{\"id\": \"a\", \"command\": \"replan\", " SOON "}";
    static char oversized[COMMAND_MAX_BYTES + 2];
    struct closed_loop loop = open_site(false);
    assert_refused(core_command(loop.core, replan, strlen(replan), true), "retained");
    assert_true(send_text(&loop, replan).accepted);
    assert_refused(send_text(&loop, replan), "repeat");
    assert_refused(send_text(&loop, "{\"id\": \"b\", \"command\": \"replan\", \"expires\": \"2026-03-01T23:00Z\"}"),
                   "expired");
    assert_refused(send_text(&loop, "{\"id\": \"b\", \"command\": \"replan\"}"), "'expires' is missing");
    assert_refused(send_text(&loop, "{\"id\": \"b\", \"command\": \"replan\", \"now\": 1, " SOON "}"),
                   "'now' is not a key");
    assert_refused(send_text(&loop, "{\"id\": \"b\", \"command\": \"mode\", \"mode\": \"manual\", " SOON "}"),
                   "allow_commands");
    assert_refused(send_text(&loop, memset(oversized, ' ', sizeof oversized - 1)), "longer than");
    assert_refused(send_text(&loop, "[1"), "not a JSON object");
    closed_loop_close(&loop);
}

static void each_command_reaches_the_plan_and_the_plant(void **state)
{
    (void)state;
    struct closed_loop loop = open_site(true);
    obey(&loop, "a", "'command': 'override', 'asset': 'engine', 'machine': 2, 'setpoint': 150, 'for': '30min'");
    assert_near(closed_loop_value(&loop, "units.engine.2.setpoint"), 150, 0);
    assert_near(core_plan_job(loop.core)->plan->machines[1].parts[0].output_kw[1], 150, 1e-3);
    obey(&loop, "b", "'command': 'out_of_service', 'asset': 'engine 2'");
    assert_true(closed_loop_value(&loop, "units.engine.2.running") &&
                !core_plan_job(loop.core)->plan->machines[1].on[5]);
    obey(&loop, "c", "'command': 'override', 'asset': 'battery', 'setpoint': 40, 'for': '1h'");
    assert_near(closed_loop_value(&loop, "storages.battery.setpoint"), 40, 0);
    assert_near(core_plan_job(loop.core)->plan->storages[0].power_kw[2], 40, 0.01);
    obey(&loop, "d", "'command': 'cancel', 'target': 'c'");
    obey(&loop, "e", "'command': 'override', 'asset': 'pv', 'setpoint': 30, 'for': '10min'");
    assert_near(closed_loop_value(&loop, "renewables.pv.limit"), 30, 0);
    obey(&loop, "f",
         "'command': 'cap_import', 'asset': 'grid', 'power': 50, 'from': '2026-03-02T01:00Z', 'for': '1h'");
    obey(&loop, "g", "'command': 'hold_level', 'asset': 'battery', 'soc': 0.75, 'by': '2026-03-02T01:00Z'");
    closed_loop_run(&loop, MONDAY_MS + HOUR_MS - loop.now_ms);
    assert_near(closed_loop_value(&loop, "storages.battery.soc"), 0.78, 0.035);
    assert_false(closed_loop_value(&loop, "units.engine.2.running"));
    closed_loop_run(&loop, 20 * MINUTE_MS);
    assert_true(closed_loop_value(&loop, "networks.grid.power") < 52 &&
                closed_loop_value(&loop, "renewables.pv.power") > 99);
    obey(&loop, "h", "'command': 'mode', 'mode': 'rules'");
    assert_int_equal(core_mode(loop.core), MODE_FALLBACK);
    assert_clean_audit(&loop);
    closed_loop_close(&loop);
}

static void commands_and_the_plan_outlive_a_restart(void **state)
{
    (void)state;
    struct closed_loop loop = open_site(true);
    obey(&loop, "a", "'command': 'override', 'asset': 'engine 1', 'setpoint': 150, 'for': '30min'");
    obey(&loop, "b", "'command': 'hold_level', 'asset': 'battery', 'soc': 1, 'by': '2026-03-02T01:00Z'");

    json_t *snapshot = core_snapshot(loop.core);
    json_t *plan = plan_job_json(core_plan_job(loop.core));
    core_destroy(loop.core);
    loop.core = core_create(loop.site, (struct core_options){0}, loop.now_ms);
    core_resume(loop.core, snapshot, plan);
    loop.solver_broken = true;
    closed_loop_run(&loop, HOUR_MS - 5 * MINUTE_MS);
    assert_refused(send_text(&loop, "{\"id\": \"a\", \"command\": \"replan\", " SOON "}"), "repeat");
    assert_int_equal(core_mode(loop.core), MODE_DEGRADED);
    assert_true(closed_loop_value(&loop, "storages.battery.soc") > 0.97);
    assert_clean_audit(&loop);
    json_decref(snapshot);
    json_decref(plan);
    closed_loop_close(&loop);
}

/* A command with a random choice of keys, so that most are refused. The caller frees the text. */
static char *random_command(struct random *random, int id, int64_t now_ms)
{
    static const char *const kinds[] = {"override",   "override", "out_of_service", "cap_import",
                                        "hold_level", "mode",     "cancel"};
    static const char *const assets[] = {"engine 1", "engine 2", "battery", "pv", "grid", "site"};
    static const char *const modes[] = {"auto", "rules", "manual", "shadow"};

    json_t *keys = json_object();
    json_object_set_new(keys, "asset", json_string(assets[random_below(random, COUNT_OF(assets))]));
    json_object_set_new(keys, "setpoint", json_real(random_between(random, -250, 450)));
    json_object_set_new(keys, "run", json_boolean(random_below(random, 2)));
    json_object_set_new(keys, "power", json_real(random_between(random, 400, 900)));
    json_object_set_new(keys, "soc", json_real(random_between(random, 0, 1.1)));
    json_object_set_new(keys, "by", json_string(timestamp_text(now_ms + HOUR_MS).text));
    json_object_set_new(keys, "mode", json_string(modes[random_below(random, COUNT_OF(modes))]));
    json_object_set_new(keys, "target", json_sprintf("%d", id - random_below(random, 20)));

    json_t *command = json_object();
    json_object_set_new(command, "id", json_sprintf("%d", id));
    json_object_set_new(command, "command", json_string(kinds[random_below(random, COUNT_OF(kinds))]));
    json_object_set_new(command, "expires", json_string(timestamp_text(now_ms + 9 * MINUTE_MS).text));

    const char *key;
    json_t *value;
    json_object_foreach(keys, key, value)
    {
        int chances_in_ten = strcmp(key, "asset") == 0 ? 8 : 2;
        if (random_below(random, 10) < chances_in_ten)
            json_object_set(command, key, value);
    }

    json_decref(keys);
    return json_finish(command);
}

static void random_commands_break_no_rule(void **state)
{
    (void)state;
    struct closed_loop loop = open_site(true);
    struct random random = {3};
    int accepted = 0;

    for (int i = 0; i < 2500; i++) {
        char *text = random_command(&random, i, loop.now_ms);
        if (send_text(&loop, text).accepted)
            accepted++;

        closed_loop_run(&loop, 10 * SECOND_MS);
        free(text);
    }

    assert_true(accepted > 30);
    assert_clean_audit(&loop);
    closed_loop_close(&loop);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(commands_that_are_not_fresh_are_refused),
                                       cmocka_unit_test(each_command_reaches_the_plan_and_the_plant),
                                       cmocka_unit_test(commands_and_the_plan_outlive_a_restart),
                                       cmocka_unit_test(random_commands_break_no_rule)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
