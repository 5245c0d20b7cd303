/* The short form of the sweep, and proof that each of its criteria can fail. */
#include <libgen.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "tests/support/support.h"
#include "tools/dev/sweep/run.h"

enum { SHORT_SWEEP_PLANTS = 48, SEEDS_TO_SEARCH = 2000 };

/* Until this time the controller is left alone, and must not be found at fault. */
enum { SABOTAGE_S = 200 };

/* On such a prompt plant, only the sabotage explains a failure. */
enum { PROMPT_MS = 300 };

typedef double tamper_function(const struct point *point, double setpoint, int time_s);

static struct findings run(const struct sweep_case *drawn, tamper_function *tamper)
{
    char *path = memory_strdup(scratch_file("site.yaml", ""));
    struct run_options options = {.folder = dirname(path), .tamper = tamper};
    struct findings findings;

    assert_true(run_case(drawn, &options, &findings));
    free(path);
    return findings;
}

static struct sweep_case find_prompt_case(enum family family, bool (*fits)(const struct sweep_case *drawn))
{
    for (int seed = family; seed < SEEDS_TO_SEARCH; seed += FAMILY_COUNT) {
        struct sweep_case drawn = case_draw(seed);
        if (drawn.delay_ms <= PROMPT_MS && fits(&drawn))
            return drawn;
    }

    fail_msg("no seed draws such a plant");
    return case_draw(family);
}

static void assert_caught(const struct sweep_case *drawn, tamper_function *tamper, enum criterion criterion,
                          int earliest_after_s)
{
    struct finding finding = run(drawn, tamper).of[criterion];

    assert_true(finding.failed);
    assert_in_range(finding.at_s, SABOTAGE_S + earliest_after_s, CASE_DURATION_S);
}

static bool is_sabotaged(const struct point *point, const char *key, int time_s)
{
    return time_s >= SABOTAGE_S && strcmp(strrchr(point->name, '.'), key) == 0;
}

static double stop_machines(const struct point *point, double setpoint, int time_s)
{
    return is_sabotaged(point, ".run", time_s) ? 0 : setpoint;
}

static double cycle_machines(const struct point *point, double setpoint, int time_s)
{
    if (!is_sabotaged(point, ".run", time_s))
        return setpoint;

    return time_s / 75 % 2;
}

static double idle_battery(const struct point *point, double setpoint, int time_s)
{
    return is_sabotaged(point, ".setpoint", time_s) ? 0 : setpoint;
}

static double swing_battery(const struct point *point, double setpoint, int time_s)
{
    if (!is_sabotaged(point, ".setpoint", time_s))
        return setpoint;

    bool is_high = time_s / 10 % 2 == 0;
    return is_high ? 1e6 : 0;
}

static double shed_load(const struct point *point, double setpoint, int time_s)
{
    return is_sabotaged(point, ".shed", time_s) ? 1 : setpoint;
}

static double release_pv(const struct point *point, double setpoint, int time_s)
{
    return is_sabotaged(point, ".limit", time_s) ? 1e6 : setpoint;
}

static double switch_pv_off(const struct point *point, double setpoint, int time_s)
{
    return is_sabotaged(point, ".limit", time_s) ? 0 : setpoint;
}

static bool has_one_source_that_is_a_genset(const struct sweep_case *drawn)
{
    return drawn->machines.forms_grid && drawn->machines.count == 1 && drawn->storage.rating_kw == 0 &&
           schedule_power_kw(&drawn->load.schedule, SABOTAGE_S) == drawn->load.schedule.changes[0].power_kw;
}

static bool has_only_a_battery_that_is_needed(const struct sweep_case *drawn)
{
    double load_kw = schedule_power_kw(&drawn->load.schedule, SABOTAGE_S + 100);

    return drawn->machines.count == 0 && drawn->load.sheddable_kw > 0 && !drawn->grid.is_billed_peak &&
           drawn->storage.flaws.derating == 0 && load_kw > 1.2 * drawn->grid.limit_kw;
}

static bool has_engines_and_a_sheddable_load(const struct sweep_case *drawn)
{
    double load_kw = schedule_power_kw(&drawn->load.schedule, SABOTAGE_S);

    return drawn->may_run_short && drawn->load.sheddable_kw > 0 && load_kw < 0.8 * drawn->grid.limit_kw;
}

