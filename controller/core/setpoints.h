/* Orders as values for the site's written points. NAN leaves a point alone. */
#ifndef RHEMS_CONTROLLER_CORE_SETPOINTS_H
#define RHEMS_CONTROLLER_CORE_SETPOINTS_H

#include "controller/view.h"

void setpoints_clear(const struct site *site, double *setpoints);

/* A machine that cannot be read is not written to. */
void setpoints_from_orders(const struct view *view, const struct orders *orders, double *setpoints);

/* Heartbeats, revert timers and the flags that hand devices to us and back. */
void setpoints_for_devices(const struct view *view, bool in_control, double *setpoints);

#endif
