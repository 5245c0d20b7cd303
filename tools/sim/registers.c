#include "tools/sim/registers.h"

#include <math.h>
#include <modbus/modbus.h>
#include <stdlib.h>
#include <string.h>

#include "tools/sim/sunspec.h"

enum { COIL_ON = 0xFF00, HEAD_BYTES = 5 /* function, address and count or value */ };

struct function {
    int code;
    enum point_table table;
    enum { READS, WRITES_ONE, WRITES_MANY } action;
    int most;
};

static const struct function functions[] = {
    {MODBUS_FC_READ_COILS, TABLE_COIL, READS, MODBUS_MAX_READ_BITS},
    {MODBUS_FC_READ_DISCRETE_INPUTS, TABLE_DISCRETE, READS, MODBUS_MAX_READ_BITS},
    {MODBUS_FC_READ_HOLDING_REGISTERS, TABLE_HOLDING, READS, MODBUS_MAX_READ_REGISTERS},
    {MODBUS_FC_READ_INPUT_REGISTERS, TABLE_INPUT, READS, MODBUS_MAX_READ_REGISTERS},
    {MODBUS_FC_WRITE_SINGLE_COIL, TABLE_COIL, WRITES_ONE, 1},
    {MODBUS_FC_WRITE_SINGLE_REGISTER, TABLE_HOLDING, WRITES_ONE, 1},
    {MODBUS_FC_WRITE_MULTIPLE_COILS, TABLE_COIL, WRITES_MANY, MODBUS_MAX_WRITE_BITS},
    {MODBUS_FC_WRITE_MULTIPLE_REGISTERS, TABLE_HOLDING, WRITES_MANY, MODBUS_MAX_WRITE_REGISTERS},
};

struct access {
    int device;
    const struct function *function;
    int address, count;
    uint16_t values[MODBUS_MAX_READ_BITS]; /* one for each register or bit */
};

static bool of_bits(const struct access *access)
{
    return access->function->table == TABLE_COIL || access->function->table == TABLE_DISCRETE;
}

static int data_bytes(const struct access *access)
{
    return of_bits(access) ? (access->count + 7) / 8 : 2 * access->count;
}

int registers_device(const struct site *site, const struct device *endpoint, int unit_id)
{
    for (int i = 0; i < site->device_count; i++)
        if (site->devices[i].unit_id == unit_id && device_same_endpoint(&site->devices[i], endpoint))
            return i;
    return -1;
}

/* A site may list one device under two names. */
static bool is_addressed(const struct site *site, const struct access *access, const struct point *point)
{
    const struct device *device = &site->devices[point->device], *asked = &site->devices[access->device];
    return !point->role && point->table == access->function->table && device->unit_id == asked->unit_id &&
           device_same_endpoint(device, asked);
}

static bool touches(const struct site *site, const struct access *access, const struct point *point)
{
    return point->address < access->address + access->count &&
           access->address < point->address + point_width(point) && is_addressed(site, access, point);
}

/* For the largest of the readings that share it. A setpoint's never changes. */
static uint16_t factor_of(const struct sim_devices *all, const struct point *point)
{
    double largest_raw = 0;
    for (int i = 0; i < all->site->point_count && point->has_factor; i++) {
        const struct point *other = &all->site->points[i];
        if (!other->has_factor || other->device != point->device || other->table != point->table ||
            other->factor_address != point->factor_address)
            continue;
        if (other->written || other->counter)
            return 0;
        largest_raw = fmax(largest_raw, fabs(all->points[i].shown / other->scale));
    }
    return point->has_factor ? devices_factor(largest_raw) : 0;
}

/* False if the request is malformed. */
static bool parse(struct access *access, const uint8_t *request, int length)
{
    if (length < HEAD_BYTES)
        return false;
    int operand = word_at(request + 3);
    access->address = word_at(request + 1);
    access->count = access->function->action == WRITES_ONE ? 1 : operand;
    if (access->count < 1 || access->count > access->function->most)
        return false;
    if (access->function->action == READS)
        return length == HEAD_BYTES;
    if (access->function->action == WRITES_ONE) {
        access->values[0] = (uint16_t)(of_bits(access) ? operand == COIL_ON : operand);
        return length == HEAD_BYTES && (!of_bits(access) || operand == COIL_ON || operand == 0);
    }
    if (length != HEAD_BYTES + 1 + data_bytes(access) || request[HEAD_BYTES] != data_bytes(access))
        return false;
    const uint8_t *data = request + HEAD_BYTES + 1;
    for (int i = 0; i < access->count; i++)
        access->values[i] = (uint16_t)(of_bits(access) ? data[i / 8] >> i % 8 & 1 : word_at(data + 2 * i));
    return true;
}

enum filling { UNMAPPED, READING, SETTING };

