#include "config/wiring.h"

#include "common/number.h"

/* The energy balance can estimate one load of each carrier. Every other load needs a meter. */
static void check_loads(const struct site *site, struct diagnostics *errors)
{
    const struct load *unmetered[SITE_MAX_CARRIERS] = {0};

    for (int i = 0; i < site->load_count; i++) {
        const struct load *load = &site->loads[i];
        if (load->io.power != NO_POINT)
            continue;

        const struct load *other = unmetered[load->carrier];
        if (other) {
            diagnostics_add(
                errors, site->path, load->line,
                "%s: it needs io.power, since the balance can give only one load of %s, and %s has none",
                load->name, site->carriers[load->carrier].name, other->name);
        }
        unmetered[load->carrier] = load;
    }
}

/* The key of the first written point that a part needs and lacks, or NULL. */
static const char *missing_command(const struct part *part, const struct part_io *io)
{
    bool has_modes = part->mode_count > 1;
    bool output_varies = has_modes || part->modes[0].curve.point_count > 1;

    if (output_varies && io->setpoint == NO_POINT)
        return "setpoint";
    if (part_has_second(part) && io->second_setpoint == NO_POINT)
        return "second_setpoint";
    if (has_modes && io->mode == NO_POINT)
        return "mode";
    return NULL;
}

/* If it can, its output does not tell whether it runs. */
static bool can_run_at_no_output(const struct unit *unit)
{
    const struct part *main_part = &unit->parts[0];
    struct curve_points points = curve_table(&main_part->modes[0].curve, 0);

    return curve_min_kw(&points, 0) <= RUNNING_SHARE * part_rating_kw(main_part, false);
}

static void check_machine(const struct site *site, const struct machine *machine, struct diagnostics *errors)
{
    const struct unit *unit = &site->units[machine->unit];
    if (unit->passive)
        return;

    bool has_feedback = machine->running != NO_POINT || machine->parts[0].output != NO_POINT;
    if (machine->run == NO_POINT || !has_feedback) {
        diagnostics_add(errors, site->path, unit->line,
                        "%s: to be controlled it needs io with run, and with running or output", machine->name);
        return;
    }

    if (machine->running == NO_POINT && can_run_at_no_output(unit)) {
        diagnostics_add(errors, site->path, unit->line,
                        "%s: it can run at no output, so its io needs a running point", machine->name);
    }

    if (unit->self_regulating)
        return;

    for (int i = 0; i < unit->part_count; i++) {
        const struct part *part = &unit->parts[i];
        const char *missing = missing_command(part, &machine->parts[i]);
        if (!missing)
            continue;

        if (part->name) {
            diagnostics_add(errors, site->path, unit->line, "%s: its io needs a %s point for %s", machine->name,
                            missing, part->name);
        } else {
            diagnostics_add(errors, site->path, unit->line, "%s: its io needs a %s point", machine->name, missing);
        }
    }
}

static bool has_level_point(const struct storage *storage)
{
    return storage->io.soc != NO_POINT || storage->thermometers.count > 0;
}

static void check_storage(const struct site *site, const struct storage *storage, struct diagnostics *errors)
{
    if (storage->passive && !has_level_point(storage))
        diagnostics_add(errors, site->path, storage->line, "%s: it needs io with soc or temperatures",
                        storage->name);

    bool is_controllable = has_level_point(storage) && storage->io.setpoint != NO_POINT;
    if (!storage->passive && !is_controllable) {
        diagnostics_add(errors, site->path, storage->line, "%s: to be controlled it needs io with soc and setpoint",
                        storage->name);
    }
}

static bool lacks_header_point(const struct carrier *carrier)
{
    return carrier->supply.given && carrier->supply.point == NO_POINT;
}

void wiring_check(const struct site *site, struct diagnostics *errors)
{
    check_loads(site, errors);

    for (int i = 0; i < site->machine_count; i++)
        check_machine(site, &site->machines[i], errors);

    for (int i = 0; i < site->storage_count; i++)
        check_storage(site, &site->storages[i], errors);

    for (int i = 0; i < site->carrier_count; i++) {
        const struct carrier *carrier = &site->carriers[i];
        if (lacks_header_point(carrier))
            diagnostics_add(errors, site->path, carrier->supply.line, "%s: its supply needs io.value",
                            carrier->name);
    }

    for (int i = 0; i < site->renewable_count; i++) {
        const struct renewable *renewable = &site->renewables[i];
        if (renewable->io.power == NO_POINT)
            diagnostics_add(errors, site->path, renewable->line, "%s: it needs io.power", renewable->name);
    }
}

/* The simulated device's register map, while it is built. Every point is a 32-bit float. */
struct rig {
    struct site *site;
    int next_input;
    int next_holding;
};

