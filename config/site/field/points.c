/* The registers that assets and devices name. */
#include <string.h>

#include "common/text.h"
#include "config/site/reader.h"

enum { LAST_ADDRESS = 65535, MAX_POINTS = 16384 };

static int find_device(struct site_reader *reader, const struct node *node)
{
    struct nearest_word nearest = {.word = node->text};
    for (int i = 0; i < reader->site->device_count; i++) {
        if (!strcmp(reader->site->devices[i].name, node->text))
            return i;
        nearest_word_consider(&nearest, reader->site->devices[i].name);
    }
    if (nearest.best)
        NODE_ERROR(reader->source, node, "unknown device '%.60s'; the nearest is '%s'", node->text, nearest.best);
    else
        NODE_ERROR(reader->source, node, "unknown device '%.60s'; the site lists no 'devices'", node->text);
    return -1;
}

/* The map's points, with those that the asset gives itself in their place. */
static const struct node *with_map(struct site_reader *reader, const struct node *io)
{
    const struct node *name = node_find(io, "map"), *map = name ? node_find(reader->maps, name->text) : NULL;
    if (name && (!map || map->kind != NODE_MAP))
        NODE_ERROR(reader->source, name, "map: there is no register map '%.60s' under 'maps'", name->text);
    if (!map || map->kind != NODE_MAP)
        return io;
    struct node *merged = ARENA_ARRAY(reader->source->scratch, struct node, 1);
    *merged = *io;
    merged->children = ARENA_ARRAY(reader->source->scratch, struct node, io->count + map->count);
    memcpy(merged->children, io->children, (size_t)io->count * sizeof *io);
    for (int i = 0; i < map->count; i++)
        if (!node_find(io, map->children[i].key))
            merged->children[merged->count++] = map->children[i];
    return merged;
}

struct io_reader io_open(struct site_reader *reader, const struct node *node, const char *prefix)
{
    struct io_reader io = {
        .reader = reader, .fields = fields_open(reader->source, with_map(reader, node)), .prefix = prefix};
    const struct node *device = fields_get(&io.fields, "device");
    fields_get(&io.fields, "map");
    io.shift = read_integer(reader->source, fields_get(&io.fields, "shift"), -LAST_ADDRESS, LAST_ADDRESS, 0);
    io.device = device ? find_device(reader, device) : -1;
    io.device_wrong = device && io.device < 0;
    return io;
}

static int read_shifted(const struct io_reader *io, const struct node *node)
{
    return read_integer(io->reader->source, node, -io->shift, LAST_ADDRESS - io->shift, -io->shift) + io->shift;
}

static void read_address(const struct io_reader *io, struct fields *fields, struct point *point)
{
    int tables_named = 0;
    for (int table = 0; point_table_names[table]; table++) {
        const struct node *address = fields_get(fields, point_table_names[table]);
        if (address) {
            tables_named++;
            point->table = table;
            point->address = read_shifted(io, address);
        }
    }
    if (fields->map && tables_named != 1)
        NODE_ERROR(io->reader->source, fields->map, "%s: give exactly one of holding, input, coil or discrete",
                   fields->map->key);
    const struct node *factor = fields_get(fields, "scale_factor");
    point->has_factor = factor;
    point->factor_address = read_shifted(io, factor);
}

static bool is_state(enum point_use use)
{
    return use == READS_STATE || use == WRITES_STATE;
}

static void check_factor(const struct source *source, const struct node *node, const struct point *point,
                         const struct device *device)
{
    int first = point->address < point->factor_address ? point->address : point->factor_address;
    int last =
        point->address > point->factor_address ? point->address + point_width(point) - 1 : point->factor_address;
    if (point->type == TYPE_BIT || last - first + 1 == point_width(point))
        NODE_ERROR(source, node, "scale_factor: it must be another register of the same table");
    else if (last - first >= device->max_registers)
        NODE_ERROR(source, node, "scale_factor: it must be within %d registers of its value, to be read with it",
                   device->max_registers);
}

