/* A machine that takes up its carrier's imbalance by itself: the former of an island, or a self-regulating one. Its
 * order is only what the balance expects of it. Private to controller/assets/machine/. */
#ifndef RHEMS_CONTROLLER_ASSETS_MACHINE_SLACK_H
#define RHEMS_CONTROLLER_ASSETS_MACHINE_SLACK_H

#include "controller/assets/machine/machine.h"

/* Whether it is running as a slack, and will go on doing so under the balance's orders. */
bool machine_is_slack(const struct balance *balance, int index);

/* As `place` and `offer` in struct asset_dispatcher. */
void machine_place_slack(struct balance *balance, int index);
void machine_offer_slack(const struct balance *balance, int index, const struct offer_request *request,
                         struct offer_list *offers);

#endif
