#include "common/units/amount_text.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

enum { SIGNIFICANT_DIGITS = 4, DIGITS_PER_GROUP = 3 };

const char *grouped_decimals(struct arena *arena, double value, int decimals)
{
    if (!isfinite(value))
        return arena_printf(arena, "%f", value);

    const char *digits = arena_printf(arena, "%.*f", decimals, fabs(value));
    int whole_count = (int)strcspn(digits, ".");

    bool rounds_to_zero = digits[strspn(digits, "0.")] == '\0';
    const char *sign = value < 0 && !rounds_to_zero ? "-" : "";

    int first_group = (whole_count - 1) % DIGITS_PER_GROUP + 1;
    const char *text = arena_printf(arena, "%s%.*s", sign, first_group, digits);
    for (int i = first_group; i < whole_count; i += DIGITS_PER_GROUP)
        text = arena_printf(arena, "%s,%.*s", text, DIGITS_PER_GROUP, digits + i);

    return arena_printf(arena, "%s%s", text, digits + whole_count);
}

struct number_text grouped_number(double value, int decimals)
{
    struct arena arena = {0};
    struct number_text number;

    snprintf(number.text, sizeof number.text, "%s", grouped_decimals(&arena, value, decimals));
    arena_release(&arena);
    return number;
}

struct number_text grouped_amount(struct shown_unit unit, double value, int site_decimals)
{
    return grouped_number(value / unit.size, amount_decimals(unit, site_decimals));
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

const char *price_text(struct arena *arena, struct shown_unit unit, const char *currency, double price)
{
    const char *number = significant_digits(arena, price * unit.size);
    const char *space = currency[0] != '\0' ? " " : "";

    return arena_printf(arena, "%s%s%s/%s", number, space, currency, unit.name);
}
