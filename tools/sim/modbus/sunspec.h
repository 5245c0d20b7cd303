/* Serves the SunSpec models of a simulated device, from holding register 40000 on. Private to tools/sim/. */
#ifndef RHEMS_TOOLS_SIM_MODBUS_SUNSPEC_H
#define RHEMS_TOOLS_SIM_MODBUS_SUNSPEC_H

#include "tools/sim/modbus/register_map.h"

/* Fills in the values with fresh readings. Returns false unless the block lies within a device's models. */
bool sim_sunspec_read(struct sim_devices *sim, struct register_block *block);

/* Returns false, and writes nothing, unless the block lies within the control registers of a device's models. */
bool sim_sunspec_write(struct sim_devices *sim, const struct register_block *block);

#endif
