#include "controller/assets/machine/island.h"

#include "controller/assets/storage/storage.h"
#include "controller/core/tuning.h"

/* Without `forms_grid` in the site file, a storage is trusted only once it has shown that it can form the island.
 * An off-grid site is the exception, since it is built to run on its storages. */
static bool storage_can_hold_island(const struct state_estimate *estimate, int index)
{
    const struct storage *rating = &estimate->site->storages[index];
    const struct storage_estimate *storage = &estimate->storages[index];
    const struct carrier_estimate *carrier = &estimate->carriers[rating->carrier];

    if (!carrier->has_declared_former && carrier->off_grid_electricity)
        return storage_is_usable(storage);

    bool forms = carrier->has_declared_former ? rating->forms_grid : carrier->storage_forms;
    bool heard = !isnan(storage->measured_soc);
    return forms && heard && storage->soc > rating->min_soc + tuning(TUNE_FORMER_SOC_MARGIN);
}

bool machine_can_hold_island(const struct state_estimate *estimate, int index)
{
    const struct site *site = estimate->site;
    int main_carrier = machine_main_carrier(site, index, 0);
    const struct carrier_estimate *carrier = &estimate->carriers[main_carrier];

    if (!carrier->islanded && !carrier->off_grid_electricity)
        return false;
    if (carrier->has_declared_former && !site_unit_of(site, index)->forms_grid)
        return false;

    for (int i = 0; i < site->storage_count; i++)
        if (site->storages[i].carrier == main_carrier && storage_can_hold_island(estimate, i))
            return false;

    return true;
}

/* A machine that has only just started, or that we cannot vouch for, does not relieve another. */
static bool is_proven(const struct state_estimate *estimate, int index)
{
    const struct machine_estimate *machine = &estimate->machines[index];
    bool settled = estimate->now_ms - machine->switched_ms >= estimate->site->control.start_delay_ms;

    return machine_is_on_line(machine) && !machine->faulted && settled;
}

bool machine_may_have_formed_island(const struct state_estimate *estimate, int index)
{
    const struct carrier_estimate *carrier = machine_carrier(estimate, index);
    bool ran_at_islanding = estimate->machines[index].switched_ms <= carrier->islanded_ms;

    return carrier->islanded && !carrier->has_declared_former && ran_at_islanding &&
           machine_can_hold_island(estimate, index);
}

bool machine_is_last_former(const struct state_estimate *estimate, const struct orders *orders, int index)
{
    const struct site *site = estimate->site;
    if (!machine_is_running(&estimate->machines[index]) || !machine_can_hold_island(estimate, index))
        return false;

    for (int i = 0; i < site->machine_count; i++) {
        if (i == index || machine_main_carrier(site, i, 0) != machine_main_carrier(site, index, 0))
            continue;
        if (orders->machines[i].run && is_proven(estimate, i) && machine_can_hold_island(estimate, i))
            return false;
    }
    return true;
}
