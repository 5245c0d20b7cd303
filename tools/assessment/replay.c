#include "tools/assessment/replay.h"

#include <math.h>
#include <string.h>

#include "controller/daemon/archive.h"
#include "tools/backtest/hindsight.h"
#include "tools/backtest/loop.h"
#include "tools/report/progress.h"

/* Whether a machine runs is looked at this often. */
#define SAMPLE_MS (5 * MINUTE_MS)

/* The rest of the simulator's costs follow from the flows through the networks, or are no money. */
static const struct {
    enum plant_cost simulated;
    enum cost_kind kind;
} own_costs[] = {
    {PLANT_STARTS, COST_STARTS},     {PLANT_STOPS, COST_STOPS},           {PLANT_RUNNING, COST_RUNNING},
    {PLANT_ENERGY, COST_ENERGY},     {PLANT_INCENTIVES, COST_INCENTIVES}, {PLANT_WEAR, COST_WEAR},
    {PLANT_UNSERVED, COST_UNSERVED},
};

struct replay {
    const struct evidence *evidence;
    const struct site *twin;
    const struct operation *operation;
    struct closed_loop loop;
    const struct plant_audit *audit;

    /* By storage. */
    const double **real_levels_kwh;
    const struct storage_valuation *valuation; /* NULL if the prices are not known */

    /* The audit as it was at the start of the quarter hour. */
    double cost[PLANT_COST_COUNT];
    struct network_audit *networks;
    int *starts;        /* by unit */
    double *levels_kwh; /* by storage */
};

static void remember_audit(struct replay *replay)
{
    const struct plant_audit *audit = replay->audit;
    const struct site *twin = replay->twin;

    memcpy(replay->cost, audit->cost, sizeof replay->cost);
    for (int i = 0; i < twin->network_count; i++)
        replay->networks[i] = audit->networks[i];
    for (int i = 0; i < twin->unit_count; i++)
        replay->starts[i] = plant_audit_unit_starts(audit, &twin->units[i]);
    for (int i = 0; i < twin->storage_count; i++)
        replay->levels_kwh[i] = plant_view(replay->loop.plant)->soc[i] * twin->storages[i].capacity_kwh;
}

/* A fuel has no load to carry what the site file does not explain, so that is added to its import. */
static double unexplained_import_kw(const struct evidence *evidence, int network, int quarter)
{
    const struct network *rating = &evidence->pricing.site->networks[network];
    const struct carrier_record *carrier = &evidence->balances.carriers[rating->carrier];
    if (carrier->main_network != network || carrier->main_load != NO_INDEX || !carrier->is_metered)
        return 0;

    return balance_surplus_kw(&evidence->balances, rating->carrier, quarter, evidence->drifts.extra);
}

static void write_networks(const struct replay *replay, int quarter)
{
    const struct operation *operation = replay->operation;
    double hours = hours_of(QUARTER_HOUR_MS);

    for (int i = 0; i < replay->twin->network_count; i++) {
        const struct network_audit *now = &replay->audit->networks[i];
        if (isnan(operation->import_kw[i][quarter]))
            continue;

        operation->import_kw[i][quarter] = (now->import_kwh - replay->networks[i].import_kwh) / hours;
        operation->export_kw[i][quarter] = (now->export_kwh - replay->networks[i].export_kwh) / hours;
        operation_shift_flow(operation, i, quarter, unexplained_import_kw(replay->evidence, i, quarter));
    }
}

/* Without this, either side would look cheaper for ending with empty storages. */
static double stored_energy_cost(struct replay *replay, int quarter)
{
    double cost = 0;

    for (int i = 0; i < replay->twin->storage_count && replay->valuation; i++) {
        double level_kwh = plant_view(replay->loop.plant)->soc[i] * replay->twin->storages[i].capacity_kwh;
        double gain_kwh = level_kwh - replay->levels_kwh[i];
        double real_gain_kwh = replay->real_levels_kwh[i][quarter + 1] - replay->real_levels_kwh[i][quarter];
        cost += (real_gain_kwh - gain_kwh) * replay->valuation->value_per_kwh[i];
    }
    return cost;
}

