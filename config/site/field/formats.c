/* How a point's registers hold its value, and how it is read or written. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "common/number.h"
#include "config/site/reader.h"

enum { MAX_STATES = 64, MAX_NO_VALUES = 8 };

static void read_bits(const struct source *source, const struct node *node, struct point *point)
{
    struct items ends = read_list(source, node, 2);
    if (!node)
        return;
    if (point->type >= TYPE_F32 || point->written || !ends.count) {
        NODE_ERROR(source, node, "bits: give a bit, or [first, last], of an integer register that is only read");
        return;
    }
    int last = 16 * point_width(point) - 1;
    point->first_bit = read_integer(source, &ends.at[0], 0, last, 0);
    point->bit_count = read_integer(source, &ends.at[ends.count - 1], point->first_bit, last, point->first_bit) -
                       point->first_bit + 1;
}

static void read_states(const struct source *source, const struct node *node, bool is_state, struct point *point)
{
    struct items entries = read_entries(source, node, MAX_STATES);
    struct point_state *states = ARENA_ARRAY(source->arena, struct point_state, entries.count);
    bool has[2] = {false, false};
    for (int i = 0; i < entries.count; i++) {
        if (!number_parse(entries.at[i].key, &states[i].raw))
            NODE_ERROR(source, &entries.at[i], "states: '%.60s' is no number; write {device's value: ours}",
                       entries.at[i].key);
        if (!number_parse(entries.at[i].text, &states[i].value))
            states[i].value = read_flag(source, &entries.at[i], false);
        has[states[i].value != 0] = true;
    }
    if (node && (!is_state || !has[0] || !has[1]))
        NODE_ERROR(source, node, "states: it is for points that are on or off, or a mode, and must cover 0 and 1");
    point->states = states;
    point->state_count = entries.count;
}

static void read_no_values(const struct source *source, const struct node *node, struct point *point)
{
    point->no_values = point_default_no_value(point->type);
    /* In a register of flags, all ones is a value like any other. */
    point->no_value_count = point->no_values && !point->bit_count && !node;
    if (!node || !strcmp(node->text, "none"))
        return;
    struct items items = read_list(source, node, MAX_NO_VALUES);
    uint64_t *patterns = ARENA_ARRAY(source->arena, uint64_t, items.count),
             mask = UINT64_MAX >> (64 - 16 * point_width(point));
    for (int i = 0; i < items.count; i++) {
        const char *text = items.at[i].text;
        char *end;
        errno = 0;
        uint64_t bits = strtoull(text, &end, strncmp(text, "0x", 2) ? 10 : 16);
        if (!*text || *end || errno || (*text == '-' ? ~bits > mask / 2 : bits > mask))
            NODE_ERROR(source, &items.at[i],
                       "no_value: expected 'none', or raw values that fit the type, such as 0x7FFF; found '%.60s'",
                       text);
        patterns[i] = bits & mask;
    }
    point->no_values = patterns;
    point->no_value_count = items.count;
}

void read_point_habits(const struct source *source, struct fields *fields, struct point *point)
{
    if (point->written) {
        point->deadband = read_number(source, fields_get(fields, "deadband"), NOT_NEGATIVE, 0);
        point->refresh_ms = read_duration(source, fields_get(fields, "refresh"), 10, 0);
        point->writes_per_day = read_integer(source, fields_get(fields, "writes_per_day"), 4, 1000000, 0);
        point->read_back = read_flag(source, fields_get(fields, "read_back"), true);
        return;
    }
    const struct node *min = fields_get(fields, "min"), *max = fields_get(fields, "max");
    point->has_range = min || max;
    point->lowest = read_number(source, min, ANY_NUMBER, -INFINITY);
    point->highest = read_number(source, max, ANY_NUMBER, INFINITY);
    if (max && point->highest <= point->lowest)
        NODE_ERROR(source, max, "max: it is not above min");
    point->frozen_after_ms = read_duration(source, fields_get(fields, "frozen_after"), 10, 0);
}

void read_point_format(const struct source *source, struct fields *fields, bool is_state, struct point *point)
{
    static const char *const functions[] = {"6", "16", NULL};
    bool is_bit = point->table == TABLE_COIL || point->table == TABLE_DISCRETE;
    /* A wrong guess at a value's type would be a wrong value, so there is no default. */
    const struct node *type = (is_bit || is_state ? fields_get : fields_require)(fields, "type");
    const struct node *scale = fields_get(fields, "scale");
    point->type = read_choice(source, type, point_type_names, TYPE_U16);
    if (is_bit)
        point->type = TYPE_BIT;
    else if (point->type == TYPE_BIT)
        NODE_ERROR(source, type,
                   "type: only a coil or a discrete input is a bit; for one bit of a register, use 'bits'");
    point->order = read_choice(source, fields_get(fields, "order"), point_order_names, ORDER_ABCD);
    point->scale = read_number(source, scale, ANY_NUMBER, 1);
    if (point->scale == 0)
        NODE_ERROR(source, scale, "scale: it cannot be 0");
    point->offset = read_number(source, fields_get(fields, "offset"), ANY_NUMBER, 0);
    read_bits(source, fields_get(fields, "bits"), point);
    read_states(source, fields_get(fields, "states"), is_state, point);
    read_point_habits(source, fields, point);
    if (!point->written) {
        read_no_values(source, fields_get(fields, "no_value"), point);
        point->counter = read_flag(source, fields_get(fields, "counter"), false);
        return;
    }
    const struct node *function = fields_get(fields, "function");
    point->function_16 = read_choice(source, function, functions, point_width(point) > 1);
    if (function && (is_bit || (!point->function_16 && point_width(point) > 1)))
        NODE_ERROR(source, function, "function: it is for registers, and 6 writes only one");
}
