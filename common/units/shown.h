/* Writes a power or an energy in the unit in which people see it. Nothing here allocates, so the controller's
 * alarms can use it too.
 *
 * Every value that is passed in is in kW, in kWh, or a price for one of these. */
#ifndef RHEMS_COMMON_UNITS_SHOWN_H
#define RHEMS_COMMON_UNITS_SHOWN_H
#include "common/units/display.h"

struct shown_unit {
    const char *name; /* such as "ton" or "ton-h" */
    double size;      /* in kW or kWh */
};

/* The name points into `units`, which is usually a carrier's `shown`. */
struct shown_unit power_unit(const struct display_units *units);
struct shown_unit energy_unit(const struct display_units *units);

/* Whether it is kW or kWh. */
static inline bool is_site_unit(struct shown_unit unit)
{
    return unit.size == 1;
}

/* The decimals that are about as fine as `site_decimals` are in kW or kWh. */
int amount_decimals(struct shown_unit unit, int site_decimals);
int price_decimals(struct shown_unit unit, int site_decimals);

/* The decimals that give a value so many significant digits, or none if it has more whole digits. */
int significant_decimals(double value, int digits);

/* It is returned by value, so that a call can be an argument of printf(). */
struct number_text {
    char text[64];
};

/* With commas between the thousands. The second is for an amount, with the decimals of amount_decimals(). */
struct number_text grouped_number(double value, int decimals);
struct number_text grouped_amount(struct shown_unit unit, double value, int site_decimals);

/* For printf, as in printf("gives " AMOUNT_FORMAT, AMOUNT_ARGUMENTS(unit, power_kw, 0)). */
#define AMOUNT_FORMAT "%s %s"
#define AMOUNT_ARGUMENTS(unit, value, site_decimals) grouped_amount(unit, value, site_decimals).text, (unit).name

#endif
