#include "config/site/field/modbus_points.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "common/number.h"
#include "config/site/field/point_options.h"

enum { MAX_NO_VALUES = 8 };

/* A limit that the register misses only by rounding still fits. */
#define RANGE_TOLERANCE 1e-9

bool names_modbus_address(const struct node *node)
{
    for (int table = 0; point_table_names[table]; table++) {
        if (node_find(node, point_table_names[table]))
            return true;
    }
    return false;
}

/* An absent or wrong address reads as 0. */
static int read_shifted_address(const struct source *source, const struct node *node, int shift)
{
    int written = read_integer(source, node, -shift, LAST_REGISTER_ADDRESS - shift, -shift);
    return written + shift;
}

static void read_address(const struct source *source, struct fields *fields, int shift, struct point *point)
{
    int tables_named = 0;
    for (int table = 0; point_table_names[table]; table++) {
        const struct node *address = fields_get(fields, point_table_names[table]);
        if (!address)
            continue;

        tables_named++;
        point->table = table;
        point->address = read_shifted_address(source, address, shift);
    }
    if (fields->map && tables_named != 1)
        NODE_ERROR(source, fields->map, "%s: give exactly one of holding, input, coil or discrete",
                   fields->map->key);

    const struct node *factor = fields_get(fields, "scale_factor");
    point->has_factor = factor != NULL;
    point->factor_address = read_shifted_address(source, factor, shift);
}

static bool is_in_bit_table(const struct point *point)
{
    return point->table == TABLE_COIL || point->table == TABLE_DISCRETE;
}

static void read_type(const struct source *source, struct fields *fields, enum point_use use, struct point *point)
{
    /* A wrong guess at a quantity's type would give a wrong value, so only states have a default. */
    const struct node *type;
    if (is_in_bit_table(point) || point_use_is_state(use))
        type = fields_get(fields, "type");
    else
        type = fields_require(fields, "type");

    point->type = read_choice(source, type, point_type_names, TYPE_U16);
    if (is_in_bit_table(point))
        point->type = TYPE_BIT;
    else if (point->type == TYPE_BIT)
        NODE_ERROR(source, type,
                   "type: only a coil or a discrete input is a bit; for one bit of a register, use 'bits'");
}

static void read_bit_field(const struct source *source, const struct node *node, struct point *point)
{
    if (!node)
        return;

    struct items ends = read_list(source, node, 2);
    if (!point_type_is_integer(point->type) || point->written || ends.count == 0) {
        NODE_ERROR(source, node, "bits: give a bit, or [first, last], of an integer register that is only read");
        return;
    }

    int highest_bit = REGISTER_BITS * point_width(point) - 1;
    int first = read_integer(source, &ends.at[0], 0, highest_bit, 0);
    int last = read_integer(source, &ends.at[ends.count - 1], first, highest_bit, first);
    point->first_bit = first;
    point->bit_count = last - first + 1;
}

/* Reads a decimal or hexadecimal pattern. A negative number is taken in two's complement. */
static uint64_t read_bit_pattern(const struct source *source, const struct node *node, const struct point *point)
{
    const char *text = node->text;
    int base = strncmp(text, "0x", 2) == 0 ? 16 : 10;
    char *end;
    errno = 0;
    uint64_t bits = strtoull(text, &end, base);
    bool is_number = text[0] != '\0' && *end == '\0' && errno == 0;

    uint64_t mask = UINT64_MAX >> (64 - REGISTER_BITS * point_width(point));
    bool fits = bits <= mask;
    if (text[0] == '-')
        fits = ~bits <= mask / 2;

    if (!is_number || !fits) {
        NODE_ERROR(source, node,
                   "no_value: expected 'none', or raw values that fit the type, such as 0x7FFF; found '%.60s'",
                   text);
    }
    return bits & mask;
}

static void read_no_values(const struct source *source, const struct node *node, struct point *point)
{
    if (!node) {
        /* In a register of flags, all ones is a value like any other. */
        point->no_values = point_default_no_value(point->type);
        if (point->no_values && point->bit_count == 0)
            point->no_value_count = 1;
        return;
    }
    if (strcmp(node->text, "none") == 0)
        return;

    struct items items = read_list(source, node, MAX_NO_VALUES);
    uint64_t *patterns = ARENA_ARRAY(source->arena, uint64_t, items.count);
    for (int i = 0; i < items.count; i++)
        patterns[i] = read_bit_pattern(source, &items.at[i], point);

    point->no_values = patterns;
    point->no_value_count = items.count;
}

static void read_write_function(const struct source *source, const struct node *node, struct point *point)
{
    enum { FUNCTION_6, FUNCTION_16 };
    static const char *const functions[] = {[FUNCTION_6] = "6", [FUNCTION_16] = "16", NULL};
    bool needs_16 = point_width(point) > 1;

    int function = read_choice(source, node, functions, needs_16 ? FUNCTION_16 : FUNCTION_6);
    point->function_16 = function == FUNCTION_16;

    if (node && (is_in_bit_table(point) || (needs_16 && function == FUNCTION_6)))
        NODE_ERROR(source, node, "function: it is for registers, and 6 writes only one");
}

