/* The exchange of requests and replies with one Modbus client, or on one serial line. The faults of communication
 * act here: silence, delay and nonsense. Private to tools/sim/. */
#ifndef RHEMS_TOOLS_SIM_MODBUS_SESSION_H
#define RHEMS_TOOLS_SIM_MODBUS_SESSION_H

#include "tools/sim/devices.h"
#include "tools/sim/modbus/framing.h"

/* A session starts with its first two fields set, and the rest zero. */
struct session {
    int descriptor;
    const struct device *address; /* any of the devices at the address that the client has called */

    uint8_t received[FRAME_MAX_BYTES];
    int received_length;

    uint8_t reply[FRAME_MAX_BYTES];
    int reply_length;     /* 0 if no reply is waiting */
    int64_t reply_due_us; /* monotonic */
};

/* Answers the requests that have arrived, and sends a reply that has become due. It never blocks.
 *
 * Returns false, and discards what it has received, if the client has gone, does not speak Modbus, no longer reads
 * its replies, or has called a dead device over TCP. */
bool session_serve(struct session *session, bool is_readable, struct sim_devices *sim);

#endif
