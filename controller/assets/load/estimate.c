/* Reads a load's meter. */
#include "controller/assets/load/load.h"

static void create(struct state_estimate *estimate, struct arena *arena)
{
    estimate->loads = ARENA_ARRAY(arena, struct load_estimate, estimate->site->load_count);

    for (int i = 0; i < estimate->site->load_count; i++)
        estimate->loads[i].switched_ms = -FOREVER_MS;
}

static void estimate_load(struct state_estimate *estimate, int index, struct scan *scan)
{
    estimate->loads[index].power_kw = fresh_value(estimate, scan->readings, estimate->site->loads[index].io.power);
}

void load_infer_power(struct state_estimate *estimate, int index, double power_kw)
{
    estimate->loads[index].power_kw = power_kw;
}

static void shift_time(struct state_estimate *estimate, int index, int64_t by_ms)
{
    timer_shift(&estimate->loads[index].switched_ms, by_ms);
}

const struct asset_estimator load_estimator = {
    .create = create,
    .estimate = estimate_load,
    .shift_time = shift_time,
};
