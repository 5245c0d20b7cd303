/* Tables of a struct's members, from which it is written as JSON and read back. */
#ifndef RHEMS_CONTROLLER_PERSIST_MEMBERS_H
#define RHEMS_CONTROLLER_PERSIST_MEMBERS_H

#include <jansson.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum member_type { MEMBER_FLAG, MEMBER_COUNT, MEMBER_NUMBER, MEMBER_TIME };

/* A table ends with a member that has no name. The names are part of the store's format. */
struct member {
    const char *name;
    enum member_type type;
    size_t offset;
    int count; /* of an array; 0 for one value */
};

#define OF(type, member) offsetof(struct type, member)

json_t *members_json(const struct member *table, const void *object);
json_t *members_list(const struct member *table, const void *first, size_t size, int count);

/* A member that is absent, or of another type, is left as it is. */
void members_read(const struct member *table, const json_t *json, void *object);
void members_read_list(const struct member *table, const json_t *list, void *first, size_t size, int count);

/* Any double, exactly: NAN is null, and an infinity is "inf" or "-inf". */
json_t *exact_json(double value);
double exact_value(const json_t *json);
json_t *exact_list(const double *values, size_t count);

/* False if it is no list of that length. */
bool exact_list_read(const json_t *json, double *values, size_t count);

#endif
