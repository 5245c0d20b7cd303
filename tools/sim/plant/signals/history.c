#include "tools/sim/plant/signals/history.h"

#include "common/number.h"

/* A span may begin and end inside a tick. */
enum { PARTIAL_TICKS = 2 };

void sim_history_reserve(struct sim_history *history, struct arena *arena, int64_t tick_ms, int64_t length_ms)
{
    int tick_count = (int)(length_ms / tick_ms) + PARTIAL_TICKS;
    if (tick_count <= history->tick_count)
        return;

    *history = (struct sim_history){
        .means = ARENA_ARRAY(arena, double, tick_count),
        .tick_count = tick_count,
        .tick_ms = tick_ms,
    };
}

static double *mean_of_tick(const struct sim_history *history, int64_t tick_start_ms)
{
    int64_t ring_start_ms = floor_to(tick_start_ms, history->tick_count * history->tick_ms);
    return &history->means[(tick_start_ms - ring_start_ms) / history->tick_ms];
}

void sim_history_record(struct sim_history *history, struct span step, double value)
{
    if (!history->is_filled) {
        for (int i = 0; i < history->tick_count; i++)
            history->means[i] = value;
        history->is_filled = true;
    }

    int64_t tick_start_ms = floor_to(step.from_ms, history->tick_ms);
    double *mean = mean_of_tick(history, tick_start_ms);
    if (step.from_ms == tick_start_ms) {
        *mean = value;
        return;
    }

    double weight = (double)(step.to_ms - step.from_ms) / (double)(step.to_ms - tick_start_ms);
    *mean += weight * (value - *mean);
}

double sim_history_mean(const struct sim_history *history, struct span span)
{
    int64_t tick_ms = history->tick_ms;
    double length_ms = (double)(span.to_ms - span.from_ms);
    double mean = 0;

    for (int64_t start_ms = floor_to(span.from_ms, tick_ms); start_ms < span.to_ms; start_ms += tick_ms) {
        int64_t overlap_ms = min_i64(span.to_ms, start_ms + tick_ms) - max_i64(span.from_ms, start_ms);
        mean += *mean_of_tick(history, start_ms) * ((double)overlap_ms / length_ms);
    }
    return mean;
}
