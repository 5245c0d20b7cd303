#include "tools/sim/devices.h"

#include <math.h>

#include "common/number.h"
#include "tools/sim/sunspec.h"

struct sim_devices devices_create(const struct site *site, int64_t start_ms, uint64_t seed)
{
    struct sim_devices all = {.site = site, .plant = plant_create(site, start_ms, seed), .random = {seed}};
    all.devices = ARENA_ARRAY(&all.arena, struct sim_device, site->device_count);
    all.points = ARENA_ARRAY(&all.arena, struct sim_point, site->point_count);
    for (int i = 0; i < site->device_count; i++)
        all.devices[i] = (struct sim_device){
            .written_ms = FOREVER_MS,
            .sunspec = site->devices[i].sunspec ? sim_sunspec_create(&all.arena, site, i) : NULL};
    return all;
}

void devices_release(struct sim_devices *all)
{
    plant_destroy(all->plant);
    arena_release(&all->arena);
}

static void forget_setpoints(struct sim_devices *all, int device)
{
    const struct site *site = all->site;
    for (const struct storage *storage = site->storages; storage < site->storages + site->storage_count; storage++)
        if (storage->io.setpoint != NO_POINT && site->points[storage->io.setpoint].device == device)
            plant_write(all->plant, storage->io.setpoint, 0);
    for (const struct renewable *source = site->renewables; source < site->renewables + site->renewable_count;
         source++)
        if (source->io.limit != NO_POINT && site->points[source->io.limit].device == device)
            plant_write(all->plant, source->io.limit, fmin(source->max_power_kw, 1e6));
    if (all->devices[device].sunspec)
        sim_sunspec_revert(all->devices[device].sunspec);
    all->devices[device].written_ms = FOREVER_MS;
}

/* A device with a timer's register goes by what was written there. */
static int64_t revert_at_ms(struct sim_devices *all, int index)
{
    const struct device *device = &all->site->devices[index];
    int64_t after_ms = device->io.revert == NO_POINT
                           ? device->revert_ms
                           : (int64_t)(SECOND_MS * plant_read(all->plant, device->io.revert));
    if (all->devices[index].sunspec)
        after_ms = sim_sunspec_revert_ms(all->devices[index].sunspec);
    return after_ms > 0 ? all->devices[index].written_ms + after_ms : FOREVER_MS;
}

static void advance_counting(struct sim_devices *all, int64_t to_ms)
{
    double hours = hours_of(max_i64(0, to_ms - plant_audit(all->plant)->to_ms));
    for (int i = 0; i < all->site->point_count && hours > 0; i++)
        if (all->site->points[i].counter)
            all->points[i].counter_kwh +=
                hours * fmax(0, plant_read(all->plant, i) * copysign(1, all->site->points[i].scale));
    plant_advance(all->plant, to_ms);
}

void devices_advance(struct sim_devices *all, int64_t to_ms)
{
    for (int i = 0; i < all->site->device_count; i++) {
        int64_t revert_ms = revert_at_ms(all, i);
        if (revert_ms > to_ms)
            continue;
        advance_counting(all, revert_ms);
        forget_setpoints(all, i);
    }
    advance_counting(all, to_ms);
}

void devices_fault(struct sim_devices *all, int device, enum device_fault fault)
{
    for (int i = 0; i < all->site->point_count; i++)
        if (all->site->points[i].device == device) {
            devices_value(all, i);
            all->points[i].counter_kwh *= fault != DEVICE_RESTART;
        }
    if (fault == DEVICE_RESTART)
        forget_setpoints(all, device);
    all->devices[device].fault = fault == DEVICE_RESTART ? DEVICE_SOUND : fault;
}

double devices_value(struct sim_devices *all, int point)
{
    const struct point *format = &all->site->points[point];
    enum device_fault fault = format->written ? DEVICE_SOUND : all->devices[format->device].fault;
    double *shown = &all->points[point].shown;
    if (fault == DEVICE_FROZEN || fault == DEVICE_NO_VALUE)
        return fault == DEVICE_FROZEN || format->type == TYPE_BIT ? *shown : NAN;
    if (point == all->site->devices[format->device].io.alive)
        return *shown = fmod(*shown + 1, format->type == TYPE_BIT ? 2 : 30000);
    return *shown = format->counter ? copysign(all->points[point].counter_kwh, format->scale)
                                    : plant_read(all->plant, point);
}

uint16_t devices_factor(double largest_raw)
{
    return (uint16_t)(int)clamp(ceil(log10(fmax(fabs(largest_raw), 1) / 30000)), -2, 10);
}

void devices_encode(const struct point *point, double value, uint16_t factor, uint16_t *registers)
{
    if (isnan(value))
        codec_put_bits(point, point->no_value_count ? point->no_values[0] : UINT64_MAX, registers);
    else if (point->counter && point->type < TYPE_F32)
        codec_put_bits(point, (uint64_t)fabs(value / point->scale / codec_factor(factor)), registers);
    else
        codec_encode(point, value, factor, registers);
}

void devices_note_write(struct sim_devices *all, int device)
{
    if (all->audit_from_first_write && !all->written)
        plant_restart_audit(all->plant);
    all->written = true;
    all->devices[device].written_ms = plant_audit(all->plant)->to_ms;
}
