/* Creates a series from a column of values: finds its unit, and converts energy to power. */
#include <math.h>
#include <string.h>
#include <strings.h>

#include "config/data/import_private.h"

enum { MAX_UNIT_BYTES = 24 };

/* Fewer rises than this can be chance, and do not suggest a meter's running total. */
enum { MIN_COUNTER_RISES = 8 };

/* The site's units are kW, kWh, m/s and prices per kWh. */
struct unit_conversion {
    const char *name;
    double to_site_unit;
    bool is_energy;
};

static const struct unit_conversion known_units[] = {
    {"W", 1e-3, false}, {"kW", 1, false},   {"MW", 1e3, false},       {"Wh", 1e-3, true},
    {"kWh", 1, true},   {"MWh", 1e3, true}, {"km/h", 1 / 3.6, false},
};

static const struct unit_conversion *find_known_unit(const char *name)
{
    for (int i = 0; i < COUNT_OF(known_units); i++) {
        if (strcasecmp(name, known_units[i].name) == 0)
            return &known_units[i];
    }
    return NULL;
}

static bool ends_with(const char *text, const char *suffix)
{
    size_t text_length = strlen(text);
    size_t suffix_length = strlen(suffix);

    return text_length >= suffix_length && strcasecmp(text + text_length - suffix_length, suffix) == 0;
}

/* An unknown unit is not converted. */
static struct unit_conversion conversion_of(const char *unit)
{
    const struct unit_conversion *known = find_known_unit(unit);
    if (known)
        return *known;

    bool is_cents_per_kwh =
        strcasecmp(unit, "ct/kWh") == 0 || strcasecmp(unit, "cent/kWh") == 0 || strcasecmp(unit, "p/kWh") == 0;
    struct unit_conversion conversion = {.name = unit, .to_site_unit = 1};
    if (ends_with(unit, "/MWh"))
        conversion.to_site_unit = 1e-3;
    else if (is_cents_per_kwh)
        conversion.to_site_unit = 0.01;
    return conversion;
}

/* Returns the text after the opening bracket in "load [kW]" or "load (kW)", or else "". */
static const char *unit_in_brackets(const char *name)
{
    const char *bracket = strchr(name, '[');
    if (!bracket)
        bracket = strrchr(name, '(');

    return bracket ? bracket + 1 : "";
}

/* Returns the unit in "load_kW", or else "". A single letter does not count: "wing_W" may mean west. */
static const char *unit_after_underscore(const char *name)
{
    const char *underscore = strrchr(name, '_');
    if (!underscore)
        return "";

    const char *suffix = underscore + 1;
    if (strlen(suffix) < 2 || !find_known_unit(suffix))
        return "";
    return suffix;
}

/* Returns the unit without brackets and spaces, or "". `stated_unit` may be NULL. */
static const char *find_unit(struct arena *arena, const char *name, const char *stated_unit)
{
    const char *text = stated_unit;
    if (!text)
        text = unit_in_brackets(name);
    else if (*text == '[' || *text == '(')
        text++;
    if (*text == '\0')
        text = unit_after_underscore(name);

    char *unit = ARENA_ARRAY(arena, char, MAX_UNIT_BYTES + 1);
    size_t text_length = strcspn(text, "])");
    int length = 0;
    for (size_t i = 0; i < text_length && length < MAX_UNIT_BYTES; i++) {
        if (text[i] == ' ')
            continue;
        unit[length] = text[i];
        length++;
    }
    return unit;
}

/* A meter's running total never falls, and it grows little compared with its size. */
static bool looks_like_counter(const double *values, int count)
{
    int rise_count = 0;

    for (int row = 1; row < count; row++) {
        if (values[row] < values[row - 1])
            return false;
        if (values[row] > values[row - 1])
            rise_count++;
    }
    return rise_count >= MIN_COUNTER_RISES && values[count - 1] < 2 * values[0];
}

/* Each row becomes the increase up to the next row. The increase is unknown for the last row, and where the counter
 * falls. */
static void counter_to_interval_energy(double *values, int count)
{
    for (int row = 0; row < count; row++) {
        if (row + 1 < count && values[row + 1] >= values[row])
            values[row] = values[row + 1] - values[row];
        else
            values[row] = NAN;
    }
}

static void energy_to_power(struct series *column, double *values, enum energy_kind kind)
{
    if (kind == ENERGY_COUNTER)
        counter_to_interval_energy(values, column->count);

    for (int row = 0; row < column->count; row++) {
        int64_t length_ms = column->stamps_ms[row + 1] - column->stamps_ms[row];
        values[row] /= hours_of(length_ms);

        if (kind == ENERGY_UNSTATED && length_ms != HOUR_MS)
            column->energy_inferred = true;
    }
}

static bool holds_energy(const struct unit_conversion *unit, enum energy_kind kind)
{
    if (kind == ENERGY_NONE)
        return false;
    if (kind == ENERGY_UNSTATED)
        return unit->is_energy;

    /* The user says that the file holds energy. That does not apply to a column with another unit. */
    return unit->is_energy || unit->name[0] == '\0';
}

static double *values_in_time_order(struct arena *arena, const struct timeline *timeline, const double *values)
{
    double *ordered = ARENA_ARRAY(arena, double, timeline->count);

    for (int i = 0; i < timeline->count; i++) {
        int row = timeline->rows[i];
        ordered[i] = row == GAP_ROW ? NAN : values[row];
    }
    return ordered;
}

static bool all_missing(const double *values, int count)
{
    for (int row = 0; row < count; row++) {
        if (!isnan(values[row]))
            return false;
    }
    return true;
}

struct series *import_add_column(struct import *import, const struct timeline *timeline, const char *name,
                                 const char *unit, const double *values)
{
    double *ordered = values_in_time_order(import->arena, timeline, values);
    const char *unit_name = find_unit(import->arena, name, unit);
    struct unit_conversion conversion = conversion_of(unit_name);

    struct series *column = ARENA_APPEND(import->arena, import->table->columns, import->table->column_count);
    *column = (struct series){
        .name = arena_printf(import->arena, "%s", name),
        .file = import->path,
        .unit = unit_name,
        .to_site_unit = conversion.to_site_unit,
        .count = timeline->count,
        .stamps_ms = timeline->stamps_ms,
        .values = ordered,
    };

    enum energy_kind kind = import->format.energy;
    if (all_missing(ordered, column->count))
        column->fault = "the column is empty";
    if (kind == ENERGY_UNSTATED && conversion.is_energy && looks_like_counter(ordered, column->count)) {
        column->fault = "it only ever rises, like a meter's total; "
                        "give 'energy: counter' if it is one, or else 'energy: interval'";
    }

    if (holds_energy(&conversion, kind))
        energy_to_power(column, ordered, kind);
    return column;
}
