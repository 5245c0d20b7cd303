#include "tools/sim/modbus/requests.h"

#include <modbus/modbus.h>
#include <string.h>

#include "tools/sim/modbus/register_map.h"
#include "tools/sim/modbus/sunspec.h"

/* Every request begins with a function code, an address, and a count or a value. A write of several values goes on
 * with a byte count and the data. */
enum { ADDRESS_OFFSET = 1, OPERAND_OFFSET = 3, REQUEST_HEAD_BYTES = 5, BYTE_COUNT_OFFSET = 5, DATA_OFFSET = 6 };

/* A reply to a read begins with the function code and a byte count. An exception has its code in place of that. */
enum { REPLY_HEAD_BYTES = 2 };

enum { COIL_OFF = 0x0000, COIL_ON = 0xFF00, EXCEPTION_FLAG = 0x80 };

struct function {
    int code;
    enum register_table table;
    enum { READS, WRITES_ONE, WRITES_MANY } action;
    int max_count;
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

static const struct function *find_function(int code)
{
    for (int i = 0; i < COUNT_OF(functions); i++) {
        if (functions[i].code == code)
            return &functions[i];
    }
    return NULL;
}

static bool holds_bits(const struct register_block *block)
{
    return block->table == TABLE_COIL || block->table == TABLE_DISCRETE;
}

static int data_bytes(const struct register_block *block)
{
    if (holds_bits(block))
        return (block->count + 7) / 8;
    return 2 * block->count;
}

/* Bits are packed eight to a byte, the lowest first. */
static void unpack_values(const uint8_t *data, struct register_block *block)
{
    for (int i = 0; i < block->count; i++) {
        if (holds_bits(block))
            block->values[i] = (data[i / 8] >> (i % 8)) & 1;
        else
            block->values[i] = (uint16_t)frame_get_word(data + 2 * i);
    }
}

static void pack_values(const struct register_block *block, uint8_t *data)
{
    memset(data, 0, (size_t)data_bytes(block));

    for (int i = 0; i < block->count; i++) {
        if (holds_bits(block))
            data[i / 8] |= (uint8_t)(block->values[i] << (i % 8));
        else
            frame_put_word(data + 2 * i, block->values[i]);
    }
}

static bool parse_single_value(int value, struct register_block *block)
{
    block->count = 1;
    if (!holds_bits(block)) {
        block->values[0] = (uint16_t)value;
        return true;
    }

    block->values[0] = value == COIL_ON;
    return value == COIL_ON || value == COIL_OFF;
}

/* Fills in the registers that the request is about, and the values of a write. Returns false if it is malformed. */
static bool parse_request(const struct function *function, const uint8_t *request, int length,
                          struct register_block *block)
{
    if (length < REQUEST_HEAD_BYTES)
        return false;

    int operand = frame_get_word(request + OPERAND_OFFSET);
    block->table = function->table;
    block->address = frame_get_word(request + ADDRESS_OFFSET);
    if (function->action == WRITES_ONE)
        return length == REQUEST_HEAD_BYTES && parse_single_value(operand, block);

    block->count = operand;
    if (block->count < 1 || block->count > function->max_count)
        return false;
    if (function->action == READS)
        return length == REQUEST_HEAD_BYTES;

    if (length != DATA_OFFSET + data_bytes(block) || request[BYTE_COUNT_OFFSET] != data_bytes(block))
        return false;
    unpack_values(request + DATA_OFFSET, block);
    return true;
}

/* The points of the site file come first. A SunSpec device serves its models at any other address. */
static bool read_block(struct sim_devices *sim, struct register_block *block)
{
    if (register_map_read(sim, block))
        return true;
    return sim_sunspec_read(sim, block);
}

static bool write_block(struct sim_devices *sim, const struct register_block *block)
{
    if (register_map_write(sim, block))
        return true;
    return sim_sunspec_write(sim, block);
}

static int exception_reply(const uint8_t *request, int exception, uint8_t *reply)
{
    reply[0] = request[0] | EXCEPTION_FLAG;
    reply[1] = (uint8_t)exception;
    return REPLY_HEAD_BYTES;
}

static int answer_read(struct sim_devices *sim, struct register_block *block, const uint8_t *request,
                       uint8_t *reply)
{
    if (!read_block(sim, block))
        return exception_reply(request, MODBUS_EXCEPTION_ILLEGAL_DATA_ADDRESS, reply);

    reply[0] = request[0];
    reply[1] = (uint8_t)data_bytes(block);
    pack_values(block, reply + REPLY_HEAD_BYTES);
    return REPLY_HEAD_BYTES + data_bytes(block);
}

static int answer_write(struct sim_devices *sim, const struct register_block *block, const uint8_t *request,
                        uint8_t *reply)
{
    if (!write_block(sim, block))
        return exception_reply(request, MODBUS_EXCEPTION_ILLEGAL_DATA_ADDRESS, reply);

    memcpy(reply, request, REQUEST_HEAD_BYTES);
    return REQUEST_HEAD_BYTES;
}

int request_answer(struct sim_devices *sim, int device, const uint8_t *request, int length,
                   uint8_t reply[PDU_MAX_BYTES])
{
    if (device == NO_SUCH_DEVICE)
        return exception_reply(request, MODBUS_EXCEPTION_GATEWAY_TARGET, reply);

    const struct function *function = find_function(request[0]);
    if (!function)
        return exception_reply(request, MODBUS_EXCEPTION_ILLEGAL_FUNCTION, reply);

    struct register_block block = {.device = device};
    if (!parse_request(function, request, length, &block))
        return exception_reply(request, MODBUS_EXCEPTION_ILLEGAL_DATA_VALUE, reply);

    if (function->action == READS)
        return answer_read(sim, &block, request, reply);
    return answer_write(sim, &block, request, reply);
}
