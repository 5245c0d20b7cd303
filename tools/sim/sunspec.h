/* A simulated SunSpec device, from register 40000: a meter has model 203, an inverter 103, 120, 121 and 123, and a
 * store 701, 702, 704 and 713. Private to tools/sim/. */
#ifndef RHEMS_TOOLS_SIM_SUNSPEC_H
#define RHEMS_TOOLS_SIM_SUNSPEC_H

#include "tools/sim/devices.h"

uint16_t *sim_sunspec_create(struct arena *arena, const struct site *site, int device);

/* Each is false if the range is not all there, or for a write not all control registers. */
bool sim_sunspec_read(struct sim_devices *all, int device, int address, int count, uint16_t *values);
bool sim_sunspec_write(struct sim_devices *all, int device, int address, int count, const uint16_t *values);

/* The revert time of the control that is enabled; 0 if there is none. */
int64_t sim_sunspec_revert_ms(uint16_t *registers);
void sim_sunspec_revert(uint16_t *registers);

#endif
