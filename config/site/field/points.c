/* Reads an `io` section: the points that an asset or a device names. reader_private.h has the contracts. */
#include <string.h>

#include "common/text.h"
#include "config/point_parts.h"
#include "config/site/field/bacnet_keys.h"
#include "config/site/field/modbus_points.h"
#include "config/site/field/parts.h"
#include "config/site/field/point_options.h"
#include "config/site/field/profile_keys.h"
#include "config/site/field/topics.h"
#include "config/site/reader_private.h"

enum { MAX_POINTS = 16384, NO_DEVICE = -1 };

static int find_device(struct site_reader *reader, const struct node *node)
{
    struct nearest_word nearest = {.word = node->text};
    for (int i = 0; i < reader->site->device_count; i++) {
        const char *name = reader->site->devices[i].name;
        if (strcmp(name, node->text) == 0)
            return i;
        nearest_word_consider(&nearest, name);
    }

    if (nearest.best)
        NODE_ERROR(reader->source, node, "unknown device '%.60s'; the nearest is '%s'", node->text, nearest.best);
    else
        NODE_ERROR(reader->source, node, "unknown device '%.60s'; the site lists no 'devices'", node->text);
    return NO_DEVICE;
}

/* If the section names a register map, adds those of the map's points that the section does not give itself. */
static const struct node *expand_map(struct site_reader *reader, const struct node *section)
{
    const struct node *name = node_find(section, "map");
    if (!name)
        return section;

    const struct node *map = node_find(reader->maps, name->text);
    if (!map || map->kind != NODE_MAP) {
        NODE_ERROR(reader->source, name, "map: there is no register map '%.60s' under 'maps'", name->text);
        return section;
    }

    struct node *merged = ARENA_ARRAY(reader->source->scratch, struct node, 1);
    *merged = *section;
    merged->children = ARENA_ARRAY(reader->source->scratch, struct node, section->count + map->count);
    memcpy(merged->children, section->children, (size_t)section->count * sizeof *section);

    for (int i = 0; i < map->count; i++) {
        if (node_find(section, map->children[i].key))
            continue;

        merged->children[merged->count] = map->children[i];
        merged->count++;
    }
    return merged;
}

struct io_reader io_open(struct site_reader *reader, const struct node *node, const char *prefix)
{
    /* The prefix begins with the section of the site file, as in "storages.battery". */
    const char *kind = arena_printf(reader->source->scratch, "%.*s", (int)strcspn(prefix, "."), prefix);
    const struct node *section = add_profile_points(reader, expand_map(reader, node), kind);
    struct io_reader io = {
        .reader = reader,
        .fields = fields_open(reader->source, section),
        .prefix = prefix,
        .device = NO_DEVICE,
        .quantity = quantity_of(reader->source, QUANTITY_POWER),
    };

    const struct node *device = fields_get(&io.fields, "device");
    fields_get(&io.fields, "map"); /* expand_map() has used it; this makes it a known key. */
    const struct node *shift = fields_get(&io.fields, "shift");
    io.shift = read_integer(reader->source, shift, -LAST_REGISTER_ADDRESS, LAST_REGISTER_ADDRESS, 0);

    if (device) {
        io.device = find_device(reader, device);
        io.device_wrong = io.device == NO_DEVICE;
    }
    return io;
}

static int add_point(struct io_reader *io, const struct node *node, struct point point)
{
    struct site *site = io->reader->site;
    if (site->point_count == MAX_POINTS) {
        NODE_ERROR(io->reader->source, node, "more points than the limit of %d", MAX_POINTS);
        return NO_POINT;
    }

    *ARENA_APPEND(&site->arena, site->points, site->point_count) = point;
    return site->point_count - 1;
}

/* The point's own `device`, or else the section's. */
static int read_point_device(struct io_reader *io, const struct node *node, struct fields *fields, const char *key)
{
    const struct node *device = fields_get(fields, "device");
    if (device)
        return find_device(io->reader, device);

    if (io->device == NO_DEVICE && !io->device_wrong)
        NODE_ERROR(io->reader->source, node, "%s: name its device, here or under io", key);
    return io->device;
}

static bool may_be_counter(const char *key, enum point_use use)
{
    return use == READS_ANYTHING || strcmp(key, "power") == 0 || strcmp(key, "output") == 0;
}

/* Reads the keys of the device's protocol. If the device is wrong, the keys themselves show the protocol. */
static void read_address(struct io_reader *io, struct fields *fields, enum point_use use, struct point *point)
{
    const struct source *source = io->reader->source;
    struct device guessed = {.bacnet.priority = BACNET_PRIORITY_COUNT};
    if (node_find(fields->map, "object"))
        guessed.protocol = PROTOCOL_BACNET;
    if (node_find(fields->map, "topic"))
        guessed.protocol = PROTOCOL_MQTT;

    const struct device *device = point->device == NO_DEVICE ? &guessed : &io->reader->site->devices[point->device];
    point->protocol = device->protocol;
    if (point->protocol == PROTOCOL_BACNET)
        read_bacnet_point(source, fields, use, io->shift, device, point);
    else if (point->protocol == PROTOCOL_MQTT)
        read_topic_point(io->reader, fields, use, point);
    else
        read_modbus_point(source, fields, use, io->shift, point);
}

/* A BACnet command can be overruled. That is a reading of its own, so that it is recorded and replayed like any. */
static void add_override_reading(struct io_reader *io, const struct node *node, const struct point *command)
{
    struct point reading = {
        .name = arena_printf(io->reader->source->arena, "%s.overridden", command->name),
        .line = command->line,
        .device = command->device,
        .protocol = command->protocol,
        .scale = 1,
        .shows_override = true,
        .bacnet = command->bacnet,
    };
    add_point(io, node, reading);
}

