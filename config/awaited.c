#include "config/awaited.h"

bool site_awaits_rows(const struct site *site)
{
    for (int i = 0; i < site->column_count; i++) {
        if (site->columns[i].awaited)
            return true;
    }
    return false;
}

static bool is_awaited(const struct profile *profile)
{
    return profile->column && profile->column->awaited;
}

static bool awaits_condition(const struct unit *unit)
{
    for (int part = 0; part < unit->part_count; part++) {
        for (int mode = 0; mode < unit->parts[part].mode_count; mode++) {
            if (is_awaited(&unit->parts[part].modes[mode].curve.condition))
                return true;
        }
    }
    return false;
}

bool site_awaits_vital_rows(const struct site *site)
{
    bool has_network[SITE_MAX_CARRIERS] = {0};
    bool awaits = false;

    for (int i = 0; i < site->network_count; i++) {
        has_network[site->networks[i].carrier] = true;
        awaits |= is_awaited(&site->networks[i].max_import) || is_awaited(&site->networks[i].max_export);
    }
    for (int i = 0; i < site->carrier_count; i++)
        awaits |= is_awaited(&site->carriers[i].reserve.power) || is_awaited(&site->carriers[i].reserve.islanded);
    for (int i = 0; i < site->unit_count; i++)
        awaits |= awaits_condition(&site->units[i]);

    /* Any other load is forecast from its measurements. */
    for (int i = 0; i < site->load_count; i++) {
        const struct load *load = &site->loads[i];
        awaits |= is_awaited(&load->power) && load->io.power == NO_POINT && !has_network[load->carrier];
    }
    return awaits;
}

static bool awaits_incentive(const struct incentive *incentive)
{
    return is_awaited(&incentive->generation) || is_awaited(&incentive->export);
}

bool site_awaits_prices(const struct site *site)
{
    bool awaits = is_awaited(&site->co2.price);

    for (int i = 0; i < site->network_count; i++) {
        const struct network *network = &site->networks[i];
        awaits |= is_awaited(&network->buy) || is_awaited(&network->sell) || is_awaited(&network->co2_kg_per_kwh);
    }
    for (int i = 0; i < site->renewable_count; i++)
        awaits |= awaits_incentive(&site->renewables[i].incentive);
    for (int i = 0; i < site->unit_count; i++)
        awaits |= awaits_incentive(&site->units[i].incentive);
    return awaits;
}
