/* The meters on what a machine consumes, and on its by-products. They are only watched: no order depends on them.
 */
#ifndef RHEMS_CONTROLLER_ASSETS_MACHINE_METERS_H
#define RHEMS_CONTROLLER_ASSETS_MACHINE_METERS_H

#include "controller/assets/machine/machine.h"

/* The array `metered_kw` of the machine's estimate. */
double *machine_meters_create(struct arena *arena, const struct machine *points);

void machine_read_meters(struct state_estimate *estimate, int index, const struct scan *scan);

/* Adds `metered` to the machine's entry in the `state` topic, if it has any meter. */
void machine_publish_meters(const struct state_estimate *estimate, int index, json_t *json);

#endif
