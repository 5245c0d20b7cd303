/* Providers' replies in JSON. They come in three shapes: a list of times beside lists of values, a list of records,
 * and maps from time to value. */
#include <jansson.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "config/data/draft.h"

static const char *const start_keys[] = {"time",      "unix_seconds", "deliveryStart", "start",
                                         "timestamp", "datetime",     "period_start",  NULL};
static const char *const end_keys[] = {"deliveryEnd", "end", "period_end", NULL};

static json_t *first_of(const json_t *object, const char *const *keys)
{
    while (*keys && !json_object_get(object, *keys))
        keys++;
    return *keys ? json_object_get(object, *keys) : NULL;
}

static bool is_among(const char *key, const char *const *keys)
{
    while (*keys && strcmp(*keys, key) != 0)
        keys++;
    return *keys;
}

static struct row_times times_create(struct draft *draft, size_t count)
{
    return (struct row_times){ARENA_ARRAY(&draft->scratch, struct stamp, count),
                              NULL,
                              ARENA_ARRAY(&draft->scratch, int, count),
                              NULL,
                              (int)count,
                              draft->format.stamps == STAMPS_END};
}

static struct stamp stamp_of_text(struct draft *draft, const char *text)
{
    struct stamp stamp = {0}, end;
    if ((!stamp_parse(text, &stamp, &end) || !stamp.has_date) && !draft_has_failed(draft))
        DRAFT_ERROR(draft, 0, "'%.60s' is not a date and time such as 2026-03-01T08:00:00Z", text);
    return stamp;
}

static struct stamp stamp_of(struct draft *draft, const json_t *json)
{
    char number[32];
    snprintf(number, sizeof number, "%.15g", json_number_value(json));
    return stamp_of_text(draft, json_is_string(json) ? json_string_value(json)
                                                     : (json_is_number(json) ? number : "nothing"));
}

/* `list` has a value for each row. A column that has no number at all, but text, is left out. */
static void add_values(struct draft *draft, const struct timeline *timeline, const char *name, const char *unit,
                       const json_t *list)
{
    double *values = NEW_ARRAY(double, json_array_size(list));
    size_t numbers = 0, others = 0;
    for (size_t i = 0; i < json_array_size(list); i++) {
        const json_t *value = json_array_get(list, i);
        values[i] = json_is_number(value) ? json_number_value(value) : NAN;
        numbers += json_is_number(value);
        others += !json_is_number(value) && !json_is_null(value);
    }
    if (draft->table->column_count == TABLE_MAX_COLUMNS && !draft_has_failed(draft))
        DRAFT_ERROR(draft, 0, "the limit is %d columns", TABLE_MAX_COLUMNS);
    struct series *column = (numbers || !others) && !draft_has_failed(draft)
                                ? draft_add_column(draft, timeline, name, unit, values)
                                : NULL;
    if (column && others)
        column->fault = "some of its values are neither numbers nor null";
    free(values);
}

/* Open-Meteo gives these for the time before the stamp, and the rest at the stamp. */
static bool looks_back(const char *name)
{
    static const char *const words[] = {"radiation", "irradiance", "precipitation",
                                        "rain",      "showers",    "snowfall",
                                        "gusts",     "sunshine",   "evapotranspiration"};
    for (int i = 0; i < COUNT_OF(words) && !strstr(name, "_instant"); i++)
        if (strstr(name, words[i]))
            return true;
    return false;
}

/* Energy-Charts and Open-Meteo. The second's local times all have the one offset that it states. */
static void read_lists(struct draft *draft, const json_t *root, json_t *lists, const json_t *units)
{
    const json_t *stamps = first_of(lists, start_keys), *offset = json_object_get(root, "utc_offset_seconds");
    struct row_times times = times_create(draft, json_array_size(stamps));
    struct timeline timelines[2];
    for (int row = 0; row < times.count; row++) {
        struct stamp *stamp = &times.stamps[row];
        *stamp = stamp_of(draft, json_array_get(stamps, (size_t)row));
        if (offset && !stamp->has_offset) {
            stamp->has_offset = true;
            stamp->offset_minutes = (int16_t)fmod(json_number_value(offset) / 60, 24 * 60);
        }
    }
    bool built = timeline_build(draft, &times, &timelines[0]);
    times.stamps_end = true;
    if (!built || !timeline_build(draft, &times, &timelines[1]))
        return;
    const char *name;
    json_t *list;
    json_object_foreach(lists, name, list)
    {
        const char *unit = json_string_value(units ? json_object_get(units, name) : json_object_get(root, "unit"));
        if (json_is_array(list) && json_array_size(list) != (size_t)times.count)
            DRAFT_ERROR(draft, 0, "'%.60s' has %d values for %d times", name, (int)json_array_size(list),
                        times.count);
        else if (json_is_array(list) && list != stamps)
            add_values(draft, &timelines[offset && looks_back(name)], name, unit, list);
    }
}

