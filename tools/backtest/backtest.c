#include "tools/backtest/backtest.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/number.h"
#include "common/thread.h"
#include "tools/backtest/hindsight.h"
#include "tools/backtest/loop.h"
#include "tools/report/progress.h"

const char *const contender_names[] = {"rhems", "rules", "perfect"};

enum { MAX_SLOTS = 400 };

static void lay_slots(struct backtest *backtest)
{
    static const int64_t lengths_ms[] = {15 * MINUTE_MS, HOUR_MS, 3 * HOUR_MS, 6 * HOUR_MS, DAY_MS, WEEK_MS};
    struct span span = backtest->span;
    int chosen = 0;
    while (chosen + 1 < COUNT_OF(lengths_ms) && (span.to_ms - span.from_ms) / lengths_ms[chosen] > MAX_SLOTS)
        chosen++;
    for (int64_t at_ms = span.from_ms; at_ms < span.to_ms; at_ms += lengths_ms[chosen]) {
        int64_t end_ms = min_i64(at_ms + lengths_ms[chosen], span.to_ms);
        *ARENA_APPEND(&backtest->arena, backtest->slots, backtest->slot_count) =
            (struct step){at_ms, end_ms, hours_of(end_ms - at_ms)};
    }
}

static struct data_gap find_gap(const struct series *column, struct span span)
{
    struct data_gap gap = {column, FOREVER_MS, 0};
    for (int64_t at_ms = span.from_ms, end_ms; at_ms < span.to_ms; at_ms = end_ms) {
        end_ms = min_i64(span.to_ms, series_row_end_ms(column, at_ms));
        if (isnan(series_mean(column, at_ms, end_ms))) {
            gap.first_ms = min_i64(gap.first_ms, at_ms);
            gap.missing_ms += end_ms - at_ms;
        }
    }
    return gap;
}

static void note_gap(struct backtest *backtest, const struct profile *profile, struct diagnostics *errors)
{
    const struct series *column = profile->column;
    for (int i = 0; i < backtest->gap_count; i++)
        column = backtest->gaps[i].column == column ? NULL : column;
    struct data_gap gap = column ? find_gap(column, backtest->span) : (struct data_gap){0};
    if (!column || !gap.missing_ms)
        return;
    *ARENA_APPEND(&backtest->arena, backtest->gaps, backtest->gap_count) = gap;
    if (gap.missing_ms == backtest->span.to_ms - backtest->span.from_ms)
        diagnostics_add(errors, backtest->site->path, profile->line,
                        "the column '%s' has no value from %s to %s; %s runs from %s to %s", column->name,
                        timestamp_text(backtest->span.from_ms).text, timestamp_text(backtest->span.to_ms).text,
                        column->file, timestamp_text(column->stamps_ms[0]).text,
                        timestamp_text(column->stamps_ms[column->count]).text);
}

static void note_gaps(struct backtest *backtest, struct diagnostics *errors)
{
    const struct site *site = backtest->site;
    for (int i = 0; i < forecast_quantity_count(site); i++)
        note_gap(backtest, track_profile(site, i), errors);
    for (int i = 0; i < site->network_count; i++) {
        note_gap(backtest, &site->networks[i].buy, errors);
        note_gap(backtest, &site->networks[i].sell, errors);
    }
}

static double **traces_create(struct arena *arena, int count, int slot_count, double first)
{
    double **traces = ARENA_ARRAY(arena, double *, count);
    for (int i = 0; i < count; i++) {
        traces[i] = ARENA_ARRAY(arena, double, slot_count);
        for (int slot = 0; slot < slot_count; slot++)
            traces[i][slot] = first;
    }
    return traces;
}

static void prepare_outcome(const struct backtest *backtest, struct outcome *outcome)
{
    const struct site *site = backtest->site;
    struct arena *arena = &outcome->arena;
    outcome->peak_kw = ARENA_ARRAY(arena, double, site->network_count);
    outcome->unserved_kwh = ARENA_ARRAY(arena, double, site->carrier_count);
    outcome->final_kwh = ARENA_ARRAY(arena, double, site->storage_count);
    outcome->starts = ARENA_ARRAY(arena, int, site->unit_count);
    outcome->import_kw = traces_create(arena, site->network_count, backtest->slot_count, -INFINITY);
    outcome->soc = traces_create(arena, site->storage_count, backtest->slot_count, 0);
    outcome->spent = ARENA_ARRAY(arena, double, backtest->slot_count);
}

