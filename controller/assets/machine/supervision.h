/* Compares what a machine does with what it was told. That gives the events of its sequence, and its alarms. */
#ifndef RHEMS_CONTROLLER_ASSETS_MACHINE_SUPERVISION_H
#define RHEMS_CONTROLLER_ASSETS_MACHINE_SUPERVISION_H

#include "controller/assets/machine/machine.h"

/* For a machine that has been under our control since the last period, and so should do as it was told. */
void machine_supervise(struct state_estimate *estimate, int index, bool running, struct scan *scan);

/* For a machine that has not been under our control, so that nothing that it has done is a failure. */
void machine_take_over(struct state_estimate *estimate, int index, bool running, const struct scan *scan);

void machine_update_alarms(const struct state_estimate *estimate, int index, struct alarms *alarms);

#endif
