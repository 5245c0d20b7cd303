#include "tools/sim/modbus/framing.h"

#include <modbus/modbus.h>
#include <string.h>

/* A TCP frame is: transaction id, protocol id (0), length of what follows, unit id, PDU. */
enum { TCP_PROTOCOL_OFFSET = 2, TCP_LENGTH_OFFSET = 4, TCP_UNIT_OFFSET = 6 };

/* An RTU frame is: unit id, PDU, CRC. Only a request that writes several values has a byte count and more data. */
enum { RTU_HEADER_BYTES = 1, RTU_FIXED_REQUEST_BYTES = 8, RTU_BYTE_COUNT_OFFSET = 6 };

enum { CRC_BYTES = 2, CRC_INITIAL = 0xFFFF, CRC_POLYNOMIAL = 0xA001 };

/* CRC-16/MODBUS. Over a frame that ends in its correct CRC, the result is 0. */
static int crc16(const uint8_t *bytes, int length)
{
    int crc = CRC_INITIAL;

    for (int i = 0; i < length; i++) {
        crc ^= bytes[i];
        for (int bit = 0; bit < 8; bit++) {
            bool carry = crc & 1;
            crc >>= 1;
            if (carry)
                crc ^= CRC_POLYNOMIAL;
        }
    }
    return crc;
}

/* A pty does not keep the silences between frames, so the length follows from the function code. */
static int find_rtu_frame(const uint8_t *bytes, int length, struct frame *frame)
{
    if (length < RTU_FIXED_REQUEST_BYTES)
        return FRAME_INCOMPLETE;

    int function = bytes[RTU_HEADER_BYTES];
    int size = RTU_FIXED_REQUEST_BYTES;
    if (function == MODBUS_FC_WRITE_MULTIPLE_COILS || function == MODBUS_FC_WRITE_MULTIPLE_REGISTERS)
        size += 1 + bytes[RTU_BYTE_COUNT_OFFSET];

    int pdu_bytes = size - RTU_HEADER_BYTES - CRC_BYTES;
    if (pdu_bytes > PDU_MAX_BYTES)
        return FRAME_INVALID;
    if (length < size)
        return FRAME_INCOMPLETE;
    if (crc16(bytes, size) != 0)
        return FRAME_INVALID;

    *frame = (struct frame){.unit_id = bytes[0], .pdu = bytes + RTU_HEADER_BYTES, .pdu_bytes = pdu_bytes};
    return size;
}

static int find_tcp_frame(const uint8_t *bytes, int length, struct frame *frame)
{
    if (length < TCP_HEADER_BYTES)
        return FRAME_INCOMPLETE;

    int protocol = frame_get_word(bytes + TCP_PROTOCOL_OFFSET);
    int size = TCP_UNIT_OFFSET + frame_get_word(bytes + TCP_LENGTH_OFFSET);
    int pdu_bytes = size - TCP_HEADER_BYTES;
    if (protocol != 0 || pdu_bytes < 1 || pdu_bytes > PDU_MAX_BYTES)
        return FRAME_INVALID;
    if (length < size)
        return FRAME_INCOMPLETE;

    *frame =
        (struct frame){.unit_id = bytes[TCP_UNIT_OFFSET], .pdu = bytes + TCP_HEADER_BYTES, .pdu_bytes = pdu_bytes};
    return size;
}

int frame_find(bool rtu, const uint8_t *bytes, int length, struct frame *frame)
{
    if (rtu)
        return find_rtu_frame(bytes, length, frame);
    return find_tcp_frame(bytes, length, frame);
}

int frame_reply(bool rtu, const uint8_t *request, const uint8_t *pdu, int pdu_bytes, uint8_t reply[FRAME_MAX_BYTES])
{
    int header_bytes = rtu ? RTU_HEADER_BYTES : TCP_HEADER_BYTES;
    int size = header_bytes + pdu_bytes;
    memcpy(reply, request, (size_t)header_bytes);
    memcpy(reply + header_bytes, pdu, (size_t)pdu_bytes);

    if (!rtu) {
        frame_put_word(reply + TCP_LENGTH_OFFSET, size - TCP_UNIT_OFFSET);
        return size;
    }

    /* Unlike every other word, the CRC goes with its low byte first. */
    int crc = crc16(reply, size);
    reply[size] = (uint8_t)crc;
    reply[size + 1] = (uint8_t)(crc >> 8);
    return size + CRC_BYTES;
}
