#include "controller/persist/json_fields.h"

#include <math.h>

#include "common/number.h"
#include "common/timestamp.h"

/* Up to here, every integer fits a double exactly. */
#define MAX_EXACT_INTEGER 1e15

static const size_t type_sizes[] = {
    [FIELD_FLAG] = sizeof(bool),
    [FIELD_COUNT] = sizeof(int),
    [FIELD_NUMBER] = sizeof(double),
    [FIELD_TIME] = sizeof(int64_t),
};

json_t *json_exact(double value)
{
    if (isnan(value))
        return json_null();
    if (isinf(value))
        return json_string(value > 0 ? "inf" : "-inf");

    /* An integer takes less room than a real. */
    if (value == trunc(value) && fabs(value) < MAX_EXACT_INTEGER)
        return json_integer((json_int_t)value);

    return json_real(value);
}

double json_exact_value(const json_t *json)
{
    if (json_is_string(json))
        return json_string_value(json)[0] == '-' ? -INFINITY : INFINITY;
    if (json_is_number(json))
        return json_number_value(json);

    return NAN;
}

json_t *json_exact_list(const double *values, size_t count)
{
    json_t *list = json_array();
    for (size_t i = 0; i < count; i++)
        json_array_append_new(list, json_exact(values[i]));

    return list;
}

bool json_exact_list_read(const json_t *json, double *values, size_t count)
{
    for (size_t i = 0; i < count; i++)
        values[i] = json_exact_value(json_array_get(json, i));

    return json_is_array(json) && json_array_size(json) == count;
}

json_t *json_time(int64_t time_ms)
{
    if (time_ms >= FOREVER_MS)
        return json_exact(INFINITY);
    if (time_ms <= -FOREVER_MS)
        return json_exact(-INFINITY);

    return json_integer(time_ms);
}

int64_t json_time_value(const json_t *json, int64_t default_ms)
{
    if (json_is_integer(json))
        return min_i64(max_i64(json_integer_value(json), -FOREVER_MS), FOREVER_MS);
    if (json_is_string(json))
        return json_exact_value(json) < 0 ? -FOREVER_MS : FOREVER_MS;

    return default_ms;
}

static json_t *write_value(enum json_field_type type, const void *value)
{
    switch (type) {
    case FIELD_FLAG:
        return json_boolean(*(const bool *)value);
    case FIELD_COUNT:
        return json_integer(*(const int *)value);
    case FIELD_NUMBER:
        return json_exact(*(const double *)value);
    default:
        return json_time(*(const int64_t *)value);
    }
}

static void read_value(enum json_field_type type, const json_t *json, void *value)
{
    if (type == FIELD_FLAG && json_is_boolean(json))
        *(bool *)value = json_is_true(json);
    else if (type == FIELD_COUNT && json_is_integer(json))
        *(int *)value = (int)json_integer_value(json);
    else if (type == FIELD_NUMBER && json)
        *(double *)value = json_exact_value(json);
    else if (type == FIELD_TIME)
        *(int64_t *)value = json_time_value(json, *(int64_t *)value);
}

static json_t *write_field(const struct json_field *field, const char *first)
{
    if (field->length == 0)
        return write_value(field->type, first);

    json_t *list = json_array();
    for (size_t i = 0; i < (size_t)field->length; i++)
        json_array_append_new(list, write_value(field->type, first + i * type_sizes[field->type]));

    return list;
}

static void read_field(const struct json_field *field, const json_t *json, char *first)
{
    if (field->length == 0)
        read_value(field->type, json, first);

    for (size_t i = 0; i < (size_t)field->length; i++)
        read_value(field->type, json_array_get(json, i), first + i * type_sizes[field->type]);
}

json_t *json_fields_write(const struct json_field *table, const void *object)
{
    json_t *json = json_object();
    for (const struct json_field *field = table; field->name; field++)
        json_object_set_new(json, field->name, write_field(field, (const char *)object + field->offset));

    return json;
}

void json_fields_read(const struct json_field *table, const json_t *json, void *object)
{
    for (const struct json_field *field = table; field->name; field++)
        read_field(field, json_object_get(json, field->name), (char *)object + field->offset);
}

json_t *json_fields_write_list(const struct json_field *table, const void *first, size_t size, int count)
{
    json_t *list = json_array();
    for (size_t i = 0; i < (size_t)count; i++)
        json_array_append_new(list, json_fields_write(table, (const char *)first + i * size));

    return list;
}

void json_fields_read_list(const struct json_field *table, const json_t *list, void *first, size_t size, int count)
{
    for (size_t i = 0; i < (size_t)count; i++)
        json_fields_read(table, json_array_get(list, i), (char *)first + i * size);
}
