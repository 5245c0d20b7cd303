/* What a site lacks if it was loaded in spite of a data file that is missing or bad. */
#ifndef RHEMS_CONFIG_AWAITED_H
#define RHEMS_CONFIG_AWAITED_H

#include "config/site.h"

/* Whether some column that the site uses has no rows, because its file is missing or bad. */
bool site_awaits_rows(const struct site *site);

/* Whether that is true of a column without which no setpoint is safe, such as a limit. */
bool site_awaits_vital_rows(const struct site *site);

/* Whether it is true of a price, an incentive or a CO2 factor. */
bool site_awaits_prices(const struct site *site);

#endif
