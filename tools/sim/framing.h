/* Modbus frames, for TCP and for RTU. Private to tools/sim/. */
#ifndef RHEMS_TOOLS_SIM_FRAMING_H
#define RHEMS_TOOLS_SIM_FRAMING_H

#include "tools/sim/registers.h"

enum { FRAME_MAX_BYTES = 7 + PDU_MAX_BYTES, FRAME_INCOMPLETE = 0, FRAME_WRONG = -1 };

struct frame {
    int unit_id;
    const uint8_t *pdu;
    int pdu_bytes;
};

/* Returns the length of the request that the bytes begin with, or one of the two above. */
int frame_find(bool rtu, const uint8_t *bytes, int length, struct frame *frame);

/* Returns the length of the reply to that request. */
int frame_reply(bool rtu, const uint8_t *request, const uint8_t *pdu, int pdu_bytes,
                uint8_t reply[FRAME_MAX_BYTES]);

#endif
