#include "tools/fit/sources/columns.h"

#include <string.h>

#include "common/number.h"
#include "config/columns.h"
#include "config/data/column_units.h"
#include "tools/fit/quantile.h"

/* A column that a user has named. */
struct named_column {
    struct series *column; /* NULL, with `error`, if it cannot be used */
    const char *unit;      /* NULL: the header's */
    bool is_unlisted;
    const char *error;
};

static struct named_column look_up(const struct column_source *source, const char *name)
{
    const struct table *table = source->unlisted;
    const struct series *unlisted = table ? table_column(table, name) : NULL;
    if (unlisted)
        return (struct named_column){.column = ARENA_COPY(&source->log->site->arena, unlisted, 1),
                                     .is_unlisted = true};

    struct arena *arena = source->log->arena;
    struct column_lookup lookup = site_find_column(source->log->site, name);
    if (!table || !lookup.is_unknown)
        return (struct named_column){.column = lookup.column, .error = lookup.error};

    const char *error = arena_printf(arena, "no one column of the log is named '%.60s'; it has", name);
    for (int i = 0; i < table->column_count; i++)
        error = arena_printf(arena, "%s%s '%.60s'", error, i == 0 ? "" : ",", table->columns[i].name);
    return (struct named_column){.error = error};
}

static struct named_column find_named(const struct column_source *source, const char *text)
{
    struct arena *arena = source->log->arena;
    struct named_column named = look_up(source, text);

    const char *colon = strrchr(text, ':');
    if (!named.column && colon && measure_is_known(colon + 1)) {
        named = look_up(source, arena_printf(arena, "%.*s", (int)(colon - text), text));
        named.unit = colon + 1;
    }

    const struct series *column = named.column;
    if (column && column->fault)
        return (struct named_column){.error = arena_printf(arena, "%s:%d: %s: %s", column->file, column->fault_line,
                                                           column->name, column->fault)};
    return named;
}

/* Converts the column to the quantity, and joins the other files that continue it. */
static const char *make_profile(const struct column_source *source, struct named_column named,
                                const struct quantity *quantity, struct profile *profile)
{
    struct site *site = source->log->site;
    struct series *column = named.column;

    struct conversion conversion = column_convert(&site->arena, column, named.unit, quantity);
    if (conversion_failed(&conversion))
        return arena_printf(source->log->arena, "the column '%s' of %s: %s", column->name, column->file,
                            conversion.error);

    /* The site file may state a unit that the header lacks. */
    bool site_states_unit = column->converted && column->quantity.kind == quantity->kind;
    if (!named.unit && column->unit[0] == '\0' && quantity->kind == QUANTITY_POWER && site_states_unit)
        conversion.factor = column->to_quantity.factor;

    *profile = (struct profile){.given = true,
                                .column = column,
                                .scale = conversion.factor,
                                .offset = conversion.offset,
                                .unit = quantity->unit,
                                .calendar = &site->calendar};

    struct diagnostics problems = {0};
    const char *error = NULL;
    site_join_column(site, column, &problems);
    if (problems.count > 0)
        error = arena_printf(source->log->arena, "%s:%d: %s", problems.kept[0].file, problems.kept[0].line,
                             problems.kept[0].cause);

    diagnostics_release(&problems);
    return error;
}

/* Some meters count what is consumed as negative. */
static bool is_mostly_negative(const struct series *column)
{
    double max_value = 0;
    int balance = 0;

    for (int row = 0; row < column->count; row++) {
        max_value = fmax(max_value, column->values[row]);
        if (column->values[row] > 0)
            balance++;
    }
    for (int row = 0; row < column->count; row++)
        if (column->values[row] < -max_value)
            balance--;

    return balance < 0;
}

const char *column_source_add_flow(struct column_source *source, int flow, const char *text)
{
    struct machine_log *log = source->log;
    struct named_column named = find_named(source, text);
    if (!named.column)
        return named.error;

    int carrier = log_datasheet(log)->carriers[flow];
    struct quantity power = {.kind = QUANTITY_POWER, .content = &log->site->carriers[carrier].content};
    const char *error = make_profile(source, named, &power, &source->flows[flow]);
    if (error)
        return error;

    if (is_mostly_negative(named.column))
        source->flows[flow].scale *= -1;
    if (flow == CURVE_MAIN_FLOW)
        log->source = named.column->file;

    bool has_unit = named.unit || (named.column->unit[0] != '\0' && !named.column->unit_may_be_label);
    if (!has_unit && fabs(source->flows[flow].scale) == 1)
        log->bare_columns[flow] = named.column->name;
    log->is_measured[flow] = true;
    return NULL;
}

static const char *add_temperature(struct column_source *source, struct named_column named, const char *unit)
{
    struct machine_log *log = source->log;
    const struct series *column = named.column;

    struct quantity condition = {.kind = QUANTITY_CONDITION, .unit = unit};
    if (!unit)
        condition.unit = named.unit ? named.unit : column_condition_unit(column, log->site->currency);

    struct log_temperature temperature = {
        .name = column->name,
        .is_weather = column == log->site->weather[WEATHER_TEMPERATURE].column,
        .is_unlisted = named.is_unlisted,
    };
    const char *error = make_profile(source, named, &condition, &temperature.profile);
    if (error)
        return error;

    log->temperatures[log->temperature_count] = temperature;
    log->temperature_count++;
    return NULL;
}

