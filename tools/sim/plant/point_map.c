#include "tools/sim/plant/point_map.h"

#include "config/point_parts.h"

double sim_point_resolution(const struct site *site, int point)
{
    if (point == NO_POINT)
        return 0;

    const struct point *format = &site->points[point];
    if (point_has_parts(format)) {
        double resolution = 0;
        for (int part = point - format->part_count; part < point; part++)
            resolution += site->points[part].state_count > 0 ? 0 : sim_point_resolution(site, part);
        return resolution;
    }

    bool is_float = format->mqtt.topic || format->modbus.type == TYPE_F32 || format->modbus.type == TYPE_F64;
    if (format->protocol == PROTOCOL_BACNET)
        is_float = object_kind_of(format->bacnet.object.type)->form == FORM_ANALOG;
    return is_float ? 0 : fabs(format->scale);
}

static struct point_binding status(const bool *flag)
{
    return (struct point_binding){.kind = BINDING_STATUS, .status = flag};
}

static struct point_binding power_meter(double *power_kw, const struct imperfections *asset)
{
    return (struct point_binding){.kind = BINDING_POWER_METER, .value = power_kw, .errors = &asset->meter};
}

static struct point_binding sensor(double *value, const struct meter_imperfections *errors)
{
    return (struct point_binding){.kind = BINDING_SENSOR, .value = value, .errors = errors};
}

static struct point_binding setting(double *value, double min_value, double max_value)
{
    return (struct point_binding){
        .kind = BINDING_SETTING, .value = value, .min_value = min_value, .max_value = max_value};
}

static struct point_binding part_setting(int machine, struct sim_part *part, double *value, double max_value)
{
    return (struct point_binding){
        .kind = BINDING_PART_SETTING, .value = value, .max_value = max_value, .machine = machine, .part = part};
}

static void bind_point(struct plant *plant, int point, struct point_binding binding)
{
    if (point != NO_POINT)
        plant->bindings[point] = binding;
}

static void bind_storage(struct plant *plant, int index)
{
    const struct storage *storage = &plant->site->storages[index];
    struct sim_storage *state = &plant->storages[index];
    const struct imperfections *errors = &plant->imperfections[SIM_STORAGE][index];
    struct point_binding level = {
        .kind = BINDING_LEVEL, .value = &plant->view.soc[index], .errors = &errors->soc_meter};

    bind_point(plant, storage->io.fault, status(&state->shows_fault));
    bind_point(plant, storage->io.local, status(&state->shows_local));
    bind_point(plant, storage->io.soc, level);
    bind_point(plant, storage->io.power, power_meter(&plant->view.storage_kw[index], errors));
    bind_point(plant, storage->io.max_charge, sensor(&state->max_charge_kw, NULL));
    bind_point(plant, storage->io.max_discharge, sensor(&state->max_discharge_kw, NULL));
    bind_point(plant, storage->io.setpoint,
               setting(&state->setpoint_kw, -storage->max_charge_kw, storage->max_discharge_kw));

    level.thermometers = &storage->thermometers;
    for (int i = 0; i < storage->thermometers.count; i++) {
        level.layer = i;
        bind_point(plant, storage->thermometers.points[i], level);
    }
}

static void bind_part(struct plant *plant, int machine, int part_index)
{
    const struct part_io *io = &plant->site->machines[machine].parts[part_index];
    struct sim_part *part = &plant->machines[machine].parts[part_index];
    int last_mode = site_unit_of(plant->site, machine)->parts[part_index].mode_count - 1;
    const struct imperfections *errors = &plant->imperfections[SIM_MACHINE][machine];

    bind_point(plant, io->output, power_meter(&part->output_kw, errors));
    bind_point(plant, io->second_output, power_meter(&part->second_output_kw, errors));
    bind_point(plant, io->setpoint, part_setting(machine, part, &part->setpoint_kw, part->rating_kw));
    bind_point(plant, io->second_setpoint,
               part_setting(machine, part, &part->second_setpoint_kw, part->second_rating_kw));
    bind_point(plant, io->mode, part_setting(machine, part, &part->mode, last_mode));
}

