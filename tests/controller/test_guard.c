/* Whatever is asked of the guard, nonsense included, the simulated plant must see no rule broken. */
#include <math.h>
#include <stdlib.h>

#include "common/random.h"
#include "controller/assets/machine/machine.h"
#include "controller/core/estimator.h"
#include "controller/core/setpoints.h"
#include "controller/dispatch/guard.h"
#include "tests/support/closed_loop.h"

static const char plant[] =
    "horizon: [{step: 15min, count: 4}]\ncontrol: {period: 20s}\ncarriers: {power: {}, heat: {dump: true}, gas: "
    "{}}\n"
    "networks: {grid: {carrier: power, buy: 0.1, sell: 0}, gas: {carrier: gas, buy: 0.04}}\n"
    "renewables: {pv: {carrier: power, power: 100, max_power: 120}}\n"
    "storages: {battery: {carrier: power, capacity: 60, max_charge: 300, max_discharge: 200, min_soc: 0.2, "
    "max_soc: 0.8,\n"
    "                     charge_efficiency: 0.9, discharge_efficiency: 0.9, initial_soc: 0.5}}\n"
    "units:\n"
    "  engine: {count: 2, produces: {power: [100, 400], heat: [150, 450]}, consumes: {gas: [400, 1000]}, bypass: "
    "heat,\n"
    "           min_up: 20min, min_down: 10min, ramp: 900, max_starts_per_day: 9, outages: [{from: '03:00', to: "
    "'04:00'}]}\n"
    "  pump:\n    lead_time: 3min\n    min_down: 7min\n    modes:\n"
    "      small: {produces: {heat: [50, 100]}, consumes: {power: [20, 30]}}\n"
    "      large: {produces: {heat: [200, 500]}, consumes: {power: [70, 150]}}\n";

static double any_value(struct random *random)
{
    static const double odd[] = {NAN, INFINITY, -INFINITY, 1e300, 0};

    if (random_below(random, 4) == 0)
        return odd[random_below(random, COUNT_OF(odd))];

    return random_between(random, -700, 700);
}

/* Most wishes are kept from period to period, so that machines and the battery reach their limits. */
static void wish_at_random(struct random *random, const struct site *site, struct orders *wishes)
{
    for (int i = 0; i < site->machine_count; i++) {
        if (random_below(random, 8) != 0)
            continue;

        struct machine_order *wish = &wishes->machines[i];
        wish->run = random_below(random, 3) != 0;
        wish->parts[0].mode = random_below(random, 4) - 1;
        wish->parts[0].output_kw = any_value(random);
        wish->parts[0].second_kw = any_value(random);
    }

    if (random_below(random, 20) == 0)
        wishes->storage_kw[0] = any_value(random);
    wishes->limit_kw[0] = any_value(random);
}

static void assert_engine_ramps_kept(const struct state_estimate *estimate, const struct orders *orders)
{
    const double ramp_kw = 900 * 20 / 3600.0;

    for (int i = 0; i < 2; i++) {
        const struct machine_estimate *machine = &estimate->machines[i];
        if (machine_is_running(machine) && machine_is_ordered_to_run(machine) && orders->machines[i].run)
            assert_near(orders->machines[i].parts[0].output_kw, machine->setpoint[0].output_kw, ramp_kw + 1e-6);
    }
}

/* Runs the estimator and the guard with no dispatcher between them. */
static void run_on_random_wishes(struct closed_loop *loop, struct random *random, int64_t until_ms)
{
    const struct site *site = loop->site;
    struct arena arena = {0};
    struct alarms alarms = {0};
    struct active_commands no_commands = {0};
    const double no_excess_kw[SITE_MAX_CARRIERS] = {0};

    struct state_estimate estimate;
    estimator_init(&estimate, site, &no_commands);
    struct asset_list assets = assets_create(&arena, &estimate);
    struct orders wishes = orders_create(&arena, site);
    struct orders orders = orders_create(&arena, site);
    double *setpoints = ARENA_ARRAY(&arena, double, site->point_count);

    for (int i = 0; i < site->machine_count; i++)
        wishes.machines[i].ready_ms = FOREVER_MS;

    while (loop->now_ms < until_ms) {
        for (int i = 0; i < site->point_count; i++)
            loop->readings[i] = (struct reading){plant_read(loop->plant, i), loop->now_ms};

        struct scan scan = {
            .readings = loop->readings, .excess_kw = no_excess_kw, .in_control = true, .alarms = &alarms};
        estimator_update(&estimate, &assets, loop->now_ms, &scan);

        wish_at_random(random, site, &wishes);
        orders_copy(site, &wishes, &orders);
        guard_orders(&estimate, &assets, &orders);
        assert_engine_ramps_kept(&estimate, &orders);

        setpoints_clear(site, setpoints);
        setpoints_send(&estimate, &assets, &orders, setpoints);
        for (int i = 0; i < site->point_count; i++)
            if (!isnan(setpoints[i]))
                plant_write(loop->plant, i, setpoints[i]);

        loop->now_ms += site->control.period_ms;
        plant_advance(loop->plant, loop->now_ms);
    }

    alarms_release(&alarms);
    arena_release(&arena);
}

static void random_orders_break_no_rule(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 6; seed++) {
        struct random random = {seed};
        struct closed_loop loop =
            closed_loop_open(site_from_text("%s", plant), (struct core_options){0}, MONDAY_MS);

        run_on_random_wishes(&loop, &random, MONDAY_MS + 30 * HOUR_MS);

        assert_clean_audit(&loop);
        for (int i = 0; i < loop.site->machine_count; i++)
            assert_true(plant_audit(loop.plant)->starts[i] >= 9);
        closed_loop_close(&loop);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(random_orders_break_no_rule)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
