/* Takes out of a history what a meter said but the plant did not do. */
#ifndef RHEMS_FORECAST_CLEANING_H
#define RHEMS_FORECAST_CLEANING_H

#include "forecast/history.h"

/* Frozen readings, dropouts to zero and spikes become unknown. What the quantity does often is left alone. */
void history_clean(struct history *history);

#endif
