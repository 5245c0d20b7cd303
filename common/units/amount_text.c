#include "common/units/amount_text.h"

#include <math.h>
#include <string.h>

enum { SIGNIFICANT_DIGITS = 4, ROUGH_DIGITS = 3 };

const char *grouped_decimals(struct arena *arena, double value, int decimals)
{
    return arena_printf(arena, "%s", grouped_number(value, decimals).text);
}

static const char *without_trailing_zeros(struct arena *arena, double value, int decimals)
{
    const char *text = grouped_decimals(arena, value, decimals);
    if (!strchr(text, '.'))
        return text;

    int length = (int)strlen(text);
    while (text[length - 1] == '0')
        length--;
    if (text[length - 1] == '.')
        length--;
    return arena_printf(arena, "%.*s", length, text);
}

const char *significant_digits(struct arena *arena, double value)
{
    return without_trailing_zeros(arena, value, significant_decimals(value, SIGNIFICANT_DIGITS));
}

const char *coarse_digits(struct arena *arena, struct shown_unit unit, double value)
{
    double shown = value / unit.size;
    int decimals = significant_decimals(shown, SIGNIFICANT_DIGITS);
    if (decimals > amount_decimals(unit, 0))
        decimals = amount_decimals(unit, 0);

    return without_trailing_zeros(arena, shown, decimals);
}

const char *amount_text(struct arena *arena, struct shown_unit unit, double value)
{
    return arena_printf(arena, "%s %s", significant_digits(arena, value / unit.size), unit.name);
}

static const char *with_price_unit(struct arena *arena, const char *number, struct shown_unit unit,
                                   const char *currency)
{
    const char *space = currency[0] != '\0' ? " " : "";

    return arena_printf(arena, "%s%s%s/%s", number, space, currency, unit.name);
}

const char *price_text(struct arena *arena, struct shown_unit unit, const char *currency, double price)
{
    return with_price_unit(arena, significant_digits(arena, price * unit.size), unit, currency);
}

const char *rough_price_text(struct arena *arena, struct shown_unit unit, const char *currency, double price)
{
    double shown = price * unit.size;

    /* The zero after the point counts, so that 0.077 has the decimals of the 0.104 that it is compared with. */
    int decimals = significant_decimals(shown, fabs(shown) < 0.1 ? ROUGH_DIGITS - 1 : ROUGH_DIGITS);
    return with_price_unit(arena, without_trailing_zeros(arena, shown, decimals), unit, currency);
}
