#include "tools/sim/devices.h"

#include <math.h>

#include "common/number.h"
#include "config/point_parts.h"
#include "tools/sim/modbus/sunspec_models.h"

/* The limit that releases a renewable without a rating, since a written value must be finite. */
#define NO_LIMIT_KW 1e6

/* A heartbeat counter wraps here, so that it fits a signed 16-bit register. */
enum { HEARTBEAT_MODULUS = 30000 };

/* The delay of a slow and of a late device, for each millisecond of its timeout. */
enum { SLOW_DELAY_US_PER_MS = 500, LATE_DELAY_US_PER_MS = 1500 };

static double open_limit_kw(const struct renewable *renewable)
{
    return fmin(renewable->max_power_kw, NO_LIMIT_KW);
}

static void set_own_value(struct sim_devices *sim, int point, double value)
{
    if (point == NO_POINT)
        return;

    /* Of a point with parts, a direction stays as it is. */
    const struct point *points = sim->site->points;
    for (int i = point - points[point].part_count; i <= point; i++) {
        bool is_direction =
            points[point].form == FORM_DIRECTED && &points[i] == &point_parts(&points[point])[PART_DIRECTION];
        if (sim->points[i].priorities && !is_direction)
            sim->points[i].priorities->own_value = value;
    }
}

/* Equipment under its own control idles its storages and opens its limits. It leaves its machines as they are. */
static void create_priority_arrays(struct sim_devices *sim)
{
    const struct site *site = sim->site;
    for (int i = 0; i < site->point_count; i++) {
        if (has_priorities(&site->points[i]))
            sim->points[i].priorities = priorities_create(&sim->arena, i);
    }

    for (int i = 0; i < site->storage_count; i++)
        set_own_value(sim, site->storages[i].io.setpoint, 0);
    for (int i = 0; i < site->renewable_count; i++)
        set_own_value(sim, site->renewables[i].io.limit, open_limit_kw(&site->renewables[i]));
    for (int i = 0; i < site->machine_count; i++)
        set_own_value(sim, site->machines[i].limit, part_rating_kw(&site_unit_of(site, i)->parts[0], false));
    for (int i = 0; i < site->load_count; i++)
        set_own_value(sim, site->loads[i].io.shed, 0);
    for (int i = 0; i < site->device_count; i++)
        set_own_value(sim, site->devices[i].io.enable, 0);
}

struct sim_devices devices_create(const struct site *site, int64_t start_ms, uint64_t seed)
{
    struct sim_devices sim = {.site = site, .plant = plant_create(site, start_ms, seed), .seed = seed};
    sim.devices = ARENA_ARRAY(&sim.arena, struct sim_device, site->device_count);
    sim.points = ARENA_ARRAY(&sim.arena, struct sim_point, site->point_count);

    for (int i = 0; i < site->device_count; i++) {
        sim.devices[i].timeout_ms = site->devices[i].timeout_ms;
        sim.devices[i].last_write_ms = FOREVER_MS;
        if (site->devices[i].modbus.sunspec)
            sim.devices[i].sunspec_registers = sim_sunspec_create(&sim.arena, site, i);
    }

    create_priority_arrays(&sim);
    return sim;
}

void devices_release(struct sim_devices *sim)
{
    plant_destroy(sim->plant);
    arena_release(&sim->arena);
}

static bool is_on_device(const struct site *site, int point, int device)
{
    return point != NO_POINT && site->points[point].device == device;
}

/* Idles the device's storages, and releases the limits of its renewables. */
static void revert_registers(struct sim_devices *sim, int index)
{
    const struct site *site = sim->site;

    for (int i = 0; i < site->storage_count; i++) {
        const struct storage *storage = &site->storages[i];
        if (is_on_device(site, storage->io.setpoint, index))
            plant_write(sim->plant, storage->io.setpoint, 0);
    }

    for (int i = 0; i < site->renewable_count; i++) {
        const struct renewable *renewable = &site->renewables[i];
        if (is_on_device(site, renewable->io.limit, index))
            plant_write(sim->plant, renewable->io.limit, open_limit_kw(renewable));
    }

    struct sim_device *device = &sim->devices[index];
    if (device->sunspec_registers)
        sim_sunspec_disable_controls(device->sunspec_registers);
}

/* No slot expires by itself. This is the logic that docs/chiller-plant.md asks of the device's program. */
static void empty_controller_slots(struct sim_devices *sim, int device)
{
    for (int i = 0; i < sim->site->point_count; i++) {
        const struct point *point = &sim->site->points[i];
        if (point->device == device && sim->points[i].priorities)
            priorities_put(sim->points[i].priorities, sim->site, sim->plant, point->bacnet.priority, NAN);
    }
}

static void revert_setpoints(struct sim_devices *sim, int device)
{
    if (sim->site->devices[device].protocol == PROTOCOL_BACNET)
        empty_controller_slots(sim, device);
    else
        revert_registers(sim, device);
    sim->devices[device].last_write_ms = FOREVER_MS;
}

