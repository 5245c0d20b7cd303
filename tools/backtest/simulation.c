#include "tools/backtest/simulation.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/number.h"
#include "tools/backtest/loop.h"

/* The simulator shares no types with the planner, so their kinds of cost are matched by name. */
static void copy_costs(const struct plant_audit *audit, struct outcome *outcome)
{
    for (int kind = 0; kind < COST_KIND_COUNT; kind++) {
        for (int plant_kind = 0; plant_kind < PLANT_COST_COUNT; plant_kind++) {
            if (strcmp(cost_kind_names[kind], plant_cost_names[plant_kind]) == 0)
                outcome->cost[kind] = audit->cost[plant_kind];
        }
    }
}

static void copy_totals(const struct site *site, const struct plant_audit *audit, struct outcome *outcome)
{
    copy_costs(audit, outcome);
    outcome->co2_kg = audit->co2_kg;

    for (int i = 0; i < site->network_count; i++)
        outcome->peak_kw[i] = audit->networks[i].peak_kw;
    for (int i = 0; i < site->carrier_count; i++)
        outcome->unserved_kwh[i] = audit->carriers[i].unserved_kwh;
    for (int i = 0; i < site->storage_count; i++)
        outcome->final_kwh[i] = audit->storages[i].final_kwh;
    for (int i = 0; i < site->machine_count; i++)
        outcome->starts[site->machines[i].unit] += audit->starts[i];

    memcpy(outcome->violations, audit->violations, sizeof outcome->violations);
    outcome->violation_count = audit->violation_count;
    outcome->counters = counters_list(&outcome->arena, site, audit);
    outcome->bridged_ms = audit->bridged_ms;
}

/* Adds an interval that has just been simulated to the traces. `net_import_kwh` holds each network's meter reading
 * from the interval's start, and is brought up to date. */
static void trace_interval(const struct site *site, const struct plant_audit *audit, int slot, double hours,
                           double *net_import_kwh, struct outcome *outcome)
{
    for (int i = 0; i < site->network_count; i++) {
        double reading_kwh = audit->networks[i].import_kwh - audit->networks[i].export_kwh;
        double mean_kw = (reading_kwh - net_import_kwh[i]) / hours;

        outcome->import_kw[i][slot] = fmax(outcome->import_kw[i][slot], mean_kw);
        net_import_kwh[i] = reading_kwh;
    }

    for (int i = 0; i < site->storage_count; i++)
        outcome->soc[i][slot] = audit->storages[i].final_kwh / site->storages[i].capacity_kwh;

    outcome->cumulative_cost[slot] = plant_audit_cost(audit);
}

void simulation_run(const struct site *site, struct core_options options, const struct timeline *timeline,
                    struct outcome *outcome, struct progress *progress)
{
    struct span span = timeline->span;
    struct closed_loop loop = closed_loop_create(site, options, span.from_ms);
    const struct plant_audit *audit = plant_audit(loop.plant);
    double *net_import_kwh = NEW_ARRAY(double, site->network_count);

    while (loop.now_ms < span.to_ms) {
        int slot = timeline_slot(timeline, loop.now_ms);
        int64_t interval_ms = min_i64(DEFAULT_METERING_MS, span.to_ms - loop.now_ms);
        closed_loop_run(&loop, interval_ms);
        trace_interval(site, audit, slot, hours_of(interval_ms), net_import_kwh, outcome);

        if (progress)
            progress_show(progress, (double)(loop.now_ms - span.from_ms) / (double)(span.to_ms - span.from_ms));
    }

    copy_totals(site, audit, outcome);
    outcome->plans = loop.plans;
    outcome->failed_plans = loop.failed_plans;

    free(net_import_kwh);
    closed_loop_release(&loop);
}
