/* Answers a Modbus request for a simulated device, whichever transport carried it. Private to tools/sim/. */
#ifndef RHEMS_TOOLS_SIM_MODBUS_REQUESTS_H
#define RHEMS_TOOLS_SIM_MODBUS_REQUESTS_H

#include "tools/sim/devices.h"
#include "tools/sim/modbus/framing.h"

enum { NO_SUCH_DEVICE = -1 };

/* `request` is a PDU with at least its function code. `device` may be NO_SUCH_DEVICE, which gets a gateway's
 * exception. Returns the length of the reply's PDU. A write takes effect completely or not at all. */
int request_answer(struct sim_devices *sim, int device, const uint8_t *request, int length,
                   uint8_t reply[PDU_MAX_BYTES]);

#endif
