/* Whatever is asked of the guard, nonsense included, the simulated plant must see no rule broken. */
#include <math.h>
#include <stdlib.h>

#include "common/random.h"
#include "controller/core/estimate.h"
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
    return random_below(random, 4) ? random_between(random, -700, 700) : odd[random_below(random, COUNT_OF(odd))];
}

static void wish_at_random(struct random *random, const struct site *site, struct orders *wishes)
{
    for (int i = 0; i < site->machine_count; i++)
        if (!random_below(random, 8))
            wishes->machines[i] = (struct machine_order){
                random_below(random, 3), {{random_below(random, 4) - 1, any_value(random), any_value(random)}}};
    if (!random_below(random, 20))
        wishes->storage_kw[0] = any_value(random);
    wishes->limit_kw[0] = any_value(random);
}

static void assert_ramps_kept(const struct view *view, const struct orders *orders)
{
    for (int i = 0; i < 2; i++)
        if (view->machines[i].running && view->sent.machines[i].run && orders->machines[i].run)
            assert_near(orders->machines[i].parts[0].output_kw, view->sent.machines[i].parts[0].output_kw,
                        900 * 20 / 3600.0 + 1e-6);
}

static void random_orders_break_no_rule(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 6; seed++) {
        struct random random = {seed};
        struct closed_loop loop =
            closed_loop_open(site_from_text("%s", plant), (struct core_options){0}, MONDAY_MS);
        const struct site *site = loop.site;
        struct core *core = loop.core;
        struct orders wishes = orders_create(&core->arena, site), orders = orders_create(&core->arena, site);
        for (; loop.now_ms < MONDAY_MS + 30 * HOUR_MS;
             plant_advance(loop.plant, loop.now_ms += site->control.period_ms)) {
            for (int i = 0; i < site->point_count; i++)
                loop.readings[i] = (struct reading){plant_read(loop.plant, i), loop.now_ms};
            estimate_update(
                &core->view,
                &(struct estimate_input){.now_ms = loop.now_ms, .readings = loop.readings, .in_control = true},
                &core->alarms);
            wish_at_random(&random, site, &wishes);
            orders_copy(site, &wishes, &orders);
            guard_orders(&core->view, &orders);
            assert_ramps_kept(&core->view, &orders);
            setpoints_clear(site, core->setpoints);
            setpoints_from_orders(&core->view, &orders, core->setpoints);
            view_note_orders(&core->view, &orders);
            for (int i = 0; i < site->point_count; i++)
                if (!isnan(core->setpoints[i]))
                    plant_write(loop.plant, i, core->setpoints[i]);
        }
        assert_clean_audit(&loop);
        for (int i = 0; i < site->machine_count; i++)
            assert_true(plant_audit(loop.plant)->starts[i] >= 9);
        closed_loop_close(&loop);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(random_orders_break_no_rule)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