static void fill(struct access *access, uint8_t *filled, int address, uint16_t value, enum filling kind)
{
    int at = address - access->address;
    if (at >= 0 && at < access->count && filled[at] != SETTING) {
        access->values[at] = value;
        filled[at] = (uint8_t)kind;
    }
}

/* A reading that sits on a written point is its echo, so the written point wins. What lies between a value and its
 * scale factor can be read too. */
static bool read_points(struct sim_devices *all, struct access *access)
{
    const struct site *site = all->site;
    uint8_t filled[MODBUS_MAX_READ_BITS] = {UNMAPPED};
    double *values = NEW_ARRAY(double, site->point_count);
    for (int i = 0; i < site->point_count; i++)
        values[i] = touches(site, access, &site->points[i]) ? devices_value(all, i) : NAN;
    for (const struct point *point = site->points; point < site->points + site->point_count; point++) {
        if (!is_addressed(site, access, point) || !(point->has_factor || touches(site, access, point)))
            continue;
        uint16_t registers[CODEC_MAX_WIDTH] = {0}, factor = factor_of(all, point);
        for (int word = 0, at = point->address - access->address; word < point_width(point); word++, at++)
            registers[word] = at >= 0 && at < access->count ? access->values[at] : 0;
        devices_encode(point, values[point - site->points], factor, registers);
        for (int word = 0; word < point_width(point); word++)
            fill(access, filled, point->address + word, registers[word], point->written ? SETTING : READING);
        for (int at = 0; at < access->count && point->has_factor; at++)
            filled[at] |= !filled[at] &&
                          (access->address + at > point->address) == (access->address + at < point->factor_address);
        if (point->has_factor)
            fill(access, filled, point->factor_address, factor, READING);
    }
    free(values);
    return !memchr(filled, UNMAPPED, (size_t)access->count);
}

/* Written points never overlap, so their widths add up to the count only if they fill it. */
static bool is_writable(const struct site *site, const struct access *access)
{
    int covered = 0;
    for (const struct point *point = site->points; point < site->points + site->point_count; point++)
        if (point->written && touches(site, access, point) && point->address >= access->address &&
            point->address + point_width(point) <= access->address + access->count)
            covered += point_width(point);
    return covered == access->count;
}

static bool write_points(struct sim_devices *all, const struct access *access)
{
    if (!is_writable(all->site, access))
        return false;
    devices_note_write(all, access->device);
    for (int i = 0; i < all->site->point_count; i++) {
        const struct point *point = &all->site->points[i];
        if (point->written && touches(all->site, access, point))
            plant_write(all->plant, i, codec_decode(point, access->values + point->address - access->address, 0));
    }
    return true;
}

static bool is_served(struct sim_devices *all, struct access *access)
{
    bool sunspec = all->devices[access->device].sunspec && access->function->table == TABLE_HOLDING;
    if (access->function->action == READS)
        return read_points(all, access) ||
               (sunspec && sim_sunspec_read(all, access->device, access->address, access->count, access->values));
    return write_points(all, access) ||
           (sunspec && sim_sunspec_write(all, access->device, access->address, access->count, access->values));
}

/* Returns an exception code, or 0. */
static int carry_out(struct sim_devices *all, struct access *access, const uint8_t *request, int length)
{
    if (access->device < 0)
        return MODBUS_EXCEPTION_GATEWAY_TARGET;
    for (int i = 0; i < COUNT_OF(functions); i++)
        if (functions[i].code == request[0])
            access->function = &functions[i];
    if (!access->function)
        return MODBUS_EXCEPTION_ILLEGAL_FUNCTION;
    if (!parse(access, request, length))
        return MODBUS_EXCEPTION_ILLEGAL_DATA_VALUE;
    return is_served(all, access) ? 0 : MODBUS_EXCEPTION_ILLEGAL_DATA_ADDRESS;
}

int registers_answer(struct sim_devices *all, int device, const uint8_t *request, int length,
                     uint8_t reply[PDU_MAX_BYTES])
{
    struct access access = {.device = device};
    int exception = carry_out(all, &access, request, length);
    if (exception) {
        reply[0] = request[0] | 0x80;
        reply[1] = (uint8_t)exception;
        return 2;
    }
    if (access.function->action != READS) {
        memcpy(reply, request, HEAD_BYTES);
        return HEAD_BYTES;
    }
    reply[0] = request[0];
    reply[1] = (uint8_t)data_bytes(&access);
    uint8_t *data = memset(reply + 2, 0, reply[1]);
    for (int i = 0; i < access.count; i++)
        if (of_bits(&access))
            data[i / 8] |= (uint8_t)(access.values[i] << i % 8);
        else
            put_word(data + 2 * i, access.values[i]);
    return 2 + reply[1];
}
