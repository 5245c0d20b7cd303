/* Reads time series from the JSON of price and weather providers. There are three forms:
 *
 *     parallel lists   {"time": [t1, t2], "price": [1, 2]}                      Energy-Charts, Open-Meteo
 *     records          [{"time": t1, "price": 1}, {"time": t2, "price": 2}]     Nord Pool, Solcast
 *     a map by time    {t1: 1, t2: 2}                                           Forecast.Solar
 */
#include <jansson.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "config/data/import_private.h"

enum { MINUTES_PER_DAY = 24 * 60 };

static const char *const start_keys[] = {"time",      "unix_seconds", "deliveryStart", "start",
                                         "timestamp", "datetime",     "period_start",  NULL};
static const char *const end_keys[] = {"deliveryEnd", "end", "period_end", NULL};

/* Returns the value of the first of the keys that the object has, or NULL. */
static json_t *get_any(const json_t *object, const char *const *keys)
{
    for (int i = 0; keys[i]; i++) {
        json_t *value = json_object_get(object, keys[i]);
        if (value)
            return value;
    }
    return NULL;
}

static const char *get_string(const json_t *object, const char *key)
{
    return json_string_value(json_object_get(object, key));
}

static bool is_one_of(const char *key, const char *const *keys)
{
    for (int i = 0; keys[i]; i++) {
        if (strcmp(keys[i], key) == 0)
            return true;
    }
    return false;
}

/* jansson keeps no line numbers, so `lines` stays zero. */
static struct row_times row_times_create(struct import *import, size_t count)
{
    return (struct row_times){
        .stamps = ARENA_ARRAY(&import->scratch, struct stamp, count),
        .lines = ARENA_ARRAY(&import->scratch, int, count),
        .count = (int)count,
        .stamps_end = import->format.stamps == STAMPS_END,
    };
}

static struct stamp read_stamp_text(struct import *import, const char *text)
{
    struct stamp stamp = {0};
    struct stamp end;

    bool valid = stamp_parse(text, &stamp, &end) && stamp.has_date;
    if (!valid && !import_has_failed(import))
        IMPORT_ERROR(import, 0, "'%.60s' is not a date and time such as 2026-03-01T08:00:00Z", text);
    return stamp;
}

static struct stamp read_stamp(struct import *import, const json_t *json)
{
    if (json_is_string(json))
        return read_stamp_text(import, json_string_value(json));
    if (!json_is_number(json))
        return read_stamp_text(import, "nothing");

    char digits[32];
    snprintf(digits, sizeof digits, "%.15g", json_number_value(json));
    return read_stamp_text(import, digits);
}

/* `list` has one value for each row. A column that has text and no number is left out. */
static void add_column(struct import *import, const struct timeline *timeline, const char *name, const char *unit,
                       const json_t *list)
{
    if (import_has_failed(import))
        return;
    if (import->table->column_count == TABLE_MAX_COLUMNS) {
        IMPORT_ERROR(import, 0, "the limit is %d columns", TABLE_MAX_COLUMNS);
        return;
    }

    size_t count = json_array_size(list);
    double *values = NEW_ARRAY(double, count);
    bool has_number = false;
    bool has_other_type = false;
    for (size_t row = 0; row < count; row++) {
        const json_t *value = json_array_get(list, row);

        values[row] = NAN;
        if (json_is_number(value)) {
            values[row] = json_number_value(value);
            has_number = true;
        } else if (!json_is_null(value)) {
            has_other_type = true;
        }
    }

    if (has_number || !has_other_type) {
        struct series *column = import_add_column(import, timeline, name, unit, values);
        if (has_other_type)
            column->fault = "some of its values are neither numbers nor null";
    }
    free(values);
}

/* Open-Meteo gives these quantities for the interval before the timestamp, and all others at the timestamp. */
static bool is_for_preceding_interval(const char *name)
{
    static const char *const words[] = {"radiation", "irradiance", "precipitation",
                                        "rain",      "showers",    "snowfall",
                                        "gusts",     "sunshine",   "evapotranspiration"};
    if (strstr(name, "_instant"))
        return false;

    for (int i = 0; i < COUNT_OF(words); i++) {
        if (strstr(name, words[i]))
            return true;
    }
    return false;
}

/* `utc_offset_s` may be NULL. Open-Meteo states one offset, which applies to all of its local times. */
static struct row_times read_time_list(struct import *import, const json_t *list, const json_t *utc_offset_s)
{
    struct row_times times = row_times_create(import, json_array_size(list));

