/* The simulated plant's physics: setpoints in, readings out. It has no clock or socket, repeats exactly for a seed,
 * and shares no code with the planner or the controller. */
#ifndef RHEMS_TOOLS_SIM_PLANT_H
#define RHEMS_TOOLS_SIM_PLANT_H

#include "config/site.h"

struct plant;

/* Starts from the site's initial state; a store without initial_soc is half full. */
struct plant *plant_create(const struct site *site, int64_t start_ms, uint64_t seed);
void plant_destroy(struct plant *plant);

/* Takes effect from the plant's present time. */
void plant_write(struct plant *plant, int point, double value);

/* What the point's meter shows now, noise included. For a written point, the value in force. */
double plant_read(struct plant *plant, int point);

/* Runs the physics forward. Earlier times are ignored. */
void plant_advance(struct plant *plant, int64_t to_ms);

#endif
