/* Removes meter faults from a history, so that forecasts do not learn them. */
#ifndef RHEMS_FORECAST_CLEANING_H
#define RHEMS_FORECAST_CLEANING_H

#include "forecast/history.h"

/* Frozen readings, dropouts to zero and spikes become unknown (NAN). Behaviour that is frequent in this history is
 * taken to be real, and is kept. */
void history_clean(struct history *history);

#endif
