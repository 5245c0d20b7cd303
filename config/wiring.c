#include "config/wiring.h"

#include "common/number.h"

#define SITE_ERROR(line, ...) diagnostics_add(errors, site->path, (line), __VA_ARGS__)

static void check_loads(const struct site *site, struct diagnostics *errors)
{
    const struct load *unmetered[SITE_MAX_CARRIERS] = {0};
    for (int i = 0; i < site->load_count; i++) {
        const struct load *load = &site->loads[i];
        if (load->io.power != NO_POINT)
            continue;
        if (unmetered[load->carrier])
            SITE_ERROR(load->line,
                       "%s: it needs io.power, since the balance can give only one load of %s, and %s has none",
                       load->name, site->carriers[load->carrier].name, unmetered[load->carrier]->name);
        unmetered[load->carrier] = load;
    }
}

static void check_machine(const struct site *site, const struct machine *machine, struct diagnostics *errors)
{
    const struct unit *unit = &site->units[machine->unit];
    if (machine->run == NO_POINT || (machine->running == NO_POINT && machine->parts[0].output == NO_POINT)) {
        SITE_ERROR(unit->line, "%s: to be controlled it needs io with run, and with running or output",
                   machine->name);
        return;
    }
    struct curve_points points = curve_table(&unit->parts[0].modes[0].curve, 0);
    if (machine->running == NO_POINT &&
        curve_min_kw(&points, 0) <= RUNNING_SHARE * part_rating_kw(&unit->parts[0], false))
        SITE_ERROR(unit->line, "%s: it can run at no output, so its io needs a running point", machine->name);
    for (int i = 0; i < unit->part_count; i++) {
        const struct part *part = &unit->parts[i];
        const struct part_io *io = &machine->parts[i];
        const char *lacking = NULL;
        if (io->setpoint == NO_POINT && (part->mode_count > 1 || part->modes[0].curve.point_count > 1))
            lacking = "setpoint";
        else if (io->second_setpoint == NO_POINT && part_has_second(part))
            lacking = "second_setpoint";
        else if (io->mode == NO_POINT && part->mode_count > 1)
            lacking = "mode";
        if (lacking)
            SITE_ERROR(unit->line, "%s: its io needs a %s point%s%s", machine->name, lacking,
                       part->name ? " for " : "", part->name ? part->name : "");
    }
}

void wiring_check(const struct site *site, struct diagnostics *errors)
{
    check_loads(site, errors);
    for (int i = 0; i < site->machine_count; i++)
        check_machine(site, &site->machines[i], errors);
    for (int i = 0; i < site->storage_count; i++) {
        const struct storage *storage = &site->storages[i];
        if (storage->io.soc == NO_POINT || storage->io.setpoint == NO_POINT)
            SITE_ERROR(storage->line, "%s: to be controlled it needs io with soc and setpoint", storage->name);
    }
    for (int i = 0; i < site->renewable_count; i++)
        if (site->renewables[i].io.power == NO_POINT)
            SITE_ERROR(site->renewables[i].line, "%s: it needs io.power", site->renewables[i].name);
}

struct rig {
    struct site *site;
    int next_address[2]; /* of readings, and of written points */
};

static int add_point(struct rig *rig, const char *section, const char *asset, const char *key, bool written)
{
    struct site *site = rig->site;
    *ARENA_APPEND(&site->arena, site->points, site->point_count) =
        (struct point){.name = arena_printf(&site->arena, "%s.%s.%s", section, asset, key),
                       .device = site->device_count,
                       .table = written ? TABLE_HOLDING : TABLE_INPUT,
                       .address = rig->next_address[written],
                       .type = TYPE_F32,
                       .scale = 1,
                       .written = written};
    rig->next_address[written] += 2;
    return site->point_count - 1;
}