    for (int row = 0; row < times.count; row++) {
        struct stamp *stamp = &times.stamps[row];

        *stamp = read_stamp(import, json_array_get(list, (size_t)row));
        if (utc_offset_s && !stamp->has_offset) {
            stamp->has_offset = true;
            stamp->offset_minutes = (int16_t)fmod(json_number_value(utc_offset_s) / 60, MINUTES_PER_DAY);
        }
    }
    return times;
}

/* `units` has a unit for each list. If it is NULL, the root's "unit" applies to all. */
static void read_parallel_lists(struct import *import, const json_t *root, json_t *lists, const json_t *units)
{
    const json_t *time_list = get_any(lists, start_keys);
    const json_t *utc_offset_s = json_object_get(root, "utc_offset_seconds");
    bool is_open_meteo = utc_offset_s != NULL;
    struct row_times times = read_time_list(import, time_list, utc_offset_s);

    struct timeline timeline, preceding_timeline;
    if (!timeline_build(import, &times, &timeline))
        return;
    times.stamps_end = true;
    if (!timeline_build(import, &times, &preceding_timeline))
        return;

    const char *name;
    json_t *list;
    json_object_foreach(lists, name, list)
    {
        if (!json_is_array(list) || list == time_list)
            continue;

        int value_count = (int)json_array_size(list);
        if (value_count != times.count) {
            IMPORT_ERROR(import, 0, "'%.60s' has %d values for %d times", name, value_count, times.count);
            continue;
        }

        const char *unit = get_string(root, "unit");
        if (units)
            unit = get_string(units, name);

        if (is_open_meteo && is_for_preceding_interval(name))
            add_column(import, &preceding_timeline, name, unit, list);
        else
            add_column(import, &timeline, name, unit, list);
    }
}

/* Returns the list with this name, and creates it full of nulls if it is new. Returns NULL if there are already
 * more lists than a table can have; add_column() reports that. */
static json_t *find_or_add_list(json_t *lists, const char *name, size_t row_count)
{
    json_t *list = json_object_get(lists, name);
    if (list || json_object_size(lists) > TABLE_MAX_COLUMNS)
        return list;

    list = json_array();
    for (size_t row = 0; row < row_count; row++)
        json_array_append_new(list, json_null());
    json_object_set_new(lists, name, list);
    return list;
}

/* Puts each value of a record into the list for its key. This includes the values of maps one level down. */
static void collect_record(json_t *lists, json_t *record, size_t row, size_t row_count, bool is_nested)
{
    const char *name;
    json_t *value;

    json_object_foreach(record, name, value)
    {
        if (json_is_object(value)) {
            if (!is_nested)
                collect_record(lists, value, row, row_count, true);
            continue;
        }
        if (is_one_of(name, start_keys) || is_one_of(name, end_keys))
            continue;

        json_t *list = find_or_add_list(lists, name, row_count);
        if (list)
            json_array_set(list, row, value);
    }
}

/* `unit` may be NULL. */
static void add_collected_columns(struct import *import, const struct timeline *timeline, json_t *lists,
                                  const char *unit)
{
    const char *name;
    json_t *list;

    json_object_foreach(lists, name, list)
    {
        /* Solcast states no unit. */
        bool is_solcast_power = strncmp(name, "pv_estimate", strlen("pv_estimate")) == 0;
        const char *column_unit = !unit && is_solcast_power ? "kW" : unit;
        add_column(import, timeline, name, column_unit, list);
    }
}

/* The first record shows whether the records have a start, an end, or both. */
static void read_records(struct import *import, const json_t *records, const char *unit)
{
    struct row_times times = row_times_create(import, json_array_size(records));
    const json_t *first = json_array_get(records, 0);
    const char *const *stamp_keys = start_keys;

    if (!get_any(first, start_keys)) {
        stamp_keys = end_keys;
        times.stamps_end = true;
    } else if (get_any(first, end_keys)) {
        times.ends = ARENA_ARRAY(&import->scratch, struct stamp, times.count);
        times.stamps_end = false;
    }

    json_t *lists = json_object();
    for (int row = 0; row < times.count && !import_has_failed(import); row++) {
        json_t *record = json_array_get(records, (size_t)row);

        times.stamps[row] = read_stamp(import, get_any(record, stamp_keys));
        if (times.ends)
            times.ends[row] = read_stamp(import, get_any(record, end_keys));
        collect_record(lists, record, (size_t)row, (size_t)times.count, false);
    }

    struct timeline timeline;
    if (timeline_build(import, &times, &timeline))
        add_collected_columns(import, &timeline, lists, unit);
    json_decref(lists);
}

