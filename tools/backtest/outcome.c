#include "tools/backtest/outcome.h"

#include <math.h>

#include "common/number.h"

/* A chart cannot show more values than this side by side. */
enum { MAX_SLOTS = 400 };

static int64_t choose_slot_ms(struct span span)
{
    static const int64_t lengths_ms[] = {15 * MINUTE_MS, HOUR_MS, 3 * HOUR_MS, 6 * HOUR_MS, DAY_MS};
    int64_t span_ms = span.to_ms - span.from_ms;

    for (int i = 0; i < COUNT_OF(lengths_ms); i++) {
        if (span_ms / lengths_ms[i] <= MAX_SLOTS)
            return lengths_ms[i];
    }
    return WEEK_MS;
}

struct timeline timeline_create(struct arena *arena, struct span span)
{
    struct timeline timeline = {.span = span, .slot_ms = min_i64(choose_slot_ms(span), span.to_ms - span.from_ms)};

    for (int64_t start_ms = span.from_ms; start_ms < span.to_ms; start_ms += timeline.slot_ms) {
        int64_t end_ms = min_i64(start_ms + timeline.slot_ms, span.to_ms);
        struct step slot = {start_ms, end_ms, hours_of(end_ms - start_ms)};
        *ARENA_APPEND(arena, timeline.slots, timeline.slot_count) = slot;
    }
    return timeline;
}

int timeline_slot(const struct timeline *timeline, int64_t time_ms)
{
    return (int)((time_ms - timeline->span.from_ms) / timeline->slot_ms);
}

static double **create_traces(struct arena *arena, int trace_count, int slot_count, double initial_value)
{
    double **traces = ARENA_ARRAY(arena, double *, trace_count);

    for (int i = 0; i < trace_count; i++) {
        traces[i] = ARENA_ARRAY(arena, double, slot_count);
        for (int slot = 0; slot < slot_count; slot++)
            traces[i][slot] = initial_value;
    }
    return traces;
}

void outcome_init(struct outcome *outcome, const struct site *site, const struct timeline *timeline)
{
    *outcome = (struct outcome){0};
    struct arena *arena = &outcome->arena;

    outcome->peak_kw = ARENA_ARRAY(arena, double, site->network_count);
    outcome->unserved_kwh = ARENA_ARRAY(arena, double, site->carrier_count);
    outcome->final_kwh = ARENA_ARRAY(arena, double, site->storage_count);
    outcome->starts = ARENA_ARRAY(arena, int, site->unit_count);

    /* The import of a slot is a maximum, so it begins below every value. */
    outcome->import_kw = create_traces(arena, site->network_count, timeline->slot_count, -INFINITY);
    outcome->soc = create_traces(arena, site->storage_count, timeline->slot_count, 0);
    outcome->cumulative_cost = ARENA_ARRAY(arena, double, timeline->slot_count);
}

void outcome_release(struct outcome *outcome)
{
    arena_release(&outcome->arena);
}

double outcome_total_cost(const struct outcome *outcome)
{
    double total = 0;
    for (int kind = 0; kind < COST_KIND_COUNT; kind++)
        total += outcome->cost[kind];

    return total;
}