/* When the device's revert timer runs out. A timeout that the controller has written replaces the site file's. */
static int64_t revert_time_ms(struct sim_devices *sim, int index)
{
    const struct device *device = &sim->site->devices[index];
    const struct sim_device *state = &sim->devices[index];

    int64_t timeout_ms = device->revert_ms;
    if (device->io.revert != NO_POINT)
        timeout_ms = (int64_t)(SECOND_MS * plant_read(sim->plant, device->io.revert));
    if (state->sunspec_registers)
        timeout_ms = sim_sunspec_revert_timeout_ms(state->sunspec_registers);

    if (timeout_ms <= 0)
        return FOREVER_MS;
    return state->last_write_ms + timeout_ms;
}

/* An energy counter counts one direction of flow only, which the sign of its scale selects. */
static void count_energy(struct sim_devices *sim, double hours)
{
    for (int i = 0; i < sim->site->point_count; i++) {
        const struct point *point = &sim->site->points[i];
        if (!point->counter)
            continue;

        double counted_kw = plant_read(sim->plant, i) * copysign(1, point->scale);
        sim->points[i].counter_kwh += hours * fmax(0, counted_kw);
    }
}

static void advance_plant(struct sim_devices *sim, int64_t to_ms)
{
    int64_t duration_ms = to_ms - plant_now_ms(sim->plant);
    if (duration_ms <= 0)
        return;

    count_energy(sim, hours_of(duration_ms));
    plant_advance(sim->plant, to_ms);
}

void devices_advance(struct sim_devices *sim, int64_t to_ms)
{
    for (int i = 0; i < sim->site->device_count; i++) {
        int64_t revert_ms = revert_time_ms(sim, i);
        if (revert_ms <= to_ms) {
            advance_plant(sim, revert_ms);
            revert_setpoints(sim, i);
        }
    }

    advance_plant(sim, to_ms);
}

static void restart_device(struct sim_devices *sim, int device)
{
    for (int i = 0; i < sim->site->point_count; i++) {
        if (!is_on_device(sim->site, i, device))
            continue;

        sim->points[i].counter_kwh = 0;
        if (sim->points[i].priorities)
            priorities_clear(sim->points[i].priorities, sim->site, sim->plant);
    }

    revert_setpoints(sim, device);
    sim->devices[device].fault = DEVICE_HEALTHY;
}

void devices_set_fault(struct sim_devices *sim, int device, enum device_fault fault)
{
    /* A device that freezes keeps the readings of this moment. */
    for (int i = 0; i < sim->site->point_count; i++) {
        if (is_on_device(sim->site, i, device))
            devices_read(sim, i);
    }

    if (fault == DEVICE_RESTART)
        restart_device(sim, device);
    else
        sim->devices[device].fault = fault;
}

int64_t devices_reply_delay_us(const struct sim_devices *sim, int device)
{
    int64_t timeout_ms = sim->devices[device].timeout_ms;

    if (sim->devices[device].fault == DEVICE_SLOW)
        return SLOW_DELAY_US_PER_MS * timeout_ms;
    if (sim->devices[device].fault == DEVICE_LATE)
        return LATE_DELAY_US_PER_MS * timeout_ms;
    return 0;
}

void devices_override(struct sim_devices *sim, int point, double value)
{
    double raw = isnan(value) ? NAN : point_encode(&sim->site->points[point], value, 1);
    priorities_put(sim->points[point].priorities, sim->site, sim->plant, BACNET_OPERATOR_PRIORITY, raw);
}

static double healthy_reading(struct sim_devices *sim, int index)
{
    const struct point *point = &sim->site->points[index];

    bool is_heartbeat = index == sim->site->devices[point->device].io.alive;
    if (is_heartbeat) {
        int modulus = point_is_binary(point) ? 2 : HEARTBEAT_MODULUS;
        return fmod(sim->points[index].last_shown + 1, modulus);
    }

    if (point->counter)
        return copysign(sim->points[index].counter_kwh, point->scale);
    return plant_read(sim->plant, index);
}

double devices_read(struct sim_devices *sim, int point)
{
    const struct point *format = &sim->site->points[point];
    struct sim_point *state = &sim->points[point];

    /* A fault affects readings only. A written point always shows the value in force. */
    enum device_fault fault = format->written ? DEVICE_HEALTHY : sim->devices[format->device].fault;
    if (fault == DEVICE_FROZEN)
        return state->last_shown;

    /* A single bit has no pattern for "no value". */
    if (fault == DEVICE_NO_VALUE)
        return point_is_binary(format) ? state->last_shown : NAN;

    state->last_shown = healthy_reading(sim, point);
    return state->last_shown;
}

void devices_note_write(struct sim_devices *sim, int device)
{
    if (sim->audit_from_first_write && !sim->written)
        plant_restart_audit(sim->plant);

    plant_end_local_controls(sim->plant);
    sim->written = true;
    sim->devices[device].last_write_ms = plant_now_ms(sim->plant);
}
