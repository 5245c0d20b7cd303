/* The merit order: which of all the assets' offers should correct an imbalance next. */
#ifndef RHEMS_CONTROLLER_DISPATCH_MERIT_ORDER_H
#define RHEMS_CONTROLLER_DISPATCH_MERIT_ORDER_H

#include "controller/assets/asset.h"

struct best_offer {
    const struct asset *asset; /* NULL if nothing is on offer */
    struct balance_offer offer;
};

/* The cheapest offer of the earliest tier. Its room is cut to what the other carriers can follow. */
struct best_offer merit_order_best(const struct balance *balance, const struct asset_list *assets,
                                   const struct offer_request *request);

/* The total room of the ordinary offers that cost less than `price`. */
double merit_order_room_kw(const struct balance *balance, const struct asset_list *assets,
                           const struct offer_request *request, double price);

#endif
