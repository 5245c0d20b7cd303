#include "tools/report/amounts.h"

static const double *scaled_copy(struct arena *arena, double factor, const double *values, int count)
{
    double *scaled = ARENA_ARRAY(arena, double, count);

    for (int i = 0; i < count; i++)
        scaled[i] = factor * values[i];
    return scaled;
}

const double *amounts_in(struct arena *arena, struct shown_unit unit, const double *values, int count)
{
    return scaled_copy(arena, 1 / unit.size, values, count);
}

const double *prices_in(struct arena *arena, struct shown_unit unit, const double *prices, int count)
{
    return scaled_copy(arena, unit.size, prices, count);
}

const char *money_text(struct arena *arena, const char *currency, double amount, int decimals)
{
    const char *digits = grouped_decimals(arena, amount, decimals);

    return currency[0] == '\0' ? digits : arena_printf(arena, "%s %s", digits, currency);
}
