/* Which machines hold an island's voltage and frequency, and must therefore keep running. */
#ifndef RHEMS_CONTROLLER_ASSETS_MACHINE_ISLAND_H
#define RHEMS_CONTROLLER_ASSETS_MACHINE_ISLAND_H

#include "controller/assets/machine/machine.h"

/* Whether its carrier needs a running machine to stay alive, and this machine could be the one. */
bool machine_can_hold_island(const struct state_estimate *estimate, int index);

/* Whether the site file names no former, and this running machine may be the one that caught the island. */
bool machine_may_have_formed_island(const struct state_estimate *estimate, int index);

/* Whether it is running, and no other machine that `orders` keep running could hold its island. */
bool machine_is_last_former(const struct state_estimate *estimate, const struct orders *orders, int index);

#endif
