/* A machine's output in the control loop: what it gives, how far that is from its setpoint, and what the loop
 * counts on. Private to controller/assets/machine/. */
#ifndef RHEMS_CONTROLLER_ASSETS_MACHINE_OUTPUT_H
#define RHEMS_CONTROLLER_ASSETS_MACHINE_OUTPUT_H

#include "controller/assets/machine/machine.h"

/* Where an output has no meter, a lag behind its setpoint stands in for the reading. */
struct operating_point machine_modelled_point(const struct state_estimate *estimate, int index, int part);

/* Learns its tracking error and its present limit. */
void machine_watch_delivery(struct state_estimate *estimate, int index, struct scan *scan);

/* As in struct asset_estimator. */
void machine_add_power(struct state_estimate *estimate, int index, struct scan *scan, struct carrier_sums *sums);

/* Tells each carrier's loop what a new order will change. */
void machine_note_move(struct state_estimate *estimate, int index, const struct machine_order *order);

/* Tells each carrier's loop that the machine has just started or stopped, at these outputs. */
void machine_note_switch_skew(struct state_estimate *estimate, int index, const struct operating_point *parts);

#endif
