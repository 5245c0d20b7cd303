/* A carrier's powers, energies and prices as text for people, in the unit that the carrier names.
 *
 * Every value that is passed in with a unit is in kW, in kWh, or a price for one of these. */
#ifndef RHEMS_COMMON_UNITS_AMOUNT_TEXT_H
#define RHEMS_COMMON_UNITS_AMOUNT_TEXT_H
#include "common/memory.h"
#include "common/units/shown.h"

/* For sentences, with four significant digits or all the whole ones: "4.6 MW", "24.5 klb/h", "20,000 ton-h". */
const char *amount_text(struct arena *arena, struct shown_unit unit, double value);

/* The same without the unit's name, and with no digit that is much finer than a kW or a kWh. */
const char *coarse_digits(struct arena *arena, struct shown_unit unit, double value);

/* "0.65 USD/therm", or "0.65/therm" if `currency` is empty. */
const char *price_text(struct arena *arena, struct shown_unit unit, const char *currency, double price);

/* The same with two or three digits, which are enough to explain a decision. */
const char *rough_price_text(struct arena *arena, struct shown_unit unit, const char *currency, double price);

/* Plain numbers with commas between the thousands: with the digits of amount_text(), and with fixed decimals. */
const char *significant_digits(struct arena *arena, double value);
const char *grouped_decimals(struct arena *arena, double value, int decimals);

#endif
