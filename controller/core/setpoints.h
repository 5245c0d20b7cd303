/* The values for the site's written points. `setpoints` is by point, and NAN leaves a point alone. */
#ifndef RHEMS_CONTROLLER_CORE_SETPOINTS_H
#define RHEMS_CONTROLLER_CORE_SETPOINTS_H

#include "controller/assets/asset.h"

void setpoints_clear(const struct site *site, double *setpoints);

/* Has every asset send its order, and tells the devices that we are in control. */
void setpoints_send(struct state_estimate *estimate, const struct asset_list *assets, const struct orders *orders,
                    double *setpoints);

/* Leaves the assets as control.on_exit asks, and hands the devices back to their own control. */
void setpoints_hand_back(struct state_estimate *estimate, const struct asset_list *assets, double *setpoints);

#endif
