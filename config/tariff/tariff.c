#include "config/tariff/tariff.h"

#include <math.h>

#include "common/number.h"

struct tiers energy_charge_tiers(const struct tariff *tariff, const struct energy_charge *charge, struct span month,
                                 double demand_kw)
{
    struct tiers tiers = {.count = charge->tier_count};

    for (int i = 0; i < charge->tier_count; i++) {
        const struct energy_tier *tier = &charge->tiers[i];
        double up_to_kwh = tier->up_to_kwh;
        if (isfinite(tier->up_to_kwh_per_kw))
            up_to_kwh = fmin(up_to_kwh, tier->up_to_kwh_per_kw * demand_kw);
        if (tier->daily)
            up_to_kwh *= calendar_days(tariff->calendar, month);

        tiers.items[i] = (struct tier){fmax(up_to_kwh, tiers_start(&tiers, i)), tier->price};
    }
    return tiers;
}

bool tariff_tiers_follow_demand(const struct tariff *tariff)
{
    for (int i = 0; i < tariff->energy_charge_count; i++) {
        const struct energy_charge *charge = &tariff->energy_charges[i];

        for (int j = 0; j < charge->tier_count; j++)
            if (isfinite(charge->tiers[j].up_to_kwh_per_kw))
                return true;
    }
    return false;
}

double periodic_charge_quantity(const struct tariff *tariff, const struct periodic_charge *charge,
                                struct span month, struct span part)
{
    double days = calendar_days(tariff->calendar, part);
    if (charge->per == PERIOD_DAY)
        return days;

    double months = days / calendar_days(tariff->calendar, month);
    return charge->per == PERIOD_YEAR ? months / MONTHS_PER_YEAR : months;
}

double tariff_fixed_cost(const struct tariff *tariff, struct span month, struct span part)
{
    double cost = 0;

    for (int i = 0; i < tariff->fixed_charge_count; i++) {
        const struct periodic_charge *charge = &tariff->fixed_charges[i];
        cost += charge->price * periodic_charge_quantity(tariff, charge, month, part);
    }
    return cost;
}

int64_t tariff_next_change_ms(const struct tariff *tariff, int64_t time_ms)
{
    const struct calendar *calendar = tariff->calendar;
    int64_t edge_ms = FOREVER_MS;

    for (int i = 0; i < tariff->energy_charge_count; i++)
        edge_ms = min_i64(edge_ms, schedule_next_edge_ms(calendar, &tariff->energy_charges[i].when, time_ms));

    for (int i = 0; i < tariff->coincident_peak_count; i++) {
        edge_ms = min_i64(edge_ms, schedule_next_edge_ms(calendar, &tariff->coincident_peaks[i].when, time_ms));
        edge_ms = min_i64(edge_ms, profile_next_change_ms(&tariff->coincident_peaks[i].probability, time_ms));
    }

    for (int i = 0; i < tariff->programme_count; i++) {
        edge_ms = min_i64(edge_ms, schedule_next_edge_ms(calendar, &tariff->programmes[i].when, time_ms));
        edge_ms = min_i64(edge_ms, profile_next_change_ms(&tariff->programmes[i].price, time_ms));
        edge_ms = min_i64(edge_ms, profile_next_change_ms(&tariff->programmes[i].baseline_kw, time_ms));
    }
    return edge_ms;
}
