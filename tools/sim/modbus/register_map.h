/* The registers and bits that the site file gives to a device's points. Private to tools/sim/. */
#ifndef RHEMS_TOOLS_SIM_MODBUS_REGISTER_MAP_H
#define RHEMS_TOOLS_SIM_MODBUS_REGISTER_MAP_H

#include <modbus/modbus.h>

#include "tools/sim/devices.h"

/* Consecutive registers, or bits, of one device. */
struct register_block {
    int device;
    enum register_table table;
    int address, count;
    uint16_t values[MODBUS_MAX_READ_BITS]; /* one for each register or bit */
};

/* Fills in the values, which must start as zero. Returns false if any address of the block is not mapped. */
bool register_map_read(struct sim_devices *sim, struct register_block *block);

/* Returns false, and writes nothing, unless complete written points fill the whole block. */
bool register_map_write(struct sim_devices *sim, const struct register_block *block);

#endif
