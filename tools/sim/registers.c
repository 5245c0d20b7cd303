#include "tools/sim/registers.h"

#include <modbus/modbus.h>
#include <string.h>

#include "io/modbus/codec.h"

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
    const struct device *endpoint;
    int unit_id;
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

static bool is_addressed(const struct access *access, const struct device *device)
{
    return device->unit_id == access->unit_id && device_same_endpoint(device, access->endpoint);
}

static bool touches(const struct site *site, const struct access *access, const struct point *point)
{
    return point->table == access->function->table && point->address < access->address + access->count &&
           access->address < point->address + point_width(point) &&
           is_addressed(access, &site->devices[point->device]);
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

/* A reading that sits on a written point is its echo, so the written point wins. */
static bool read_points(struct register_map *map, struct access *access)
{
    enum { UNMAPPED, READING, SETTING };
    uint8_t filled[MODBUS_MAX_READ_BITS] = {UNMAPPED};
    for (int i = 0; i < map->site->point_count; i++) {
        const struct point *point = &map->site->points[i];
        if (!touches(map->site, access, point))
            continue;
        uint16_t registers[CODEC_MAX_WIDTH];
        codec_encode(point, plant_read(map->plant, i), registers);
        for (int word = 0, at = point->address - access->address; word < point_width(point); word++, at++)
            if (at >= 0 && at < access->count && filled[at] != SETTING) {
                access->values[at] = registers[word];
                filled[at] = point->written ? SETTING : READING;
            }
    }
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

static bool write_points(struct register_map *map, const struct access *access)
{
    if (!is_writable(map->site, access))
        return false;
    if (map->audit_from_first_write && !map->written)
        plant_restart_audit(map->plant);
    map->written = true;
    for (int i = 0; i < map->site->point_count; i++) {
        const struct point *point = &map->site->points[i];
        if (point->written && touches(map->site, access, point))
            plant_write(map->plant, i, codec_decode(point, access->values + point->address - access->address));
    }
    return true;
}

/* Returns an exception code, or 0. */
static int carry_out(struct register_map *map, struct access *access, const uint8_t *request, int length)
{
    bool present = false;
    for (int i = 0; i < map->site->device_count && !present; i++)
        present = is_addressed(access, &map->site->devices[i]);
    if (!present)
        return MODBUS_EXCEPTION_GATEWAY_TARGET;
    for (int i = 0; i < COUNT_OF(functions); i++)
        if (functions[i].code == request[0])
            access->function = &functions[i];
    if (!access->function)
        return MODBUS_EXCEPTION_ILLEGAL_FUNCTION;
    if (!parse(access, request, length))
        return MODBUS_EXCEPTION_ILLEGAL_DATA_VALUE;
    bool mapped = access->function->action == READS ? read_points(map, access) : write_points(map, access);
    return mapped ? 0 : MODBUS_EXCEPTION_ILLEGAL_DATA_ADDRESS;
}

int registers_answer(struct register_map *map, const struct device *endpoint, int unit_id, const uint8_t *request,
                     int length, uint8_t reply[PDU_MAX_BYTES])
{
    struct access access = {.endpoint = endpoint, .unit_id = unit_id};
    int exception = carry_out(map, &access, request, length);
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
