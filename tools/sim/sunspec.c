#include "tools/sim/sunspec.h"

#include <math.h>
#include <string.h>

#include "common/number.h"

enum { BASE = 40000, MAX_REGISTERS = 640, END_ID = 0xFFFF, NOT_IMPLEMENTED = 0x8000 };

/* A model's body, or NULL. With END_ID, where the next model's would begin. */
static uint16_t *body(uint16_t *registers, int id)
{
    uint16_t *header = registers + 2;
    while (header[0] != id && header[0] != END_ID)
        header += 2 + header[1];
    return header[0] == id ? header + 2 : NULL;
}

static uint16_t *add_model(uint16_t *registers, int id, int length)
{
    uint16_t *added = body(registers, END_ID);
    added[-2] = (uint16_t)id;
    added[-1] = (uint16_t)length;
    added[length] = END_ID;
    return added;
}

static void put_text(uint16_t *registers, const char *text, size_t most_bytes)
{
    for (size_t i = 0; i < most_bytes && text[i]; i++)
        registers[i / 2] |= (uint16_t)((unsigned char)text[i] << (i % 2 ? 0 : 8));
}

static void put_scaled(uint16_t *model, int offset, int factor_offset, double value)
{
    model[factor_offset] = isnan(value) ? 0 : devices_factor(value);
    model[offset] =
        isnan(value) ? NOT_IMPLEMENTED : (uint16_t)(int)round(value / codec_factor(model[factor_offset]));
}

static int point_with_role(const struct site *site, int device, enum point_role role)
{
    for (int i = 0; i < site->point_count; i++)
        if (site->points[i].device == device && site->points[i].role == role)
            return i;
    return NO_POINT;
}

static bool belongs(const struct site *site, int point, int device)
{
    return point != NO_POINT && site->points[point].device == device && site->points[point].role;
}

static double rating_kw(const struct renewable *renewable)
{
    const struct series *column = renewable->power.column;
    double most_kw = fmax(1, renewable->power.offset);
    for (int row = 0; column && row < column->count; row++)
        most_kw = fmax(most_kw, column->values[row] * renewable->power.scale + renewable->power.offset);
    return isfinite(renewable->max_power_kw) ? renewable->max_power_kw : most_kw;
}

uint16_t *sim_sunspec_create(struct arena *arena, const struct site *site, int device)
{
    uint16_t *registers = ARENA_ARRAY(arena, uint16_t, MAX_REGISTERS);
    put_text(registers, "SunS", 4);
    registers[2] = END_ID;
    uint16_t *common = add_model(registers, 1, 66);
    put_text(common, "rhems simulator", 32);
    put_text(common + 16, site->devices[device].name, 32);
    put_text(common + 40, RHEMS_VERSION, 16);
    if (point_with_role(site, device, ROLE_METER_POWER) != NO_POINT)
        add_model(registers, 203, 105);
    for (const struct renewable *source = site->renewables; source < site->renewables + site->renewable_count;
         source++)
        if (belongs(site, source->io.power, device) || belongs(site, source->io.limit, device)) {
            add_model(registers, 103, 50)[36] = 4;
            put_scaled(add_model(registers, 120, 26), 1, 2, 1000 * rating_kw(source));
            put_scaled(add_model(registers, 121, 30), 0, 20, 1000 * rating_kw(source));
            add_model(registers, 123, 24)[21] = (uint16_t)-2;
            return registers;
        }
    for (const struct storage *storage = site->storages; storage < site->storages + site->storage_count; storage++)
        if (belongs(site, storage->io.soc, device) || belongs(site, storage->io.setpoint, device)) {
            add_model(registers, 701, 153);
            put_scaled(add_model(registers, 702, 50), 0, 43, 1000 * storage->max_discharge_kw);
            add_model(registers, 704, 65);
            put_scaled(add_model(registers, 713, 7), 0, 5, 1000 * storage->capacity_kwh);
            add_model(registers, 802, 62)[9] = UINT16_MAX;
            return registers;
        }
    return registers;
}

static double role_value(struct sim_devices *all, int device, enum point_role role)
{
    int point = point_with_role(all->site, device, role);
    return point == NO_POINT ? NAN : devices_value(all, point);
}

bool sim_sunspec_read(struct sim_devices *all, int device, int address, int count, uint16_t *values)
{
    uint16_t *registers = all->devices[device].sunspec, *model;
    if (address < BASE || address + count > BASE + (body(registers, END_ID) - registers))
        return false;
    if ((model = body(registers, 203)))
        put_scaled(model, 16, 20,
                   1000 * all->site->devices[device].meter_sign * role_value(all, device, ROLE_METER_POWER));
    if ((model = body(registers, 103)))
        put_scaled(model, 12, 13, 1000 * role_value(all, device, ROLE_SOURCE_POWER));
    if ((model = body(registers, 701))) {
        double power_w = 1000 * role_value(all, device, ROLE_STORAGE_POWER),
               soc = role_value(all, device, ROLE_SOC);
        put_scaled(model, 8, 114, power_w);
        put_scaled(body(registers, 802), 45, 61, all->site->devices[device].battery_sign < 0 ? -power_w : power_w);
        body(registers, 713)[2] = isnan(soc) ? UINT16_MAX : (uint16_t)round(10000 * soc);
        body(registers, 713)[6] = (uint16_t)-2;
    }
    memcpy(values, registers + address - BASE, (size_t)count * sizeof *values);
    return true;
}

bool sim_sunspec_write(struct sim_devices *all, int device, int address, int count, const uint16_t *values)
{
    uint16_t *registers = all->devices[device].sunspec, *limits = body(registers, 123),
             *controls = body(registers, 704);
    uint16_t *model = limits ? limits : controls;
    int offset = model ? address - BASE - (int)(model - registers) : -1;
    int point = point_with_role(all->site, device, limits ? ROLE_LIMIT : ROLE_STORAGE_SETPOINT);
    if (offset < 0 || offset + count > (limits ? 21 : 51) || point == NO_POINT)
        return false;
    devices_note_write(all, device);
    memcpy(model + offset, values, (size_t)count * sizeof *values);
    if (limits) {
        const uint16_t *settings = body(registers, 121);
        double most_kw = settings[0] * codec_factor(settings[20]) / 1000;
        plant_write(all->plant, point, limits[7] ? most_kw * limits[3] / 10000 : 2 * most_kw);
    } else {
        plant_write(all->plant, point,
                    controls[20] && controls[21] ? (int32_t)((uint32_t)controls[22] << 16 | controls[23]) / 1000.0
                                                 : 0);
    }
    return true;
}

int64_t sim_sunspec_revert_ms(uint16_t *registers)
{
    const uint16_t *limits = body(registers, 123), *controls = body(registers, 704);
    if (limits && limits[7])
        return limits[5] * SECOND_MS;
    return controls && controls[20] ? ((int64_t)controls[29] << 16 | controls[30]) * SECOND_MS : 0;
}

void sim_sunspec_revert(uint16_t *registers)
{
    uint16_t *limits = body(registers, 123), *controls = body(registers, 704);
    if (limits)
        limits[7] = 0;
    if (controls)
        controls[20] = 0;
}