static void check_point(const struct source *source, const struct node *node, const struct point *point,
                        enum point_use use, double low, double high)
{
    double lowest, highest, slack = 1e-9 * (fabs(low) + fabs(high));
    point_range(point, &lowest, &highest);
    if (point->written && (point->table == TABLE_INPUT || point->table == TABLE_DISCRETE))
        NODE_ERROR(source, node, "%s: it is written, so it must be a holding register or a coil", node->key);
    else if (point->type == TYPE_BIT && !is_state(use) && use != READS_ANYTHING)
        NODE_ERROR(source, node, "%s: a single bit cannot hold this value; use a register", node->key);
    else if (point->address + point_width(point) - 1 > LAST_ADDRESS)
        NODE_ERROR(source, node, "%s: the value runs past address %d", node->key, LAST_ADDRESS);
    else if (point->has_factor || point->counter || point->state_count)
        return;
    else if (low < lowest - slack || high > highest + slack)
        NODE_ERROR(source, node, "%s: %g does not fit its register: %s with scale %g holds %g to %g", node->key,
                   low < lowest - slack ? low : high, point_type_names[point->type], point->scale, lowest + 0.0,
                   highest + 0.0);
    else if (point->type < TYPE_F32 && !is_state(use) && high > 0 && fabs(point->scale) > (high - low) / 2)
        NODE_ERROR(source, node, "%s: scale %g is too coarse for values from %g to %g%s", node->key, point->scale,
                   low, high, high <= 1 ? "; for a register in percent, use 0.01" : "");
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

int io_point(struct io_reader *io, const char *key, enum point_use use, double low, double high)
{
    const struct source *source = io->reader->source;
    struct site *site = io->reader->site;
    const struct node *node = fields_get(&io->fields, key);
    if (!node)
        return NO_POINT;
    int errors_before = source->errors->count;
    struct fields fields = fields_open(source, node);
    const struct node *device = fields_get(&fields, "device");
    struct point point = {.name = arena_printf(&site->arena, "%s.%s", io->prefix, key),
                          .line = node->line,
                          .device = device ? find_device(io->reader, device) : io->device,
                          .written = use == WRITES_VALUE || use == WRITES_STATE};
    if (!device && point.device < 0 && !io->device_wrong)
        NODE_ERROR(source, node, "%s: name its device, here or under io", key);
    read_address(io, &fields, &point);
    read_point_format(source, &fields, is_state(use), &point);
    point.watched_only = use == READS_ANYTHING;
    fields_close(&fields);
    if (source->errors->count > errors_before)
        return NO_POINT;
    check_point(source, node, &point, use, low, high);
    if (point.counter && use != READS_ANYTHING && strcmp(key, "power") != 0 && strcmp(key, "output") != 0)
        NODE_ERROR(source, node, "counter: only a power can be read from an energy counter");
    if (point.device >= 0 && point.has_factor)
        check_factor(source, node, &point, &site->devices[point.device]);
    return point.device < 0 ? NO_POINT : add_point(io, node, point);
}

static void check_role(struct io_reader *io, const struct point *point)
{
    const struct site *site = io->reader->site;
    const struct device *device = &site->devices[io->device];
    bool of_inverter = point->role == ROLE_SOURCE_POWER || point->role == ROLE_STORAGE_POWER;
    if (point->role == ROLE_METER_POWER && !device->meter_sign)
        NODE_ERROR(
            io->reader->source, io->fields.map,
            "SunSpec does not say which way a meter counts; give %s 'meter: import_positive' or 'export_positive'",
            device->name);
    for (const struct point *other = site->points; other && other < site->points + site->point_count; other++)
        if (other->device == point->device &&
            (other->role == point->role ||
             (of_inverter && (other->role == ROLE_SOURCE_POWER || other->role == ROLE_STORAGE_POWER))))
            NODE_ERROR(io->reader->source, io->fields.map,
                       "%s: %s has that value of %s already; name a register, or 'none'", point->name, other->name,
                       device->name);
}

int io_role(struct io_reader *io, const char *key, enum point_role role, double low, double high)
{
    const struct node *node = fields_get(&io->fields, key);
    bool written = role == ROLE_LIMIT || role == ROLE_STORAGE_SETPOINT, addressed = false;
    for (int table = 0; point_table_names[table]; table++)
        addressed |= node_find(node, point_table_names[table]) != NULL;
    if (node && !strcmp(node->text, "none"))
        return NO_POINT;
    if (addressed || io->device < 0 || !io->reader->site->devices[io->device].sunspec)
        return io_point(io, key, written ? WRITES_VALUE : READS_VALUE, low, high);
    struct point point = {.name = arena_printf(io->reader->source->arena, "%s.%s", io->prefix, key),
                          .line = io->fields.map->line,
                          .device = io->device,
                          .role = role,
                          .type = TYPE_F64,
                          .scale = 1,
                          .written = written};
    struct fields fields = fields_open(io->reader->source, node);
    read_point_habits(io->reader->source, &fields, &point);
    fields_close(&fields);
    check_role(io, &point);
    return add_point(io, io->fields.map, point);
}

void io_presume_range(struct io_reader *io, int point, double lowest, double highest)
{
    if (point == NO_POINT)
        return;
    struct point *reading = &io->reader->site->points[point];
    reading->lowest = reading->has_range && isfinite(reading->lowest) ? reading->lowest : lowest;
    reading->highest = reading->has_range && isfinite(reading->highest) ? reading->highest : highest;
    reading->has_range = true;
}

static bool overlap(const struct site *site, const struct point *a, const struct point *b)
{
    const struct device *first = &site->devices[a->device], *second = &site->devices[b->device];
    return !a->role && !b->role && a->table == b->table && a->address < b->address + point_width(b) &&
           b->address < a->address + point_width(a) && first->unit_id == second->unit_id &&
           device_same_endpoint(first, second);
}

/* A reading may sit exactly on a written point, as its echo. Any other sharing with a written point is a slip. */
void check_point_overlaps(struct site_reader *reader)
{
    const struct site *site = reader->site;
    for (int i = 0; i < site->point_count; i++)
        for (int j = 0; j < i; j++) {
            const struct point *later = &site->points[i], *earlier = &site->points[j];
            bool echo = later->written != earlier->written && later->address == earlier->address &&
                        point_width(later) == point_width(earlier);
            if ((later->written || earlier->written) && !echo && overlap(site, later, earlier)) {
                NODE_ERROR(reader->source, later,
                           "%s overlaps %s (line %d) at %s %d of %s, and one of them is written", later->name,
                           earlier->name, earlier->line, point_table_names[later->table],
                           later->address > earlier->address ? later->address : earlier->address,
                           site->devices[later->device].name);
                break;
            }
        }
}
