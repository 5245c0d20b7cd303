#include "tools/sim/framing.h"

#include <modbus/modbus.h>
#include <string.h>

/* The TCP header: transaction, protocol (0), length of what follows, unit id. */
enum { PROTOCOL_AT = 2, LENGTH_AT = 4, UNIT_AT = 6, HEADER_BYTES = 7 };
enum { RTU_SHORT_BYTES = 8, RTU_BYTE_COUNT_AT = 6, CRC_BYTES = 2 };

static int crc(const uint8_t *bytes, int length)
{
    int sum = 0xFFFF;
    for (int i = 0; i < length; i++) {
        sum ^= bytes[i];
        for (int bit = 0; bit < 8; bit++)
            sum = sum >> 1 ^ (sum & 1 ? 0xA001 : 0);
    }
    return sum;
}

/* A pty keeps no silences between frames, so the function tells the length. */
static int find_rtu(const uint8_t *bytes, int length, struct frame *frame)
{
    if (length < RTU_SHORT_BYTES)
        return FRAME_INCOMPLETE;
    bool many = bytes[1] == MODBUS_FC_WRITE_MULTIPLE_COILS || bytes[1] == MODBUS_FC_WRITE_MULTIPLE_REGISTERS;
    int size = many ? RTU_SHORT_BYTES + 1 + bytes[RTU_BYTE_COUNT_AT] : RTU_SHORT_BYTES;
    if (size > 1 + PDU_MAX_BYTES + CRC_BYTES)
        return FRAME_WRONG;
    if (length < size)
        return FRAME_INCOMPLETE;
    *frame = (struct frame){bytes[0], bytes + 1, size - 1 - CRC_BYTES};
    return crc(bytes, size) == 0 ? size : FRAME_WRONG;
}

int frame_find(bool rtu, const uint8_t *bytes, int length, struct frame *frame)
{
    if (rtu)
        return find_rtu(bytes, length, frame);
    if (length < HEADER_BYTES)
        return FRAME_INCOMPLETE;
    int size = UNIT_AT + word_at(bytes + LENGTH_AT);
    if (word_at(bytes + PROTOCOL_AT) || size <= HEADER_BYTES || size > FRAME_MAX_BYTES)
        return FRAME_WRONG;
    *frame = (struct frame){bytes[UNIT_AT], bytes + HEADER_BYTES, size - HEADER_BYTES};
    return length < size ? FRAME_INCOMPLETE : size;
}

int frame_reply(bool rtu, const uint8_t *request, const uint8_t *pdu, int pdu_bytes, uint8_t reply[FRAME_MAX_BYTES])
{
    int head = rtu ? 1 : HEADER_BYTES, size = head + pdu_bytes;
    memcpy(reply, request, (size_t)head);
    memcpy(reply + head, pdu, (size_t)pdu_bytes);
    if (!rtu) {
        put_word(reply + LENGTH_AT, size - UNIT_AT);
        return size;
    }
    int sum = crc(reply, size);
    reply[size] = (uint8_t)sum;
    reply[size + 1] = (uint8_t)(sum >> 8);
    return size + CRC_BYTES;
}
