/* A column's unit, and energy turned into power. */
#include <ctype.h>
#include <math.h>
#include <string.h>
#include <strings.h>

#include "common/number.h"
#include "config/data/draft.h"

enum { UNIT_BYTES = 24, MIN_ROWS_OF_A_COUNTER = 8 };

static const struct unit_name {
    const char *name;
    double to_site_unit;
    bool energy;
} units[] = {{"W", 1e-3, false}, {"kW", 1, false},   {"MW", 1e3, false},      {"Wh", 1e-3, true},
             {"kWh", 1, true},   {"MWh", 1e3, true}, {"km/h", 1 / 3.6, false}};

static bool ends_with(const char *text, const char *ending)
{
    return strlen(text) >= strlen(ending) && !strcasecmp(text + strlen(text) - strlen(ending), ending);
}

static struct unit_name meaning_of(const char *unit)
{
    for (int i = 0; i < COUNT_OF(units); i++)
        if (!strcasecmp(unit, units[i].name))
            return units[i];
    if (ends_with(unit, "/MWh"))
        return (struct unit_name){unit, 1e-3, false};
    bool cents = !strcasecmp(unit, "ct/kWh") || !strcasecmp(unit, "cent/kWh") || !strcasecmp(unit, "p/kWh");
    return (struct unit_name){unit, cents ? 0.01 : 1, false};
}

/* What stands in brackets, or after an underscore if that is a unit that we know. Without spaces. */
static const char *unit_text(struct arena *arena, const char *name, const char *stated)
{
    const char *open = strpbrk(name, "[") ? strpbrk(name, "[") : strrchr(name, '('), *tail = strrchr(name, '_');
    const char *from = stated ? stated + (*stated == '[' || *stated == '(') : (open ? open + 1 : "");
    for (int i = 0; i < COUNT_OF(units) && tail && !*from; i++)
        from = strcasecmp(tail + 1, units[i].name) != 0 || !tail[2] ? from : tail + 1;
    char *unit = ARENA_ARRAY(arena, char, UNIT_BYTES + 1);
    for (int length = 0; *from && !strchr("])", *from) && length < UNIT_BYTES; from++)
        if (*from != ' ')
            unit[length++] = *from;
    return unit;
}

static bool only_rises(const double *values, int count)
{
    int rises = 0;
    for (int row = 1; row < count; row++) {
        if (values[row] < values[row - 1])
            return false;
        rises += values[row] > values[row - 1];
    }
    return rises >= MIN_ROWS_OF_A_COUNTER && values[count - 1] < 2 * values[0];
}

/* A counter's row becomes what it counted up to the next row. */
static void turn_into_power(struct series *column, double *values, enum energy_kind kind)
{
    for (int row = 0; row < column->count; row++) {
        double counted =
            row + 1 < column->count && values[row + 1] >= values[row] ? values[row + 1] - values[row] : NAN;
        int64_t length_ms = column->stamps_ms[row + 1] - column->stamps_ms[row];
        column->energy_presumed |= kind == ENERGY_UNSTATED && length_ms != HOUR_MS;
        values[row] = (kind == ENERGY_COUNTER ? counted : values[row]) / hours_of(length_ms);
    }
}

struct series *draft_add_column(struct draft *draft, const struct timeline *timeline, const char *name,
                                const char *unit, const double *values)
{
    struct series *column = ARENA_APPEND(draft->arena, draft->table->columns, draft->table->column_count);
    double *ordered = ARENA_ARRAY(draft->arena, double, timeline->count);
    bool any = false;
    for (int row = 0; row < timeline->count; row++) {
        ordered[row] = timeline->rows[row] < 0 ? NAN : values[timeline->rows[row]];
        any |= !isnan(ordered[row]);
    }
    *column = (struct series){.name = arena_printf(draft->arena, "%s", name),
                              .file = draft->path,
                              .unit = unit_text(draft->arena, name, unit),
                              .count = timeline->count,
                              .stamps_ms = timeline->stamps_ms,
                              .values = ordered};
    struct unit_name meaning = meaning_of(column->unit);
    enum energy_kind kind = draft->format.energy;
    column->to_site_unit = meaning.to_site_unit;
    column->fault = any ? NULL : "the column is empty";
    if (kind == ENERGY_UNSTATED && meaning.energy && only_rises(ordered, column->count))
        column->fault = "it only ever rises, like a meter's total; give 'energy: counter' if it is one, or else "
                        "'energy: interval'";
    /* Beside energies, a column in any other unit is left as it is. */
    if (kind != ENERGY_NO && (meaning.energy || (kind != ENERGY_UNSTATED && !*column->unit)))
        turn_into_power(column, ordered, kind);
    return column;
}

bool column_is_named(const struct series *column, const char *name)
{
    size_t length = strlen(name);
    if (strncasecmp(column->name, name, length) != 0)
        return false;
    const char *rest = column->name + length + strspn(column->name + length, " ");
    return !*rest || (length && (*rest == '[' || *rest == '('));
}

const struct series *table_column(const struct table *table, const char *name)
{
    const struct series *found = NULL;
    int count = 0;
    for (const struct series *column = table->columns; column && column < table->columns + table->column_count;
         column++) {
        if (!strcasecmp(column->name, name))
            return column;
        count += column_is_named(column, name);
        found = column_is_named(column, name) ? column : found;
    }
    return count == 1 ? found : NULL;
}
