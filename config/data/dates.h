/* Scans the date in a timestamp. Private to config/data/. */
#ifndef RHEMS_CONFIG_DATA_DATES_H
#define RHEMS_CONFIG_DATA_DATES_H

#include "config/data/stamps.h"

/* Reads a date such as 2026-03-01, 20260301, 01.03.26, 1 Mar 2026 or "Sunday, March 1, 2026". On success, it
 * replaces the stamp and moves the cursor past the date. Otherwise it changes neither. */
bool take_date(const char **cursor, struct stamp *stamp);

#endif
