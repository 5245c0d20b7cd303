/* The recent past of a signal, for delays and sliding averages. Private to tools/sim/plant/.
 *
 * It keeps one mean for each tick of the plant's time, so its size does not depend on how often the plant is read.
 */
#ifndef RHEMS_TOOLS_SIM_PLANT_SIGNALS_HISTORY_H
#define RHEMS_TOOLS_SIM_PLANT_SIGNALS_HISTORY_H

#include "common/memory.h"
#include "config/calendar.h"

/* It starts as {0}. */
struct sim_history {
    double *means; /* a ring, by tick */
    int tick_count;
    int64_t tick_ms;
    bool is_filled;
};

/* Makes room to look back this far. If it must grow for that, it forgets the past. */
void sim_history_reserve(struct sim_history *history, struct arena *arena, int64_t tick_ms, int64_t length_ms);

/* Adds the value of a step, which lies within one tick and follows the last one. The first value also stands for
 * all the time before it. */
void sim_history_record(struct sim_history *history, struct span step, double value);

/* The mean over a span that has been recorded, and is not empty. */
double sim_history_mean(const struct sim_history *history, struct span span);

#endif
