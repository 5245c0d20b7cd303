#include "tools/probe/point_carriers.h"

static void mark(int *carriers, int point, int carrier)
{
    if (point != NO_POINT)
        carriers[point] = carrier;
}

/* Each part counts with the carriers of its first mode. */
static void mark_machine(int *carriers, const struct unit *unit, const struct machine *machine)
{
    mark(carriers, machine->limit, unit_main_carrier(unit));
    for (int i = 0; i < machine->flow_meter_count; i++)
        mark(carriers, machine->flow_meters[i].point, machine->flow_meters[i].carrier);

    for (int i = 0; i < unit->part_count; i++) {
        const struct curve *curve = &unit->parts[i].modes[0].curve;
        const struct part_io *io = &machine->parts[i];

        mark(carriers, io->output, curve->carriers[0]);
        mark(carriers, io->setpoint, curve->carriers[0]);
        if (curve->second == NO_FLOW)
            continue;

        mark(carriers, io->second_output, curve->carriers[curve->second]);
        mark(carriers, io->second_setpoint, curve->carriers[curve->second]);
    }
}

int *point_carriers(const struct site *site)
{
    int *carriers = NEW_ARRAY(int, site->point_count);
    for (int i = 0; i < site->point_count; i++)
        carriers[i] = NOT_A_POWER;

    for (int i = 0; i < site->network_count; i++)
        mark(carriers, site->networks[i].io.power, site->networks[i].carrier);
    for (int i = 0; i < site->load_count; i++)
        mark(carriers, site->loads[i].io.power, site->loads[i].carrier);

    for (int i = 0; i < site->renewable_count; i++) {
        const struct renewable *renewable = &site->renewables[i];
        mark(carriers, renewable->io.power, renewable->carrier);
        mark(carriers, renewable->io.limit, renewable->carrier);
    }

    for (int i = 0; i < site->storage_count; i++) {
        const struct storage *storage = &site->storages[i];
        mark(carriers, storage->io.power, storage->carrier);
        mark(carriers, storage->io.setpoint, storage->carrier);
        mark(carriers, storage->io.max_charge, storage->carrier);
        mark(carriers, storage->io.max_discharge, storage->carrier);
    }

    for (int i = 0; i < site->machine_count; i++)
        mark_machine(carriers, site_unit_of(site, i), &site->machines[i]);
    return carriers;
}