static int read_plain_point(struct io_reader *io, const struct node *node, const char *key, enum point_use use,
                            double low, double high)
{
    const struct source *source = io->reader->source;
    struct site *site = io->reader->site;

    int errors_before = source->errors->count;
    struct fields fields = fields_open(source, node);
    struct point point = {
        .name = arena_printf(&site->arena, "%s.%s", io->prefix, key),
        .line = node->line,
        .written = use == WRITES_VALUE || use == WRITES_STATE,
        .watched_only = use == READS_ANYTHING,
    };
    point.device = read_point_device(io, node, &fields, key);
    read_address(io, &fields, use, &point);

    struct quantity quantity = io->quantity;
    read_point_scaling(source, &fields, use, &quantity, &point);
    read_point_options(source, &fields, quantity, &point);
    fields_close(&fields);

    /* Further checks of a point that is already wrong would only add confusing errors. */
    if (source->errors->count > errors_before)
        return NO_POINT;

    if (point.protocol == PROTOCOL_MODBUS)
        check_modbus_point(source, node, &point, use, low, high);
    else if (point.protocol == PROTOCOL_BACNET && point.device != NO_DEVICE)
        check_bacnet_point(io->reader, node, &point, use, low, high);
    if (point.counter && !io->is_of_flows && !may_be_counter(key, use))
        NODE_ERROR(source, node, "counter: only a power can be read from an energy counter");
    if (point.device == NO_DEVICE)
        return NO_POINT;

    if (point.has_factor)
        check_scale_factor(source, node, &point, &site->devices[point.device]);
    return add_point(io, node, point);
}

static int read_point(struct io_reader *io, const struct node *node, const char *key, enum point_use use,
                      double low, double high)
{
    const struct site *site = io->reader->site;
    int index = NO_POINT;
    struct point whole;
    if (!names_parts(node))
        index = read_plain_point(io, node, key, use, low, high);
    else if (read_parts(io, node, key, use, low, high, read_plain_point, &whole))
        index = add_point(io, node, whole);
    if (index == NO_POINT || io->is_of_device)
        return index;

    for (int i = index - site->points[index].part_count; i <= index; i++) {
        struct point command = site->points[i];
        if (command.written && command.protocol == PROTOCOL_BACNET && !point_has_parts(&command))
            add_override_reading(io, node, &command);
    }
    return index;
}

int io_point(struct io_reader *io, const char *key, enum point_use use, double low, double high)
{
    const struct node *node = fields_get(&io->fields, key);
    if (!node)
        return NO_POINT;
    return read_point(io, node, key, use, low, high);
}

int io_listed_reading(struct io_reader *io, const struct node *item, int index, double low, double high)
{
    const char *key = arena_printf(io->reader->source->scratch, "%s.%d", item->key, index + 1);
    return read_point(io, item, key, READS_VALUE, low, high);
}

static void check_role(struct io_reader *io, const struct point *point)
{
    const struct source *source = io->reader->source;
    const struct site *site = io->reader->site;
    const struct device *device = &site->devices[point->device];

    if (point->role == ROLE_METER_POWER && device->modbus.meter_sign == 0) {
        NODE_ERROR(
            source, io->fields.map,
            "SunSpec does not say which way a meter counts; give %s 'meter: import_positive' or 'export_positive'",
            device->name);
    }

    for (int i = 0; i < site->point_count; i++) {
        const struct point *other = &site->points[i];
        if (other->device == point->device && other->role == point->role) {
            NODE_ERROR(source, io->fields.map, "%s: %s has that value of %s already; name a register, or 'none'",
                       point->name, other->name, device->name);
        }
    }
}

static bool is_written_role(enum point_role role)
{
    return role == ROLE_LIMIT || role == ROLE_STORAGE_SETPOINT;
}

/* `node` is NULL, or has only options. The point's type is one that holds any value unchanged. */
static int add_role_point(struct io_reader *io, const struct node *node, const char *key, enum point_role role)
{
    const struct source *source = io->reader->source;
    struct point point = {
        .name = arena_printf(source->arena, "%s.%s", io->prefix, key),
        .line = io->fields.map->line,
        .device = io->device,
        .role = role,
        .written = is_written_role(role),
        .scale = 1,
        .modbus.type = TYPE_F64,
    };

    struct fields fields = fields_open(source, node);
    read_point_options(source, &fields, io->quantity, &point);
    fields_close(&fields);

    check_role(io, &point);
    if (role == ROLE_STORAGE_POWER)
        io->reader->site->devices[io->device].modbus.shows_storage = true;
    return add_point(io, io->fields.map, point);
}

int io_role(struct io_reader *io, const char *key, enum point_role role, double low, double high)
{
    const struct node *node = fields_get(&io->fields, key);
    if (node && strcmp(node->text, "none") == 0)
        return NO_POINT;

    bool on_sunspec_device = io->device != NO_DEVICE && io->reader->site->devices[io->device].modbus.sunspec;
    bool has_own_address = names_modbus_address(node) || names_parts(node) || node_find(node, "device");
    if (on_sunspec_device && !has_own_address)
        return add_role_point(io, node, key, role);

    enum point_use use = is_written_role(role) ? WRITES_VALUE : READS_VALUE;
    return io_point(io, key, use, low, high);
}

void io_default_range(struct io_reader *io, int point, double lowest, double highest)
{
    if (point == NO_POINT)
        return;

    /* The site file may have stated either end, or both. */
    struct point *reading = &io->reader->site->points[point];
    if (!reading->has_range || !isfinite(reading->lowest))
        reading->lowest = lowest;
    if (!reading->has_range || !isfinite(reading->highest))
        reading->highest = highest;
    reading->has_range = true;
}
