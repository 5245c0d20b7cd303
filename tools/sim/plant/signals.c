/* The site's series, each looked up only when it may have changed. */
#include "tools/sim/plant/state.h"

static void follow(struct plant *plant, struct sim_signal *signal, const struct profile *profile, double least)
{
    *signal = (struct sim_signal){.profile = profile,
                                  .value = fmax(profile->offset, least),
                                  .least = least,
                                  .scale = 1,
                                  .until_ms = -FOREVER_MS};
    signal->next = plant->signals;
    plant->signals = signal;
}

static void follow_incentive(struct plant *plant, struct sim_incentive *signals, const struct incentive *incentive)
{
    follow(plant, &signals->generation, &incentive->generation, 0);
    follow(plant, &signals->export, &incentive->export, 0);
}

static void follow_unit(struct plant *plant, struct sim_unit *signals, const struct unit *unit)
{
    follow_incentive(plant, &signals->incentive, &unit->incentive);
    for (int part = 0; part < unit->part_count; part++)
        for (int mode = 0; mode < unit->parts[part].mode_count; mode++)
            follow(plant, &signals->conditions[part][mode], &unit->parts[part].modes[mode].curve.condition,
                   -INFINITY);
}

void sim_signals_create(struct plant *plant)
{
    const struct site *site = plant->site;
    follow(plant, &plant->co2_price, &site->co2.price, 0);
    for (int i = 0; i < site->carrier_count; i++) {
        follow(plant, &plant->carriers[i].reserve, &site->carriers[i].reserve.power, 0);
        follow(plant, &plant->carriers[i].islanded_reserve, &site->carriers[i].reserve.islanded, 0);
    }
    for (int i = 0; i < site->network_count; i++) {
        struct sim_network *signals = &plant->networks[i];
        follow(plant, &signals->buy, &site->networks[i].buy, -INFINITY);
        follow(plant, &signals->sell, &site->networks[i].sell, -INFINITY);
        follow(plant, &signals->max_import, &site->networks[i].max_import, 0);
        follow(plant, &signals->max_export, &site->networks[i].max_export, 0);
        follow(plant, &signals->co2, &site->networks[i].co2_kg_per_kwh, 0);
    }
    for (int i = 0; i < site->load_count; i++)
        follow(plant, &plant->loads[i], &site->loads[i].power, -INFINITY);
    for (int i = 0; i < site->renewable_count; i++) {
        follow(plant, &plant->renewables[i].available, &site->renewables[i].power, -INFINITY);
        follow_incentive(plant, &plant->renewables[i].incentive, &site->renewables[i].incentive);
    }
    for (int i = 0; i < site->unit_count; i++)
        follow_unit(plant, &plant->units[i], &site->units[i]);
    plant->signals_until_ms = -FOREVER_MS;
    sim_signals_refresh(plant);
}

static void look_up(struct sim_signal *signal, int64_t now_ms)
{
    const struct profile *profile = signal->profile;
    double value = profile_at(profile, now_ms);
    signal->bridged = isnan(value);
    signal->until_ms = profile->column ? series_row_end_ms(profile->column, now_ms) : FOREVER_MS;
    if (signal->bridged) {
        value = profile_bridged(profile, now_ms, now_ms + 1);
        signal->until_ms = min_i64(signal->until_ms, floor_to(now_ms, MINUTE_MS) + MINUTE_MS);
    }
    for (int i = 0; i < profile->rate_count; i++)
        signal->until_ms =
            min_i64(signal->until_ms, window_steady_until(profile->calendar, &profile->rates[i].when, now_ms));
    /* A wholly empty column leaves the offset, and counts as bridged throughout. */
    if (!isnan(value))
        signal->value = fmax(value * signal->scale + signal->added, signal->least);
}

void sim_signals_refresh(struct plant *plant)
{
    if (plant->view.now_ms < plant->signals_until_ms)
        return;
    plant->signals_until_ms = FOREVER_MS;
    plant->bridging = false;
    for (struct sim_signal *signal = plant->signals; signal; signal = signal->next) {
        if (signal->until_ms <= plant->view.now_ms)
            look_up(signal, plant->view.now_ms);
        plant->signals_until_ms = min_i64(plant->signals_until_ms, signal->until_ms);
        plant->bridging |= signal->bridged;
    }
}
