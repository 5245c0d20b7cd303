/* Money for reports, and a carrier's powers, energies and prices in the unit that the carrier names.
 *
 * Every value that is passed in with a unit is in kW, in kWh, or a price for one of these. */
#ifndef RHEMS_TOOLS_REPORT_AMOUNTS_H
#define RHEMS_TOOLS_REPORT_AMOUNTS_H
#include "common/units/amount_text.h"

/* "1,234.50 EUR", or only the number if `currency` is empty. */
const char *money_text(struct arena *arena, const char *currency, double amount, int decimals);

/* Converted copies, for charts. */
const double *amounts_in(struct arena *arena, struct shown_unit unit, const double *values, int count);
const double *prices_in(struct arena *arena, struct shown_unit unit, const double *prices, int count);

#endif
