#include "tools/backtest/backtest.h"

#include <stdlib.h>

#include "common/thread.h"
#include "tools/backtest/simulation.h"

const char *const strategy_names[STRATEGY_COUNT] = {"rhems", "rules", "perfect"};

/* The two strategies that the controller is compared with. They run on a second thread. */
struct baseline_task {
    struct backtest *backtest;
    bool succeeded;
};

struct backtest *backtest_create(const struct site *site, struct span span, struct diagnostics *errors)
{
    struct backtest *backtest = NEW(struct backtest);
    backtest->site = site;
    backtest->timeline = timeline_create(&backtest->arena, span);
    for (int strategy = 0; strategy < STRATEGY_COUNT; strategy++)
        outcome_init(&backtest->outcomes[strategy], site, &backtest->timeline);

    int errors_before = errors->count;
    backtest->gaps = data_gaps_find(&backtest->arena, site, span, errors);
    if (errors->count == errors_before)
        backtest->valuations = hindsight_value_storages(&backtest->arena, site, span, errors);

    if (!backtest->valuations) {
        backtest_destroy(backtest);
        return NULL;
    }
    return backtest;
}

void backtest_destroy(struct backtest *backtest)
{
    for (int strategy = 0; strategy < STRATEGY_COUNT; strategy++)
        outcome_release(&backtest->outcomes[strategy]);

    arena_release(&backtest->arena);
    free(backtest);
}

static void *run_baselines(void *context)
{
    struct baseline_task *task = context;
    struct backtest *backtest = task->backtest;

    simulation_run(backtest->site, (struct core_options){.rules_only = true}, &backtest->timeline,
                   &backtest->outcomes[STRATEGY_RULES], NULL);
    task->succeeded = hindsight_run(backtest->site, &backtest->timeline, backtest->valuations,
                                    &backtest->outcomes[STRATEGY_PERFECT]);
    return NULL;
}

/* Without this cost, a strategy would look cheaper for ending with empty storages.
 * cost = sum over storages of (initial energy - final energy) x value of a kWh */
static double stored_energy_cost(const struct backtest *backtest, const struct outcome *outcome)
{
    double cost = 0;

    for (int i = 0; i < backtest->site->storage_count; i++) {
        const struct storage_valuation *valuation = &backtest->valuations[i];
        cost += (valuation->initial_kwh - outcome->final_kwh[i]) * valuation->value_per_kwh;
    }
    return cost;
}

bool backtest_run(struct backtest *backtest)
{
    struct progress progress = progress_begin("backtesting");
    struct baseline_task baselines = {.backtest = backtest};

    pthread_t thread = thread_start(run_baselines, &baselines);
    simulation_run(backtest->site, (struct core_options){.rules_only = false}, &backtest->timeline,
                   &backtest->outcomes[STRATEGY_RHEMS], &progress);
    pthread_join(thread, NULL);
    progress_end(&progress);

    for (int strategy = 0; strategy < STRATEGY_COUNT; strategy++) {
        struct outcome *outcome = &backtest->outcomes[strategy];
        outcome->cost[COST_STORED_ENERGY] = stored_energy_cost(backtest, outcome);
    }
    return baselines.succeeded;
}
