/* Modbus frames, for TCP and for RTU. A frame carries a protocol data unit (PDU): a function code and its data.
 * Private to tools/sim/.
 *
 * The simulator does its own framing because libmodbus's server blocks on a slow client, and cannot serve a
 * register map with gaps. */
#ifndef RHEMS_TOOLS_SIM_MODBUS_FRAMING_H
#define RHEMS_TOOLS_SIM_MODBUS_FRAMING_H

#include <stdbool.h>
#include <stdint.h>

enum { PDU_MAX_BYTES = 253, TCP_HEADER_BYTES = 7, FRAME_MAX_BYTES = TCP_HEADER_BYTES + PDU_MAX_BYTES };
enum { FRAME_INCOMPLETE = 0, FRAME_INVALID = -1 };

struct frame {
    int unit_id;
    const uint8_t *pdu; /* points into the received bytes */
    int pdu_bytes;
};

/* Finds the request at the beginning of `bytes`. Returns its length, FRAME_INCOMPLETE or FRAME_INVALID. */
int frame_find(bool rtu, const uint8_t *bytes, int length, struct frame *frame);

/* Frames `pdu` as the reply to `request`, and returns the reply's length. */
int frame_reply(bool rtu, const uint8_t *request, const uint8_t *pdu, int pdu_bytes,
                uint8_t reply[FRAME_MAX_BYTES]);

/* Modbus sends the high byte of a 16-bit word first. */
static inline int frame_get_word(const uint8_t *bytes)
{
    return bytes[0] << 8 | bytes[1];
}

static inline void frame_put_word(uint8_t *bytes, int word)
{
    bytes[0] = (uint8_t)(word >> 8);
    bytes[1] = (uint8_t)word;
}

#endif