static void bind_machine(struct plant *plant, int index)
{
    const struct machine *machine = &plant->site->machines[index];
    struct sim_machine *state = &plant->machines[index];
    struct point_binding run_command = {
        .kind = BINDING_RUN_COMMAND, .value = &state->run_command, .max_value = 1, .machine = index};

    bind_point(plant, machine->running, status(&plant->view.running[index]));
    bind_point(plant, machine->fault, status(&state->shows_fault));
    bind_point(plant, machine->local, status(&state->shows_local));
    bind_point(plant, machine->run, run_command);

    /* The demand limit of a self-regulating machine takes the place of its setpoint. */
    bind_point(plant, machine->limit, part_setting(index, state->parts, &state->parts[0].setpoint_kw, INFINITY));

    for (int i = 0; i < site_unit_of(plant->site, index)->part_count; i++)
        bind_part(plant, index, i);

    const struct imperfections *errors = &plant->imperfections[SIM_MACHINE][index];
    for (int i = 0; i < machine->flow_meter_count; i++)
        bind_point(plant, machine->flow_meters[i].point, power_meter(&state->metered_kw[i], errors));
}

/* Flow meters are numbered after all other points, so that adding one changes no other meter's noise. */
static void number_streams(struct plant *plant)
{
    const struct site *site = plant->site;
    int next_stream = 0;

    for (int i = 0; i < site->point_count; i++) {
        if (site->points[i].meters_flow) {
            plant->bindings[i].stream = site->point_count + i;
        } else {
            plant->bindings[i].stream = next_stream;
            next_stream++;
        }
    }
}

void sim_point_map_init(struct plant *plant)
{
    const struct site *site = plant->site;
    plant->bindings = ARENA_ARRAY(&plant->arena, struct point_binding, site->point_count);

    /* A point that belongs to no asset, such as a device's heartbeat, simply holds what was written. */
    double *plain_values = ARENA_ARRAY(&plant->arena, double, site->point_count);
    for (int i = 0; i < site->point_count; i++)
        bind_point(plant, i, setting(&plain_values[i], -INFINITY, INFINITY));

    for (int i = 0; i < site->carrier_count; i++) {
        const struct supply_header *header = &site->carriers[i].supply;
        const struct meter_imperfections *errors = &plant->imperfections[SIM_CARRIER][i].meter;
        if (header->given)
            bind_point(plant, header->point, sensor(&plant->carriers[i].header_value, errors));
    }

    for (int i = 0; i < site->network_count; i++) {
        bind_point(plant, site->networks[i].io.power,
                   power_meter(&plant->view.network_kw[i], &plant->imperfections[SIM_NETWORK][i]));
        bind_point(plant, site->networks[i].io.connected, status(&plant->networks[i].connected));
    }

    for (int i = 0; i < site->load_count; i++) {
        bind_point(plant, site->loads[i].io.power,
                   power_meter(&plant->view.load_kw[i], &plant->imperfections[SIM_LOAD][i]));
        bind_point(plant, site->loads[i].io.shed, setting(&plant->loads[i].shed_command, 0, 1));
    }

    for (int i = 0; i < site->renewable_count; i++) {
        bind_point(plant, site->renewables[i].io.power,
                   power_meter(&plant->view.renewable_kw[i], &plant->imperfections[SIM_RENEWABLE][i]));
        bind_point(plant, site->renewables[i].io.limit, setting(&plant->renewables[i].limit_kw, 0, INFINITY));
    }

    for (int i = 0; i < site->storage_count; i++)
        bind_storage(plant, i);
    for (int i = 0; i < site->machine_count; i++)
        bind_machine(plant, i);

    number_streams(plant);
}
