/* The points: what each one shows, and what writing it does. */
#include "tools/sim/plant/state.h"

double sim_resolution(const struct plant *plant, int point)
{
    if (point == NO_POINT)
        return 0;
    const struct point *format = &plant->site->points[point];
    return format->type == TYPE_F32 || format->type == TYPE_F64 ? 0 : fabs(format->scale);
}

static void attach(struct plant *plant, int point, struct sim_tap tap)
{
    if (point != NO_POINT)
        plant->taps[point] = tap;
}

static struct sim_tap power_meter(double *power_kw)
{
    return (struct sim_tap){.value = power_kw, .noisy = true};
}

static struct sim_tap setting(double *value, double lowest, double highest, int machine, struct sim_part *part)
{
    return (struct sim_tap){.value = value, .lowest = lowest, .highest = highest, .machine = machine, .part = part};
}

static void attach_machine(struct plant *plant, int index)
{
    const struct machine *machine = &plant->site->machines[index];
    const struct unit *unit = site_unit_of(plant->site, index);
    attach(plant, machine->running, (struct sim_tap){.state = &plant->view.running[index]});
    attach(plant, machine->fault, (struct sim_tap){.state = &plant->machines[index].faulty});
    attach(plant, machine->local, (struct sim_tap){.state = &plant->machines[index].local});
    attach(plant, machine->run, setting(&plant->machines[index].run, 0, 1, index, NULL));
    for (int i = 0; i < unit->part_count; i++) {
        const struct part_io *io = &machine->parts[i];
        struct sim_part *part = &plant->machines[index].parts[i];
        attach(plant, io->output, power_meter(&part->output_kw));
        attach(plant, io->second_output, power_meter(&part->second_kw));
        attach(plant, io->setpoint, setting(&part->setpoint_kw, 0, part->rating_kw, index, part));
        attach(plant, io->second_setpoint,
               setting(&part->second_setpoint_kw, 0, part->second_rating_kw, index, part));
        attach(plant, io->mode, setting(&part->mode, 0, unit->parts[i].mode_count - 1, index, part));
    }
}

void sim_taps_create(struct plant *plant)
{
    const struct site *site = plant->site;
    for (int i = 0; i < site->point_count; i++)
        attach(plant, i, setting(&plant->device_registers[i], -INFINITY, INFINITY, -1, NULL));
    for (int i = 0; i < site->network_count; i++) {
        attach(plant, site->networks[i].io.power, power_meter(&plant->view.network_kw[i]));
        attach(plant, site->networks[i].io.connected, (struct sim_tap){.state = &plant->networks[i].connected});
    }
    for (int i = 0; i < site->load_count; i++) {
        attach(plant, site->loads[i].io.power, power_meter(&plant->view.load_kw[i]));
        attach(plant, site->loads[i].io.shed, setting(&plant->shed[i], 0, 1, -1, NULL));
    }
    for (int i = 0; i < site->renewable_count; i++) {
        attach(plant, site->renewables[i].io.power, power_meter(&plant->view.renewable_kw[i]));
        attach(plant, site->renewables[i].io.limit, setting(&plant->renewables[i].limit_kw, 0, INFINITY, -1, NULL));
    }
    for (int i = 0; i < site->storage_count; i++) {
        const struct storage *storage = &site->storages[i];
        attach(plant, storage->io.fault, (struct sim_tap){.state = &plant->storages[i].faulty});
        attach(plant, storage->io.local, (struct sim_tap){.state = &plant->storages[i].local});
        attach(plant, storage->io.soc, (struct sim_tap){.value = &plant->view.soc[i]});
        attach(plant, storage->io.power, power_meter(&plant->view.storage_kw[i]));
        attach(
            plant, storage->io.setpoint,
            setting(&plant->storages[i].setpoint_kw, -storage->max_charge_kw, storage->max_discharge_kw, -1, NULL));
    }
    for (int i = 0; i < site->machine_count; i++)
        attach_machine(plant, i);
}

double plant_true_value(struct plant *plant, int point)
{
    const struct sim_tap *tap = &plant->taps[point];
    plant_view(plant);
    if (tap->state)
        return *tap->state;
    if (isfinite(*tap->value))
        return *tap->value;
    double lowest, wide_open;
    point_range(&plant->site->points[point], &lowest, &wide_open);
    return wide_open;
}

double plant_read(struct plant *plant, int point)
{
    double noise = plant->taps[point].noisy ? plant->site->simulation.noise * random_normal(&plant->random) : 0;
    return plant_true_value(plant, point) * (1 + noise);
}

static bool within_limits(const struct plant *plant, int point, double value)
{
    const struct sim_tap *tap = &plant->taps[point];
    /* A limit itself is rounded on its way into a register. */
    double rounding = sim_resolution(plant, point) / 2 + 1e-6 * fabs(value);
    return isfinite(value) && value >= tap->lowest - rounding && value <= tap->highest + rounding;
}

void plant_write(struct plant *plant, int point, double value)
{
    const struct sim_tap *tap = &plant->taps[point];
    if (!plant->site->points[point].written ||
        (tap->machine >= 0 && plant->machines[tap->machine].fault == FAULT_LOCAL))
        return;
    if (value != *tap->value && !within_limits(plant, point, value))
        sim_violation(plant, plant->view.now_ms, PLANT_SETPOINT, plant->site->points[point].name,
                      "%g was written; the equipment takes %g to %g", value, tap->lowest + 0.0, tap->highest);
    if (!isfinite(value))
        return;
    if (tap->part) {
        tap->part->commanded = true;
        tap->part->aimed &= value == *tap->value;
    }
    bool calls_machine = tap->machine >= 0 && !tap->part && value != 0 && *tap->value == 0;
    plant->view_current &= value == *tap->value;
    *tap->value = value;
    if (tap->machine < 0 || tap->part)
        return;
    /* A stop and a start at one instant are still a stop and a start. */
    sim_signals_refresh(plant);
    sim_machine_update(plant, tap->machine);
    struct sim_machine *machine = &plant->machines[tap->machine];
    if (calls_machine && machine->in_outage) {
        sim_violation(plant, plant->view.now_ms, PLANT_OUTAGE, plant->site->machines[tap->machine].name,
                      "told to run during its outage");
        machine->called_in_outage.reported = true;
    }
}
