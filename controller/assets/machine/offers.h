/* How a running machine takes part in the balance. Starts and stops are decided in dispatch/commitment.c. */
#ifndef RHEMS_CONTROLLER_ASSETS_MACHINE_OFFERS_H
#define RHEMS_CONTROLLER_ASSETS_MACHINE_OFFERS_H

#include "controller/assets/machine/machine.h"

/* These four are as in struct asset_dispatcher. */
void machine_place(struct balance *balance, int index);
void machine_offer(const struct balance *balance, int index, const struct offer_request *request,
                   struct offer_list *offers);
void machine_accept(struct balance *balance, const struct balance_offer *offer, const struct offer_request *request,
                    double amount_kw);
double machine_headroom_kw(const struct balance *balance, int index, int carrier, double hours);

#endif
