/* Tables of a struct's fields, by which it is written as JSON and read back without loss. */
#ifndef RHEMS_CONTROLLER_PERSIST_JSON_FIELDS_H
#define RHEMS_CONTROLLER_PERSIST_JSON_FIELDS_H

#include <jansson.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* In C these are bool, int, double and int64_t. */
enum json_field_type { FIELD_FLAG, FIELD_COUNT, FIELD_NUMBER, FIELD_TIME };

/* A table ends with {0}. The names are part of the released formats of the database and of recordings. */
struct json_field {
    const char *name;
    enum json_field_type type;
    size_t offset;
    int length; /* of an array; 0 for a single value */
};

/* clang-format off */
#define JSON_FIELD(name, type, owner, member) {(name), (type), offsetof(owner, member), 0}
#define JSON_ARRAY_FIELD(name, type, owner, member, length) {(name), (type), offsetof(owner, member), (length)}
/* clang-format on */

/* A list is an array of `count` structs, each of `size` bytes. */
json_t *json_fields_write(const struct json_field *table, const void *object);
json_t *json_fields_write_list(const struct json_field *table, const void *first, size_t size, int count);

/* A field that is absent, or of another type, is left as it is. */
void json_fields_read(const struct json_field *table, const json_t *json, void *object);
void json_fields_read_list(const struct json_field *table, const json_t *list, void *first, size_t size, int count);

/* Any double, exactly: NAN is null, and an infinity is "inf" or "-inf". */
json_t *json_exact(double value);
double json_exact_value(const json_t *json);
json_t *json_exact_list(const double *values, size_t count);

/* False if the JSON is not a list of that length. */
bool json_exact_list_read(const json_t *json, double *values, size_t count);

/* A time in milliseconds. FOREVER_MS and its negative are "inf" and "-inf". */
json_t *json_time(int64_t time_ms);
int64_t json_time_value(const json_t *json, int64_t default_ms);

#endif
