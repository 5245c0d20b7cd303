/* The plant as Modbus devices: answers a request from the site's register map, whatever carried it. */
#ifndef RHEMS_TOOLS_SIM_REGISTERS_H
#define RHEMS_TOOLS_SIM_REGISTERS_H

#include "tools/sim/devices.h"

enum { PDU_MAX_BYTES = 253 };

/* The device with this unit id at that endpoint; -1 if there is none. */
int registers_device(const struct site *site, const struct device *endpoint, int unit_id);

/* The request has at least its function code. Returns the reply's length. A write takes effect whole or not at all.
 */
int registers_answer(struct sim_devices *all, int device, const uint8_t *request, int length,
                     uint8_t reply[PDU_MAX_BYTES]);

static inline int word_at(const uint8_t *bytes)
{
    return bytes[0] << 8 | bytes[1];
}

static inline void put_word(uint8_t *bytes, int word)
{
    bytes[0] = (uint8_t)(word >> 8);
    bytes[1] = (uint8_t)word;
}

#endif