/* Adds a point at `*next_address`, and moves that on. Returns the point's index. */
static int add_point(struct site *site, const char *name, enum register_table table, int *next_address)
{
    struct point point = {
        .name = name,
        .device = site->device_count, /* The rig is added last. */
        .written = table == TABLE_HOLDING,
        .scale = 1,
        .modbus = {.table = table, .address = *next_address, .type = TYPE_F32},
    };
    *next_address += register_count(&point.modbus);

    *ARENA_APPEND(&site->arena, site->points, site->point_count) = point;
    return site->point_count - 1;
}

static int add_reading(struct rig *rig, const char *section, const char *asset, const char *key)
{
    const char *name = arena_printf(&rig->site->arena, "%s.%s.%s", section, asset, key);
    return add_point(rig->site, name, TABLE_INPUT, &rig->next_input);
}

static int add_command(struct rig *rig, const char *section, const char *asset, const char *key)
{
    const char *name = arena_printf(&rig->site->arena, "%s.%s.%s", section, asset, key);
    return add_point(rig->site, name, TABLE_HOLDING, &rig->next_holding);
}

static void wire_meters(struct rig *rig)
{
    struct site *site = rig->site;

    for (int i = 0; i < site->network_count; i++)
        site->networks[i].io.power = add_reading(rig, "networks", site->networks[i].name, "power");
    for (int i = 0; i < site->load_count; i++)
        site->loads[i].io.power = add_reading(rig, "loads", site->loads[i].name, "power");
}

static void wire_renewable(struct rig *rig, struct renewable *renewable)
{
    if (renewable->io.power != NO_POINT || renewable->io.limit != NO_POINT)
        return;

    renewable->io.power = add_reading(rig, "renewables", renewable->name, "power");
    if (renewable->curtailable)
        renewable->io.limit = add_command(rig, "renewables", renewable->name, "limit");
}

static void wire_part(struct rig *rig, const char *machine_name, const struct part *part, struct part_io *io)
{
    const char *name = machine_name;
    if (part->name)
        name = arena_printf(&rig->site->arena, "%s.%s", machine_name, part->name);

    io->output = add_reading(rig, "units", name, "output");
    io->setpoint = add_command(rig, "units", name, "setpoint");
    if (part_has_second(part)) {
        io->second_output = add_reading(rig, "units", name, "second_output");
        io->second_setpoint = add_command(rig, "units", name, "second_setpoint");
    }
    if (part->mode_count > 1)
        io->mode = add_command(rig, "units", name, "mode");
}

static void wire_machine(struct rig *rig, struct machine *machine)
{
    bool has_points = machine->run != NO_POINT || machine->running != NO_POINT ||
                      machine->parts[0].output != NO_POINT || machine->parts[0].setpoint != NO_POINT;
    if (has_points)
        return;

    const struct unit *unit = &rig->site->units[machine->unit];
    const char *name = arena_printf(&rig->site->arena, "%s.%d", unit->name, machine->number + 1);
    if (unit->passive) {
        /* As with other meters, a site that lists devices is meant to have only those that it names. */
        if (rig->site->device_count == 0)
            machine->parts[0].output = add_reading(rig, "units", name, "output");
        return;
    }

    machine->running = add_reading(rig, "units", name, "running");
    if (unit->self_regulating) {
        machine->parts[0].output = add_reading(rig, "units", name, "output");
    } else {
        for (int i = 0; i < unit->part_count; i++)
            wire_part(rig, name, &unit->parts[i], &machine->parts[i]);
    }

    /* Points are written in their order, and the start must follow the setpoints. */
    machine->run = add_command(rig, "units", name, "run");
}

/* A machine whose output is on the rig gets a meter on each of its other flows. */
static void wire_flow_meters(struct rig *rig, struct machine *machine)
{
    struct site *site = rig->site;
    const struct unit *unit = &site->units[machine->unit];
    int output = machine->parts[0].output;
    if (output == NO_POINT || site->points[output].device != site->device_count || machine->flow_meter_count > 0)
        return;

    for (int carrier = 0; carrier < site->carrier_count; carrier++) {
        bool consumes = unit_flow_rating_kw(unit, carrier, false) > 0;
        if (!consumes && !unit_has_by_product(unit, carrier))
            continue;

        const char *direction = consumes ? "consumes" : "produces";
        const char *name = arena_printf(&site->arena, "%s.%d.%s", unit->name, machine->number + 1, direction);
        int point = add_reading(rig, "units", name, site->carriers[carrier].name);
        site->points[point].watched_only = true;
        site->points[point].meters_flow = true;

        struct flow_meter meter = {.carrier = carrier, .point = point, .produces = !consumes};
        *ARENA_APPEND(&site->arena, machine->flow_meters, machine->flow_meter_count) = meter;
    }
}