static void wire_machine(struct rig *rig, struct machine *machine)
{
    struct arena *arena = &rig->site->arena;
    const struct unit *unit = &rig->site->units[machine->unit];
    const char *name = arena_printf(arena, "%s.%d", unit->name, machine->number + 1);
    machine->running = add_point(rig, "units", name, "running", false);
    for (int i = 0; i < unit->part_count; i++) {
        const struct part *part = &unit->parts[i];
        const char *part_name = part->name ? arena_printf(arena, "%s.%s", name, part->name) : name;
        struct part_io *io = &machine->parts[i];
        io->output = add_point(rig, "units", part_name, "output", false);
        io->setpoint = add_point(rig, "units", part_name, "setpoint", true);
        if (part_has_second(part)) {
            io->second_output = add_point(rig, "units", part_name, "second_output", false);
            io->second_setpoint = add_point(rig, "units", part_name, "second_setpoint", true);
        }
        if (part->mode_count > 1)
            io->mode = add_point(rig, "units", part_name, "mode", true);
    }
    machine->run = add_point(rig, "units", name, "run", true);
}

void wiring_complete(struct site *site)
{
    struct rig rig = {.site = site};
    int points_before = site->point_count;
    /* In a site that has devices, a network or load without a meter is so by design. */
    for (int i = 0; i < site->network_count && !site->device_count; i++)
        site->networks[i].io.power = add_point(&rig, "networks", site->networks[i].name, "power", false);
    for (int i = 0; i < site->load_count && !site->device_count; i++)
        site->loads[i].io.power = add_point(&rig, "loads", site->loads[i].name, "power", false);
    for (int i = 0; i < site->renewable_count; i++) {
        struct renewable *renewable = &site->renewables[i];
        if (renewable->io.power != NO_POINT || renewable->io.limit != NO_POINT)
            continue;
        renewable->io.power = add_point(&rig, "renewables", renewable->name, "power", false);
        if (renewable->curtailable)
            renewable->io.limit = add_point(&rig, "renewables", renewable->name, "limit", true);
    }
    for (int i = 0; i < site->machine_count; i++)
        if (site->machines[i].run == NO_POINT && site->machines[i].running == NO_POINT &&
            site->machines[i].parts[0].output == NO_POINT && site->machines[i].parts[0].setpoint == NO_POINT)
            wire_machine(&rig, &site->machines[i]);
    for (int i = 0; i < site->storage_count; i++) {
        struct storage *storage = &site->storages[i];
        if (storage->io.soc != NO_POINT || storage->io.setpoint != NO_POINT)
            continue;
        storage->io.soc = add_point(&rig, "storages", storage->name, "soc", false);
        storage->io.power = add_point(&rig, "storages", storage->name, "power", false);
        storage->io.setpoint = add_point(&rig, "storages", storage->name, "setpoint", true);
    }
    if (site->point_count > points_before)
        *ARENA_APPEND(&site->arena, site->devices, site->device_count) =
            (struct device){.name = "rig",
                            .host = "127.0.0.1",
                            .unit_id = 1,
                            .timeout_ms = 500,
                            .max_registers = 125,
                            .io = {NO_POINT, NO_POINT, NO_POINT, NO_POINT}};
}

static void lengthen(int64_t *time_ms, int64_t least_ms)
{
    *time_ms = *time_ms ? max_i64(*time_ms, least_ms) : 0;
}

void site_lengthen_period(struct site *site, int64_t period_ms)
{
    struct control_settings *control = &site->control;
    if (period_ms <= control->period_ms)
        return;
    control->period_ms = period_ms;
    lengthen(&control->replan_ms, period_ms);
    lengthen(&control->stale_after_ms, 3 * period_ms);
    lengthen(&control->start_timeout_ms, 3 * period_ms);
    lengthen(&control->follow_timeout_ms, 5 * period_ms);
    for (int i = 0; i < site->device_count; i++)
        lengthen(&site->devices[i].revert_ms, 6 * period_ms);
    for (int i = 0; i < site->point_count; i++)
        lengthen(&site->points[i].frozen_after_ms, 3 * period_ms);
}
