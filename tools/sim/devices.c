#include "tools/sim/devices.h"

#include <math.h>

#include "common/number.h"
#include "tools/sim/modbus/sunspec_models.h"

/* The limit that releases a renewable without a rating, since a written value must be finite. */
#define NO_LIMIT_KW 1e6

/* A heartbeat counter wraps here, so that it fits a signed 16-bit register. */
enum { HEARTBEAT_MODULUS = 30000 };

struct sim_devices devices_create(const struct site *site, int64_t start_ms, uint64_t seed)
{
    struct sim_devices sim = {.site = site, .plant = plant_create(site, start_ms, seed), .seed = seed};
    sim.devices = ARENA_ARRAY(&sim.arena, struct sim_device, site->device_count);
    sim.points = ARENA_ARRAY(&sim.arena, struct sim_point, site->point_count);

    for (int i = 0; i < site->device_count; i++) {
        sim.devices[i].last_write_ms = FOREVER_MS;
        if (site->devices[i].modbus.sunspec)
            sim.devices[i].sunspec_registers = sim_sunspec_create(&sim.arena, site, i);
    }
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
static void revert_setpoints(struct sim_devices *sim, int index)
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
            plant_write(sim->plant, renewable->io.limit, fmin(renewable->max_power_kw, NO_LIMIT_KW));
    }

    struct sim_device *device = &sim->devices[index];
    if (device->sunspec_registers)
        sim_sunspec_disable_controls(device->sunspec_registers);
    device->last_write_ms = FOREVER_MS;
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
        if (is_on_device(sim->site, i, device))
            sim->points[i].counter_kwh = 0;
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

    sim->written = true;
    sim->devices[device].last_write_ms = plant_now_ms(sim->plant);
}
