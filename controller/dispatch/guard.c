#include "controller/dispatch/guard.h"

void guard_orders(const struct state_estimate *estimate, const struct asset_list *assets, struct orders *orders)
{
    FOR_EACH_ASSET (asset, assets)
        if (asset->dispatcher->limit)
            asset->dispatcher->limit(estimate, asset->index, orders);
}