static void wire_storage(struct rig *rig, struct storage *storage)
{
    if (has_level_point(storage) || storage->io.setpoint != NO_POINT)
        return;

    storage->io.soc = add_reading(rig, "storages", storage->name, "soc");
    storage->io.power = add_reading(rig, "storages", storage->name, "power");
    if (!storage->passive)
        storage->io.setpoint = add_command(rig, "storages", storage->name, "setpoint");
}

static void wire_header(struct rig *rig, struct carrier *carrier)
{
    if (lacks_header_point(carrier))
        carrier->supply.point = add_reading(rig, "carriers", carrier->name, "supply.value");
}

static void add_rig_device(struct site *site)
{
    struct device rig = {
        .name = "rig",
        .protocol = PROTOCOL_MODBUS,
        .host = "127.0.0.1",
        .timeout_ms = 500,
        .io = {.alive = NO_POINT, .heartbeat = NO_POINT, .revert = NO_POINT, .enable = NO_POINT},
        .modbus = {.unit_id = 1, .max_registers = MAX_REQUEST_REGISTERS},
    };
    *ARENA_APPEND(&site->arena, site->devices, site->device_count) = rig;
}

void wiring_complete(struct site *site)
{
    struct rig rig = {.site = site};
    int points_before = site->point_count;

    /* If the site lists devices, a network or load that has no meter is meant to have none. */
    if (site->device_count == 0)
        wire_meters(&rig);
    for (int i = 0; i < site->renewable_count; i++)
        wire_renewable(&rig, &site->renewables[i]);
    for (int i = 0; i < site->machine_count; i++)
        wire_machine(&rig, &site->machines[i]);
    for (int i = 0; i < site->storage_count; i++)
        wire_storage(&rig, &site->storages[i]);
    for (int i = 0; i < site->carrier_count; i++)
        wire_header(&rig, &site->carriers[i]);

    /* These come last, so that the other points have the addresses that release 1.0.0 gave them. */
    for (int i = 0; i < site->machine_count; i++)
        wire_flow_meters(&rig, &site->machines[i]);

    if (site->point_count > points_before)
        add_rig_device(site);
}

static void move_to_registers(struct site *site, int device)
{
    int next_input = 0;

    for (int i = 0; i < site->point_count; i++) {
        struct point *point = &site->points[i];
        if (point->device != device)
            continue;

        point->protocol = PROTOCOL_MODBUS;
        point->mqtt = (struct mqtt_point){0};
        point->modbus = (struct modbus_point){.table = TABLE_INPUT, .address = next_input, .type = TYPE_F64};
        next_input += register_count(&point->modbus);
    }
}

void wiring_replace_topics(struct site *site, const bool *real)
{
    for (int i = 0; i < site->device_count; i++) {
        struct device *device = &site->devices[i];
        if (device->protocol != PROTOCOL_MQTT || (real && real[i]))
            continue;

        /* No other device can have this address, so it gets an endpoint of its own. */
        device->protocol = PROTOCOL_MODBUS;
        device->host = arena_printf(&site->arena, "topics of %s", device->name);
        device->modbus = (struct modbus_device){.unit_id = 1, .max_registers = MAX_REQUEST_REGISTERS};
        move_to_registers(site, i);
    }
}

/* The fewest control periods that each timeout must span, so that one late period does not trip it. */
enum {
    MIN_STALE_PERIODS = 3,
    MIN_FROZEN_PERIODS = 3,
    MIN_START_PERIODS = 3,
    MIN_FOLLOW_PERIODS = 5,
    MIN_REVERT_PERIODS = 6,
};

/* A time of zero is switched off, and stays so. */
static void lengthen(int64_t *time_ms, int64_t least_ms)
{
    if (*time_ms != 0)
        *time_ms = max_i64(*time_ms, least_ms);
}

void site_lengthen_period(struct site *site, int64_t period_ms)
{
    struct control_settings *control = &site->control;
    if (period_ms <= control->period_ms)
        return;

    control->period_ms = period_ms;
    lengthen(&control->replan_ms, period_ms);
    lengthen(&control->stale_after_ms, MIN_STALE_PERIODS * period_ms);
    lengthen(&control->start_timeout_ms, MIN_START_PERIODS * period_ms);
    lengthen(&control->follow_timeout_ms, MIN_FOLLOW_PERIODS * period_ms);

    for (int i = 0; i < site->device_count; i++)
        lengthen(&site->devices[i].revert_ms, MIN_REVERT_PERIODS * period_ms);
    for (int i = 0; i < site->point_count; i++)
        lengthen(&site->points[i].frozen_after_ms, MIN_FROZEN_PERIODS * period_ms);
}