const char *column_source_name_temperature(struct column_source *source, const char *text)
{
    struct named_column named = find_named(source, text);
    if (!named.column)
        return named.error;

    const struct profile *own = &log_datasheet(source->log)->condition;
    source->log->needs_temperature = true;
    if (named.column == own->column && !named.unit) {
        column_source_offer_temperatures(source);
        return NULL;
    }
    return add_temperature(source, named, own->unit);
}

static bool is_temperature(const struct series *column)
{
    struct measure measure;
    if (column->unit[0] != '\0' && !measure_parse(column->unit, NULL, &measure))
        return dimensions_equal(measure.dimensions, DIMENSIONS([DIMENSION_TEMPERATURE] = 1));

    return strcasestr(column->name, "temp") != NULL;
}

static void offer_column(struct column_source *source, const struct series *column)
{
    const struct machine_log *log = source->log;
    struct named_column named = find_named(source, column->name);
    if (!named.column || log->temperature_count == LOG_MAX_TEMPERATURES)
        return;

    for (int i = 0; i < log->temperature_count; i++)
        if (strcmp(log->temperatures[i].name, column->name) == 0)
            return;
    for (int flow = 0; flow < CURVE_MAX_FLOWS; flow++)
        if (source->flows[flow].column && strcmp(source->flows[flow].column->name, column->name) == 0)
            return;

    /* Nobody asked for this column, so it is simply not tried if it cannot be used. */
    add_temperature(source, named, NULL);
}

static void offer_columns_of_log(struct column_source *source, const struct series *columns, int count)
{
    for (int i = 0; i < count; i++)
        if (strcmp(columns[i].file, source->log->source) == 0 && is_temperature(&columns[i]))
            offer_column(source, &columns[i]);
}

void column_source_offer_temperatures(struct column_source *source)
{
    struct machine_log *log = source->log;
    const struct site *site = log->site;

    if (log_has_tables(log)) {
        const struct profile *own = &log_datasheet(log)->condition;
        log->temperatures[0] = (struct log_temperature){.name = "varies_with", .profile = *own};
        log->temperature_count = 1;
        log->needs_temperature = true;
        if (own->column)
            log->temperatures[0].name = own->column->name;
        return;
    }

    if (site->weather[WEATHER_TEMPERATURE].column)
        offer_column(source, site->weather[WEATHER_TEMPERATURE].column);
    if (!source->flows[CURVE_MAIN_FLOW].column)
        return;

    if (source->unlisted)
        offer_columns_of_log(source, source->unlisted->columns, source->unlisted->column_count);
    offer_columns_of_log(source, site->columns, site->column_count);
}

static double typical_row_ms(struct arena *arena, const struct series *column)
{
    double *lengths_ms = ARENA_ARRAY(arena, double, column->count);

    for (int row = 0; row < column->count; row++)
        lengths_ms[row] = (double)(column->stamps_ms[row + 1] - column->stamps_ms[row]);
    return quantile_of(lengths_ms, column->count, 0.5);
}

/* An hourly gas meter says nothing of a quarter hour, so the other flows are averaged over its rows. */
static const struct series *coarsest_column(const struct column_source *source)
{
    const struct series *coarsest = source->flows[CURVE_MAIN_FLOW].column;
    double coarsest_ms = 0;

    for (int flow = 0; flow < CURVE_MAX_FLOWS; flow++) {
        const struct series *column = source->flows[flow].column;
        double row_ms = column ? typical_row_ms(source->log->arena, column) : 0;
        if (row_ms > coarsest_ms) {
            coarsest = column;
            coarsest_ms = row_ms;
        }
    }
    return coarsest;
}

const char *column_source_read_rows(struct column_source *source, struct span span)
{
    struct machine_log *log = source->log;
    const struct series *grid = coarsest_column(source);

    int first = 0;
    while (first < grid->count && grid->stamps_ms[first] < span.from_ms)
        first++;
    while (first + log->row_count < grid->count && grid->stamps_ms[first + log->row_count] < span.to_ms)
        log->row_count++;

    const struct zone *zone = log->site->calendar.zone;
    if (log->row_count == 0)
        return arena_printf(log->arena, "'%s' has no row in that time; its rows run from %s to %s", grid->name,
                            zone_text(zone, grid->stamps_ms[0]).text, zone_text(zone, series_end_ms(grid)).text);
    if (log->row_count > LOG_MAX_ROWS)
        return arena_printf(log->arena,
                            "the log has %d rows, and the limit is %d; choose a span with --from and --to",
                            log->row_count, LOG_MAX_ROWS);

    log->rows = ARENA_ARRAY(log->arena, struct log_row, log->row_count);
    for (int i = 0; i < log->row_count; i++) {
        struct log_row *row = &log->rows[i];
        row->span = (struct span){grid->stamps_ms[first + i], grid->stamps_ms[first + i + 1]};
        row->machine = log->unit->first_machine;

        for (int flow = 0; flow < CURVE_MAX_FLOWS; flow++)
            if (log->is_measured[flow])
                row->kw[flow] = profile_mean(&source->flows[flow], row->span.from_ms, row->span.to_ms);
    }
    return NULL;
}
