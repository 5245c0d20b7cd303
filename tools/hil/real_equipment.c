#include "tools/hil/real_equipment.h"

#include <math.h>

#include "common/number.h"
#include "controller/assets/machine/machine.h"
#include "controller/assets/network/network.h"
#include "controller/assets/storage/storage.h"
#include "tools/sim/faults.h"

/* The simulator stops a machine that is given no power, so a running one gets at least this. */
#define MIN_RUNNING_KW 1e-3

struct mirror {
    const struct scenario *scenario;
    const struct site *site;
    const struct state_estimate *estimate;
    const struct reading *readings;
    struct plant *plant;
};

static bool is_real(const struct mirror *mirror, int point)
{
    return point != NO_POINT && mirror->scenario->real[mirror->site->points[point].device];
}

/* Returns NAN if the point is simulated, or has no value. */
static double real_reading(const struct mirror *mirror, int point)
{
    if (!is_real(mirror, point))
        return NAN;
    return mirror->readings[point].value;
}

/* A scale of 0 replaces the series by the measured power. */
static void mirror_series(const struct mirror *mirror, int quantity, int power_point)
{
    double power_kw = real_reading(mirror, power_point);
    if (!isnan(power_kw))
        plant_change_series(mirror->plant, quantity, 0, power_kw);
}

/* The simulated storage is held at the real one's power. Without a meter, that is taken to be its setpoint. */
static void mirror_storage(const struct mirror *mirror, int index)
{
    const struct storage *storage = &mirror->site->storages[index];
    double soc = real_reading(mirror, storage->io.soc);
    if (isnan(soc))
        return;

    double power_kw = real_reading(mirror, storage->io.power);
    if (isnan(power_kw))
        power_kw = mirror->estimate->storages[index].setpoint_kw;

    plant_set_soc(mirror->plant, index, clamp(soc, 0, 1));
    plant_fault_storage(mirror->plant, index, FAULT_STUCK, power_kw);
}

/* The simulated machine runs under local control, at the real one's output. */
static void mirror_machine(const struct mirror *mirror, int index)
{
    if (!is_real(mirror, mirror->site->machines[index].run))
        return;

    const struct machine_estimate *machine = &mirror->estimate->machines[index];
    double mirrored_kw = 0;
    if (machine_is_running(machine))
        mirrored_kw = fmax(MIN_RUNNING_KW, machine->measured[0].output_kw);

    plant_fault_machine(mirror->plant, index, FAULT_LOCAL, mirrored_kw);
}

static void mirror_network(const struct mirror *mirror, int index)
{
    double connected = real_reading(mirror, mirror->site->networks[index].io.connected);
    if (!isnan(connected))
        plant_connect(mirror->plant, index, !mirror->estimate->networks[index].open);
}

void real_equipment_mirror(const struct scenario *scenario, const struct core *core, const struct reading *readings,
                           struct plant *plant)
{
    const struct site *site = scenario->site;
    struct mirror mirror = {.scenario = scenario,
                            .site = site,
                            .estimate = core_status(core).estimate,
                            .readings = readings,
                            .plant = plant};

    for (int i = 0; i < site->load_count; i++)
        mirror_series(&mirror, i, site->loads[i].io.power);
    for (int i = 0; i < site->renewable_count; i++)
        mirror_series(&mirror, site->load_count + i, site->renewables[i].io.power);
    for (int i = 0; i < site->storage_count; i++)
        mirror_storage(&mirror, i);
    for (int i = 0; i < site->machine_count; i++)
        mirror_machine(&mirror, i);
    for (int i = 0; i < site->network_count; i++)
        mirror_network(&mirror, i);
}