static bool has_only_ample_pv(const struct sweep_case *drawn)
{
    return drawn->storage.rating_kw == 0 && drawn->pv.available.count == 1 &&
           drawn->pv.flaws.actuator.gain_error == 0 && drawn->pv.rating_kw > 2 * drawn->size_kw;
}

static bool has_setpoint_machines_and_no_tank(const struct sweep_case *drawn)
{
    return !drawn->machines.self_regulating && drawn->storage.rating_kw == 0 &&
           drawn->carrier_flaws.header_inertia_ms > 30 * SECOND_MS;
}

static void stopping_an_island_s_genset_is_a_blackout(void **state)
{
    (void)state;
    struct sweep_case drawn = find_prompt_case(FAMILY_ISLAND, has_one_source_that_is_a_genset);

    assert_caught(&drawn, stop_machines, CRITERION_BLACKOUT, 0);
}

static void a_swinging_battery_and_a_cycling_machine_are_oscillations(void **state)
{
    (void)state;
    struct sweep_case drawn = find_prompt_case(FAMILY_IMPORT, has_only_a_battery_that_is_needed);
    assert_caught(&drawn, swing_battery, CRITERION_OSCILLATION, 40);

    drawn = find_prompt_case(FAMILY_HEADER, has_setpoint_machines_and_no_tank);
    assert_caught(&drawn, cycle_machines, CRITERION_OSCILLATION, 150);
}

static void shedding_what_the_plant_can_carry_is_needless(void **state)
{
    (void)state;
    struct sweep_case drawn = find_prompt_case(FAMILY_IMPORT, has_only_a_battery_that_is_needed);
    assert_caught(&drawn, shed_load, CRITERION_SHED, 0);

    drawn = find_prompt_case(FAMILY_IMPORT, has_engines_and_a_sheddable_load);
    assert_caught(&drawn, shed_load, CRITERION_SHED, 0);
}

static void a_lasting_breach_of_either_limit_is_found(void **state)
{
    (void)state;
    struct sweep_case drawn = find_prompt_case(FAMILY_IMPORT, has_only_a_battery_that_is_needed);
    assert_caught(&drawn, idle_battery, CRITERION_LIMIT, 25);

    drawn = find_prompt_case(FAMILY_EXPORT, has_only_ample_pv);
    assert_caught(&drawn, release_pv, CRITERION_LIMIT, 25);
}

static void switching_pv_off_does_not_pass_for_zero_export(void **state)
{
    (void)state;
    struct sweep_case drawn = find_prompt_case(FAMILY_EXPORT, has_only_ample_pv);

    assert_caught(&drawn, switch_pv_off, CRITERION_CURTAILMENT, 55);
}

static void a_header_without_supply_stays_outside_its_band(void **state)
{
    (void)state;
    struct sweep_case drawn = find_prompt_case(FAMILY_HEADER, has_setpoint_machines_and_no_tank);

    assert_caught(&drawn, stop_machines, CRITERION_HEADER, 240);
}

static void the_controller_holds_random_awkward_plants(void **state)
{
    (void)state;
    for (int seed = 0; seed < SHORT_SWEEP_PLANTS; seed++) {
        struct sweep_case drawn = case_draw(seed);
        struct findings findings = run(&drawn, NULL);

        for (int i = 0; i < CRITERION_COUNT; i++) {
            const struct finding *finding = &findings.of[i];
            if (finding->failed)
                fail_msg("seed %d: %s at %d s: %s", seed, criterion_names[i], finding->at_s, finding->detail);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(stopping_an_island_s_genset_is_a_blackout),
        cmocka_unit_test(a_swinging_battery_and_a_cycling_machine_are_oscillations),
        cmocka_unit_test(shedding_what_the_plant_can_carry_is_needless),
        cmocka_unit_test(a_lasting_breach_of_either_limit_is_found),
        cmocka_unit_test(switching_pv_off_does_not_pass_for_zero_export),
        cmocka_unit_test(a_header_without_supply_stays_outside_its_band),
        cmocka_unit_test(the_controller_holds_random_awkward_plants),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
