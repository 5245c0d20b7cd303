/* A carrier's powers, energies and prices for reports, in the unit that the carrier names.
 *
 * Every value that is passed in with a unit is in kW, in kWh, or a price for one of these. */
#ifndef RHEMS_TOOLS_REPORT_AMOUNTS_H
#define RHEMS_TOOLS_REPORT_AMOUNTS_H
#include "common/units/amount_text.h"

/* Converted copies, for charts. */
const double *amounts_in(struct arena *arena, struct shown_unit unit, const double *values, int count);
const double *prices_in(struct arena *arena, struct shown_unit unit, const double *prices, int count);

#endif