void read_modbus_point(const struct source *source, struct fields *fields, enum point_use use, int shift,
                       struct point *point)
{
    read_address(source, fields, shift, point);
    read_type(source, fields, use, point);

    /* Of two keys that are equally near to a misspelt one, the one asked for first is suggested. */
    fields_get(fields, "scale");
    point->order = read_choice(source, fields_get(fields, "order"), point_order_names, ORDER_ABCD);

    read_point_scaling(source, fields, point);
    read_bit_field(source, fields_get(fields, "bits"), point);
    read_point_states(source, fields, use, point);
    read_point_options(source, fields, point);

    if (point->written) {
        read_write_function(source, fields_get(fields, "function"), point);
    } else {
        read_no_values(source, fields_get(fields, "no_value"), point);
        point->counter = read_flag(source, fields_get(fields, "counter"), false);
    }
}

static void check_value_range(const struct source *source, const struct node *node, const struct point *point,
                              enum point_use use, double low, double high)
{
    double lowest, highest;
    point_range(point, &lowest, &highest);
    double tolerance = RANGE_TOLERANCE * (fabs(low) + fabs(high));
    bool too_low = low < lowest - tolerance;
    bool too_high = high > highest + tolerance;

    if (too_low || too_high) {
        /* Adding zero turns -0 into 0. */
        NODE_ERROR(source, node, "%s: %g does not fit its register: %s with scale %g holds %g to %g", node->key,
                   too_low ? low : high, point_type_names[point->type], point->scale, lowest + 0.0, highest + 0.0);
        return;
    }

    bool is_integer_quantity = point_type_is_integer(point->type) && !point_use_is_state(use);
    bool has_under_two_steps = high > 0 && fabs(point->scale) > (high - low) / 2;
    if (is_integer_quantity && has_under_two_steps) {
        const char *hint = high <= 1 ? "; for a register in percent, use 0.01" : "";
        NODE_ERROR(source, node, "%s: scale %g is too coarse for values from %g to %g%s", node->key, point->scale,
                   low, high, hint);
    }
}

void check_modbus_point(const struct source *source, const struct node *node, const struct point *point,
                        enum point_use use, double low, double high)
{
    bool is_read_only = point->table == TABLE_INPUT || point->table == TABLE_DISCRETE;
    bool is_quantity = use == READS_VALUE || use == WRITES_VALUE;
    bool has_fixed_range = !point->has_factor && !point->counter && point->state_count == 0;

    if (point->written && is_read_only)
        NODE_ERROR(source, node, "%s: it is written, so it must be a holding register or a coil", node->key);
    else if (point->type == TYPE_BIT && is_quantity)
        NODE_ERROR(source, node, "%s: a single bit cannot hold this value; use a register", node->key);
    else if (point->address + point_width(point) - 1 > LAST_REGISTER_ADDRESS)
        NODE_ERROR(source, node, "%s: the value runs past address %d", node->key, LAST_REGISTER_ADDRESS);
    else if (has_fixed_range)
        check_value_range(source, node, point, use, low, high);
}

void check_scale_factor(const struct source *source, const struct node *node, const struct point *point,
                        const struct device *device)
{
    int first = point->address;
    int last = point->factor_address;
    if (point->factor_address < point->address) {
        first = point->factor_address;
        last = point->address + point_width(point) - 1;
    }

    int span = last - first + 1;
    if (point->type == TYPE_BIT || span == point_width(point)) {
        NODE_ERROR(source, node, "scale_factor: it must be another register of the same table");
    } else if (span > device->max_registers) {
        NODE_ERROR(source, node, "scale_factor: it must be within %d registers of its value, to be read with it",
                   device->max_registers);
    }
}

static bool share_registers(const struct site *site, const struct point *a, const struct point *b)
{
    if (a->role != ROLE_NONE || b->role != ROLE_NONE || a->table != b->table)
        return false;
    if (a->address >= b->address + point_width(b) || b->address >= a->address + point_width(a))
        return false;

    const struct device *a_device = &site->devices[a->device];
    const struct device *b_device = &site->devices[b->device];
    return a_device->unit_id == b_device->unit_id && device_same_endpoint(a_device, b_device);
}

/* A reading may lie exactly on a written point, as its echo. Any other overlap with a written point is a mistake.
 */
static bool conflict(const struct site *site, const struct point *a, const struct point *b)
{
    if (!a->written && !b->written)
        return false;
    if (!share_registers(site, a, b))
        return false;

    bool is_echo = a->written != b->written && a->address == b->address && point_width(a) == point_width(b);
    return !is_echo;
}

void check_point_overlaps(struct site_reader *reader)
{
    const struct site *site = reader->site;

    for (int i = 0; i < site->point_count; i++) {
        const struct point *later = &site->points[i];
        const struct point *earlier = site->points;
        while (earlier < later && !conflict(site, later, earlier))
            earlier++;
        if (earlier == later)
            continue;

        int first_shared = (int)max_i64(later->address, earlier->address);
        NODE_ERROR(reader->source, later, "%s overlaps %s (line %d) at %s %d of %s, and one of them is written",
                   later->name, earlier->name, earlier->line, point_table_names[later->table], first_shared,
                   site->devices[later->device].name);
    }
}
