#include "common/units/shown.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

enum { MONEY_DECIMALS = 2, DIGITS_PER_GROUP = 3 };

/* Enough for a price per Btu. Anything smaller is a rounding error. */
enum { MAX_DECIMALS = 9 };

/* Only a broken reading is larger, and its digits would not fit. */
#define MAX_GROUPED 1e30

/* Lets a factor that is 1000 but for rounding count as 1000. */
#define MAGNITUDE_TOLERANCE 1e-9

struct shown_unit power_unit(const struct display_units *units)
{
    return (struct shown_unit){units->power, units->kw_per_power};
}

struct shown_unit energy_unit(const struct display_units *units)
{
    return (struct shown_unit){units->energy, units->kwh_per_energy};
}

/* 0 from 1 up to 10, 1 from 10 up to 100, and so on. */
static int order_of_magnitude(double value)
{
    if (value == 0 || !isfinite(value))
        return 0;
    return (int)floor(log10(fabs(value)) + MAGNITUDE_TOLERANCE);
}

static int limit_decimals(int decimals, int min_decimals)
{
    if (decimals < min_decimals)
        return min_decimals;
    return decimals > MAX_DECIMALS ? MAX_DECIMALS : decimals;
}

int amount_decimals(struct shown_unit unit, int site_decimals)
{
    return limit_decimals(site_decimals + order_of_magnitude(unit.size), 0);
}

int price_decimals(struct shown_unit unit, int site_decimals)
{
    return limit_decimals(site_decimals - order_of_magnitude(unit.size), MONEY_DECIMALS);
}

int significant_decimals(double value, int digits)
{
    return limit_decimals(digits - 1 - order_of_magnitude(value), 0);
}

struct number_text grouped_number(double value, int decimals)
{
    struct number_text number = {0};
    if (isnan(value) || fabs(value) > MAX_GROUPED) {
        snprintf(number.text, sizeof number.text, "%g", value);
        return number;
    }

    char digits[sizeof number.text];
    snprintf(digits, sizeof digits, "%.*f", limit_decimals(decimals, 0), fabs(value));
    int whole_count = (int)strcspn(digits, ".");
    bool rounds_to_zero = digits[strspn(digits, "0.")] == '\0';

    char *next = number.text;
    if (value < 0 && !rounds_to_zero)
        *next++ = '-';

    for (int i = 0; digits[i] != '\0'; i++) {
        if (i > 0 && i < whole_count && (whole_count - i) % DIGITS_PER_GROUP == 0)
            *next++ = ',';
        *next++ = digits[i];
    }
    return number;
}

struct number_text grouped_amount(struct shown_unit unit, double value, int site_decimals)
{
    return grouped_number(value / unit.size, amount_decimals(unit, site_decimals));
}