static void read_time_map(struct import *import, json_t *map, const char *name, const char *unit, bool stamps_end)
{
    struct row_times times = row_times_create(import, json_object_size(map));
    if (stamps_end)
        times.stamps_end = true;

    json_t *list = json_array();
    const char *key;
    json_t *value;
    json_object_foreach(map, key, value)
    {
        size_t row = json_array_size(list);
        times.stamps[row] = read_stamp_text(import, key);
        json_array_append(list, value);
    }

    struct timeline timeline;
    if (timeline_build(import, &times, &timeline))
        add_column(import, &timeline, name, unit, list);
    json_decref(list);
}

/* Each function named try_... reads one form of document. It returns false if the root does not have that form. */

static bool try_open_meteo(struct import *import, json_t *root)
{
    const char *block = "hourly";
    const char *units_block = "hourly_units";
    if (json_object_get(root, "minutely_15")) {
        block = "minutely_15";
        units_block = "minutely_15_units";
    }

    json_t *lists = json_object_get(root, block);
    if (!json_is_array(get_any(lists, start_keys)))
        return false;

    read_parallel_lists(import, root, lists, json_object_get(root, units_block));
    return true;
}

static bool try_parallel_lists(struct import *import, json_t *root)
{
    if (!json_is_array(get_any(root, start_keys)))
        return false;

    read_parallel_lists(import, root, root, NULL);
    return true;
}

static bool try_records(struct import *import, json_t *root)
{
    static const char *const list_keys[] = {"multiAreaEntries", "forecasts", "estimated_actuals", "data",
                                            "values",           NULL};

    const json_t *records = root;
    if (!json_is_array(root))
        records = get_any(root, list_keys);

    const json_t *first = json_array_get(records, 0);
    if (!get_any(first, start_keys) && !get_any(first, end_keys))
        return false;

    const char *unit = get_string(root, "unit");
    bool is_nord_pool = json_object_get(root, "multiAreaEntries") != NULL;
    if (is_nord_pool) {
        const char *currency = get_string(root, "currency");
        unit = arena_printf(&import->scratch, "%.8s/MWh", currency ? currency : "");
    }

    read_records(import, records, unit);
    return true;
}

static bool try_forecast_solar(struct import *import, json_t *root)
{
    const json_t *result = json_object_get(root, "result");
    json_t *power = json_object_get(result, "watts");
    json_t *energy = json_object_get(result, "watt_hours_period");
    if (!json_is_object(power))
        return false;

    read_time_map(import, power, "watts", "W", false);
    if (json_is_object(energy))
        read_time_map(import, energy, "watt_hours_period", "Wh", true);
    return true;
}

static bool try_time_map(struct import *import, json_t *root)
{
    const char *first_key = json_object_iter_key(json_object_iter(root));
    struct stamp stamp, end;
    if (!first_key || !stamp_parse(first_key, &stamp, &end))
        return false;

    read_time_map(import, root, "value", NULL, false);
    return true;
}

static void read_document(struct import *import, json_t *root)
{
    static bool (*const forms[])(struct import *, json_t *) = {
        try_open_meteo, try_parallel_lists, try_records, try_forecast_solar, try_time_map,
    };

    for (int i = 0; i < COUNT_OF(forms); i++) {
        if (forms[i](import, root))
            return;
    }

    IMPORT_ERROR(import, 1,
                 "this JSON holds no series in a known form, "
                 "such as [{\"time\": \"2026-03-01T08:00Z\", \"price\": 0.1}, ...]");
}

void import_json(struct import *import, const char *text)
{
    if (strlen(text) > (size_t)TABLE_MAX_JSON_MB << 20) {
        IMPORT_ERROR(import, 0, "not valid JSON: it is over the limit of %d MB", TABLE_MAX_JSON_MB);
        return;
    }

    json_error_t error;
    json_t *root = json_loads(text, JSON_DECODE_INT_AS_REAL | JSON_REJECT_DUPLICATES, &error);
    if (!root) {
        int line = error.line > 0 ? error.line : 0;
        IMPORT_ERROR(import, line, "not valid JSON: %s", error.text);
        return;
    }

    read_document(import, root);
    json_decref(root);
}