static bool is_recorded(const struct replay *replay, int quarter)
{
    for (int i = 0; i < replay->twin->carrier_count; i++) {
        const struct carrier_record *carrier = &replay->evidence->balances.carriers[i];
        if (carrier->main_network != NO_INDEX && !isnan(carrier->network_kw[quarter]))
            return true;
        if (carrier->main_load != NO_INDEX && !isnan(carrier->load_kw[quarter]))
            return true;
    }
    return false;
}

static void run_quarter_hour(struct replay *replay, int quarter)
{
    const struct site *twin = replay->twin;
    const struct operation *operation = replay->operation;

    remember_audit(replay);
    if (!is_recorded(replay, quarter)) {
        closed_loop_run(&replay->loop, QUARTER_HOUR_MS);
        return;
    }

    for (int i = 0; i < twin->unit_count; i++)
        operation->running[i][quarter] = 0;

    for (int64_t done_ms = 0; done_ms < QUARTER_HOUR_MS; done_ms += SAMPLE_MS) {
        closed_loop_run(&replay->loop, SAMPLE_MS);
        for (int i = 0; i < twin->machine_count; i++)
            if (plant_view(replay->loop.plant)->running[i])
                operation->running[twin->machines[i].unit][quarter] += (double)SAMPLE_MS / QUARTER_HOUR_MS;
    }

    for (int i = 0; i < twin->unit_count; i++)
        operation->starts[i][quarter] = plant_audit_unit_starts(replay->audit, &twin->units[i]) - replay->starts[i];

    for (int i = 0; i < COUNT_OF(own_costs); i++) {
        enum plant_cost simulated = own_costs[i].simulated;
        operation->own_cost[own_costs[i].kind][quarter] = replay->audit->cost[simulated] - replay->cost[simulated];
    }
    operation->own_cost[COST_STORED_ENERGY][quarter] = stored_energy_cost(replay, quarter);
    write_networks(replay, quarter);
}

void replay_days(const struct evidence *evidence, struct database *database, struct span span,
                 struct replay_options how, const struct operation *operation)
{
    const struct stored *stored = evidence->pricing.stored;
    struct arena *arena = stored->arena;
    const struct site *twin = twin_create(evidence, span, how.weak_plant);

    struct diagnostics errors = {0};
    struct core_options options = {.rules_only = how.rules_only, .bills_end_ms = span.to_ms};
    struct replay replay = {
        .evidence = evidence,
        .twin = twin,
        .operation = operation,
        .loop = closed_loop_create(twin, options, span.from_ms),
        .real_levels_kwh = ARENA_ARRAY(arena, const double *, twin->storage_count),
        .valuation = hindsight_value_storages(arena, twin, span, &errors),
        .networks = ARENA_ARRAY(arena, struct network_audit, twin->network_count),
        .starts = ARENA_ARRAY(arena, int, twin->unit_count),
        .levels_kwh = ARENA_ARRAY(arena, double, twin->storage_count),
    };
    diagnostics_release(&errors);

    replay.audit = plant_audit(replay.loop.plant);
    for (int i = 0; i < twin->storage_count; i++)
        replay.real_levels_kwh[i] = storage_levels_kwh(stored, &twin->storages[i]);
    archive_load(database, core_records(replay.loop.core), span.from_ms);

    struct progress progress = progress_begin("backtesting the recorded days");
    for (int i = stored_quarter(stored, span.from_ms); i < stored_quarter(stored, span.to_ms); i++) {
        run_quarter_hour(&replay, i);
        progress_show(&progress, (double)(replay.loop.now_ms - span.from_ms) / (double)(span.to_ms - span.from_ms));
    }
    progress_end(&progress);

    closed_loop_release(&replay.loop);
}
