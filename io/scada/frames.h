/* The server's side of Modbus TCP: it finds requests in a stream of bytes, and makes their replies.
 *
 * libmodbus does not do this here, because its server blocks on a half frame and sleeps after a bad one. */
#ifndef RHEMS_IO_SCADA_FRAMES_H
#define RHEMS_IO_SCADA_FRAMES_H

#include "io/scada/table.h"

enum { FRAME_MAX_BYTES = 260 };

enum frame_state {
    FRAME_INCOMPLETE,
    FRAME_COMPLETE,
    FRAME_INVALID, /* It is not Modbus TCP, so the start of the next frame cannot be found either. */
};

/* Looks at the first frame of any bytes. If it is complete, this sets `*length`. */
enum frame_state scada_frame_find(const uint8_t *bytes, int count, int *length);

/* Carries out a complete frame from the address `peer`. Every such frame gets a reply, whose length is returned. */
int scada_frame_answer(struct scada_table *table, const char *peer, const uint8_t *frame, int length,
                       uint8_t reply[FRAME_MAX_BYTES]);

#endif