/* Each key of the record, and of a map in it, gets a list that is null where a record lacks it. */
static void gather(json_t *lists, json_t *record, size_t row, size_t count, bool nested)
{
    const char *name;
    json_t *value;
    json_object_foreach(record, name, value)
    {
        if (json_is_object(value) && !nested)
            gather(lists, value, row, count, true);
        if (json_is_object(value) || is_among(name, start_keys) || is_among(name, end_keys) ||
            (!json_object_get(lists, name) && json_object_size(lists) > TABLE_MAX_COLUMNS))
            continue;
        if (!json_object_get(lists, name))
            json_object_set_new(lists, name, json_array());
        json_t *list = json_object_get(lists, name);
        while (json_array_size(list) < count)
            json_array_append_new(list, json_null());
        json_array_set(list, row, value);
    }
}

/* Nord Pool and Solcast. The second states only each period's end, and its length as in PT30M. */
static void read_records(struct draft *draft, const json_t *records, const char *unit)
{
    struct row_times times = times_create(draft, json_array_size(records));
    const json_t *first = json_array_get(records, 0);
    json_t *lists = json_object(), *list;
    bool has_start = first_of(first, start_keys);
    times.stamps_end |= !has_start;
    times.ends =
        has_start && first_of(first, end_keys) ? ARENA_ARRAY(&draft->scratch, struct stamp, times.count) : NULL;
    times.stamps_end &= !times.ends;
    for (int row = 0; row < times.count && !draft_has_failed(draft); row++) {
        json_t *record = json_array_get(records, (size_t)row);
        times.stamps[row] = stamp_of(draft, first_of(record, has_start ? start_keys : end_keys));
        if (times.ends)
            times.ends[row] = stamp_of(draft, first_of(record, end_keys));
        gather(lists, record, (size_t)row, (size_t)times.count, false);
    }
    struct timeline timeline;
    const char *name;
    if (timeline_build(draft, &times, &timeline))
        json_object_foreach(lists, name, list)
            add_values(draft, &timeline, name,
                       unit ? unit : (strncmp(name, "pv_estimate", strlen("pv_estimate")) ? NULL : "kW"), list);
    json_decref(lists);
}

static void read_map(struct draft *draft, json_t *map, const char *name, const char *unit, bool stamps_end)
{
    struct row_times times = times_create(draft, json_object_size(map));
    struct timeline timeline;
    json_t *list = json_array(), *value;
    const char *key;
    times.stamps_end |= stamps_end;
    json_object_foreach(map, key, value)
    {
        times.stamps[json_array_size(list)] = stamp_of_text(draft, key);
        json_array_append(list, value);
    }
    if (timeline_build(draft, &times, &timeline))
        add_values(draft, &timeline, name, unit, list);
    json_decref(list);
}

static bool is_list_of_records(const json_t *json)
{
    return first_of(json_array_get(json, 0), start_keys) || first_of(json_array_get(json, 0), end_keys);
}

static void read_root(struct draft *draft, json_t *root)
{
    static const char *const record_lists[] = {"multiAreaEntries", "forecasts", "estimated_actuals", "data",
                                               "values",           NULL};
    json_t *result = json_object_get(root, "result"),
           *records = json_is_array(root) ? root : first_of(root, record_lists);
    const char *block = json_object_get(root, "minutely_15") ? "minutely_15" : "hourly",
               *currency = json_string_value(json_object_get(root, "currency"));
    const char *first_key = json_object_iter_key(json_object_iter(root));
    struct stamp stamp, end;
    if (json_is_array(first_of(json_object_get(root, block), start_keys))) {
        read_lists(draft, root, json_object_get(root, block),
                   json_object_get(root, arena_printf(&draft->scratch, "%s_units", block)));
    } else if (json_is_array(first_of(root, start_keys))) {
        read_lists(draft, root, root, NULL);
    } else if (is_list_of_records(records)) {
        bool nord_pool = json_object_get(root, "multiAreaEntries");
        read_records(draft, records,
                     nord_pool ? arena_printf(&draft->scratch, "%.8s/MWh", currency ? currency : "")
                               : json_string_value(json_object_get(root, "unit")));
    } else if (json_is_object(json_object_get(result, "watts"))) {
        read_map(draft, json_object_get(result, "watts"), "watts", "W", false);
        if (json_is_object(json_object_get(result, "watt_hours_period")))
            read_map(draft, json_object_get(result, "watt_hours_period"), "watt_hours_period", "Wh", true);
    } else if (first_key && stamp_parse(first_key, &stamp, &end)) {
        read_map(draft, root, "value", NULL, false);
    } else {
        DRAFT_ERROR(draft, 1,
                    "this JSON holds no series in a known form, such as [{\"time\": \"2026-03-01T08:00Z\", "
                    "\"price\": 0.1}, ...]");
    }
}

void read_reply(struct draft *draft, const char *text)
{
    json_error_t error = {.text = "it is over the limit of 32 MB"};
    json_t *root = strlen(text) > (size_t)TABLE_MAX_JSON_MB << 20
                       ? NULL
                       : json_loads(text, JSON_DECODE_INT_AS_REAL | JSON_REJECT_DUPLICATES, &error);
    if (root)
        read_root(draft, root);
    else
        DRAFT_ERROR(draft, error.line > 0 ? error.line : 0, "not valid JSON: %s", error.text);
    json_decref(root);
}