struct backtest *backtest_create(const struct site *site, struct span span, struct diagnostics *errors)
{
    int errors_before = errors->count;
    struct backtest *backtest = NEW(struct backtest);
    backtest->site = site;
    backtest->span = span;
    lay_slots(backtest);
    note_gaps(backtest, errors);
    for (int i = 0; i < CONTENDER_COUNT; i++)
        prepare_outcome(backtest, &backtest->outcomes[i]);
    if (errors->count == errors_before && hindsight_value_stores(backtest, errors))
        return backtest;
    backtest_destroy(backtest);
    return NULL;
}

static void take_audit(const struct site *site, const struct plant_audit *audit, struct outcome *outcome)
{
    for (int kind = 0; kind < COST_KIND_COUNT; kind++)
        for (int plant_kind = 0; plant_kind < PLANT_COST_COUNT; plant_kind++)
            if (!strcmp(cost_kind_names[kind], plant_cost_names[plant_kind]))
                outcome->cost[kind] = audit->cost[plant_kind];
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
    outcome->co2_kg = audit->co2_kg;
    outcome->bridged_ms = audit->bridged_ms;
}

static void simulate(struct backtest *backtest, enum contender contender, struct progress *progress)
{
    const struct site *site = backtest->site;
    struct span span = backtest->span;
    struct outcome *outcome = &backtest->outcomes[contender];
    struct closed_loop loop =
        closed_loop_create(site, (struct core_options){.rules_only = contender == CONTENDER_RULES}, span.from_ms);
    const struct plant_audit *audit = plant_audit(loop.plant);
    double *net_kwh = ARENA_ARRAY(&outcome->arena, double, site->network_count);
    while (loop.now_ms < span.to_ms) {
        int slot = backtest_slot(backtest, loop.now_ms);
        int64_t length_ms = min_i64(DEFAULT_METERING_MS, span.to_ms - loop.now_ms);
        closed_loop_run(&loop, length_ms);
        for (int i = 0; i < site->network_count; i++) {
            double so_far_kwh = audit->networks[i].import_kwh - audit->networks[i].export_kwh;
            outcome->import_kw[i][slot] =
                fmax(outcome->import_kw[i][slot], (so_far_kwh - net_kwh[i]) / hours_of(length_ms));
            net_kwh[i] = so_far_kwh;
        }
        for (int i = 0; i < site->storage_count; i++)
            outcome->soc[i][slot] = audit->storages[i].final_kwh / site->storages[i].capacity_kwh;
        outcome->spent[slot] = plant_audit_cost(audit);
        if (progress)
            progress_show(progress, (double)(loop.now_ms - span.from_ms) / (double)(span.to_ms - span.from_ms));
    }
    take_audit(site, audit, outcome);
    outcome->plans = loop.plans;
    outcome->failed_plans = loop.failed_plans;
    closed_loop_release(&loop);
}

static void *run_the_others(void *backtest)
{
    simulate(backtest, CONTENDER_RULES, NULL);
    return hindsight_run(backtest) ? backtest : NULL;
}

bool backtest_run(struct backtest *backtest)
{
    struct progress progress = progress_begin("backtesting");
    pthread_t others = thread_start(run_the_others, backtest);
    void *planned;
    simulate(backtest, CONTENDER_RHEMS, &progress);
    pthread_join(others, &planned);
    progress_end(&progress);
    for (struct outcome *outcome = backtest->outcomes; outcome < backtest->outcomes + CONTENDER_COUNT; outcome++) {
        outcome->cost[COST_STORED_ENERGY] = 0;
        for (int i = 0; i < backtest->site->storage_count; i++)
            outcome->cost[COST_STORED_ENERGY] +=
                (backtest->initial_kwh[i] - outcome->final_kwh[i]) * backtest->stored_value[i];
    }
    return planned;
}

double outcome_cost(const struct outcome *outcome)
{
    double cost = 0;
    for (int kind = 0; kind < COST_KIND_COUNT; kind++)
        cost += outcome->cost[kind];
    return cost;
}

void backtest_destroy(struct backtest *backtest)
{
    if (!backtest)
        return;
    for (int i = 0; i < CONTENDER_COUNT; i++)
        arena_release(&backtest->outcomes[i].arena);
    arena_release(&backtest->arena);
    free(backtest);
}
