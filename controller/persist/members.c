#include "controller/persist/members.h"

#include <math.h>

#include "common/number.h"
#include "common/timestamp.h"

static const size_t sizes[] = {sizeof(bool), sizeof(int), sizeof(double), sizeof(int64_t)};

json_t *exact_json(double value)
{
    if (!isfinite(value))
        return isnan(value) ? json_null() : json_string(value > 0 ? "inf" : "-inf");
    return value == trunc(value) && fabs(value) < 1e15 ? json_integer((json_int_t)value) : json_real(value);
}

double exact_value(const json_t *json)
{
    if (json_is_string(json))
        return *json_string_value(json) == '-' ? -INFINITY : INFINITY;
    return json_is_number(json) ? json_number_value(json) : NAN;
}

json_t *exact_list(const double *values, size_t count)
{
    json_t *list = json_array();
    for (size_t i = 0; i < count; i++)
        json_array_append_new(list, exact_json(values[i]));
    return list;
}

bool exact_list_read(const json_t *json, double *values, size_t count)
{
    for (size_t i = 0; i < count; i++)
        values[i] = exact_value(json_array_get(json, i));
    return json_is_array(json) && json_array_size(json) == count;
}

static json_t *value_json(enum member_type type, const void *value)
{
    if (type == MEMBER_FLAG)
        return json_boolean(*(const bool *)value);
    if (type == MEMBER_NUMBER)
        return exact_json(*(const double *)value);
    if (type == MEMBER_COUNT)
        return json_integer(*(const int *)value);
    int64_t time_ms = *(const int64_t *)value;
    return time_ms >= FOREVER_MS || time_ms <= -FOREVER_MS ? exact_json((double)time_ms * INFINITY)
                                                           : json_integer(time_ms);
}

static void read_value(enum member_type type, const json_t *json, void *value)
{
    if (type == MEMBER_FLAG && json_is_boolean(json))
        *(bool *)value = json_is_true(json);
    else if (type == MEMBER_NUMBER && json)
        *(double *)value = exact_value(json);
    else if (type == MEMBER_COUNT && json_is_integer(json))
        *(int *)value = (int)json_integer_value(json);
    else if (type == MEMBER_TIME && json_is_integer(json))
        *(int64_t *)value = min_i64(max_i64(json_integer_value(json), -FOREVER_MS), FOREVER_MS);
    else if (type == MEMBER_TIME && json_is_string(json))
        *(int64_t *)value = exact_value(json) < 0 ? -FOREVER_MS : FOREVER_MS;
}

json_t *members_json(const struct member *table, const void *object)
{
    json_t *json = json_object();
    for (const struct member *member = table; member->name; member++) {
        const char *first = (const char *)object + member->offset;
        json_t *value = member->count ? json_array() : value_json(member->type, first);
        for (int i = 0; i < member->count; i++)
            json_array_append_new(value, value_json(member->type, first + (size_t)i * sizes[member->type]));
        json_object_set_new(json, member->name, value);
    }
    return json;
}

void members_read(const struct member *table, const json_t *json, void *object)
{
    for (const struct member *member = table; member->name; member++) {
        char *first = (char *)object + member->offset;
        const json_t *value = json_object_get(json, member->name);
        if (!member->count)
            read_value(member->type, value, first);
        for (int i = 0; i < member->count; i++)
            read_value(member->type, json_array_get(value, (size_t)i), first + (size_t)i * sizes[member->type]);
    }
}

json_t *members_list(const struct member *table, const void *first, size_t size, int count)
{
    json_t *list = json_array();
    for (int i = 0; i < count; i++)
        json_array_append_new(list, members_json(table, (const char *)first + (size_t)i * size));
    return list;
}

void members_read_list(const struct member *table, const json_t *list, void *first, size_t size, int count)
{
    for (int i = 0; i < count; i++)
        members_read(table, json_array_get(list, (size_t)i), (char *)first + (size_t)i * size);
}
