/* Devices, and the registers that assets name under `io`. */
#include <stdlib.h>
#include <string.h>

#include "common/text.h"
#include "config/site/reader.h"
#include "config/url.h"

enum { MAX_DEVICES = 256, MODBUS_PORT = 502, LAST_ADDRESS = 65535 };

static const char *const table_names[] = {"holding", "input", "coil", "discrete", NULL};
static const char *const type_names[] = {"u16", "i16", "u32", "i32", "u64", "i64", "f32", "f64", "bit", NULL};
static const char *const order_names[] = {"abcd", "cdab", "badc", "dcba", NULL};

void read_devices(struct site_reader *reader, const struct node *node)
{
    const struct source *source = reader->source;
    struct site *site = reader->site;
    struct items entries = read_entries(source, node, MAX_DEVICES);
    for (int i = 0; i < entries.count; i++) {
        struct fields fields = fields_open(source, &entries.at[i]);
        struct device device = {.name = read_name(source, &entries.at[i]), .line = entries.at[i].line, .host = ""};
        const struct node *modbus = fields_require(&fields, "modbus"),
                          *unit_id = fields_require(&fields, "unit_id");
        struct url url;
        if (modbus && url_parse(modbus->text, "tcp", MODBUS_PORT, &url)) {
            device.host = arena_printf(&site->arena, "%s", url.host);
            device.port = url.port;
        } else if (modbus) {
            NODE_ERROR(source, modbus, "modbus: expected tcp://host:port, found '%.60s'", modbus->text);
        }
        device.unit_id = read_integer(source, unit_id, 0, 255, -1 - i);
        if (device.unit_id > 247 && device.unit_id < 255)
            NODE_ERROR(source, unit_id, "unit_id: 248 to 254 are reserved");
        device.timeout_ms = read_duration(source, fields_get(&fields, "timeout"), 10, 500);
        if (device.timeout_ms > MINUTE_MS)
            NODE_ERROR(source, fields_get(&fields, "timeout"), "timeout: at most 1min");
        fields_close(&fields);
        *ARENA_APPEND(&site->arena, site->devices, site->device_count) = device;
    }
}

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

struct io_reader io_open(struct site_reader *reader, const struct node *node, const char *prefix)
{
    struct io_reader io = {.reader = reader, .fields = fields_open(reader->source, node), .prefix = prefix};
    const struct node *device = fields_get(&io.fields, "device");
    io.device = device ? find_device(reader, device) : -1;
    io.device_wrong = device && io.device < 0;
    return io;
}

static void read_address(const struct source *source, struct fields *fields, struct point *point)
{
    int tables_named = 0;
    for (int table = 0; table_names[table]; table++) {
        const struct node *address = fields_get(fields, table_names[table]);
        if (address) {
            tables_named++;
            point->table = table;
            point->address = read_integer(source, address, 0, LAST_ADDRESS, 0);
        }
    }
    if (fields->map && tables_named != 1)
        NODE_ERROR(source, fields->map, "%s: give exactly one of holding, input, coil or discrete",
                   fields->map->key);
}

static bool is_state(enum point_use use)
{
    return use == READS_STATE || use == WRITES_STATE;
}

static void read_format(const struct source *source, struct fields *fields, enum point_use use, struct point *point)
{
    bool is_bit = point->table == TABLE_COIL || point->table == TABLE_DISCRETE;
    /* A wrong guess at a value's type would be a wrong value, so there is no default. */
    const struct node *type = (is_bit || is_state(use) ? fields_get : fields_require)(fields, "type");
    const struct node *scale = fields_get(fields, "scale");
    point->type = read_choice(source, type, type_names, TYPE_U16);
    if (is_bit)
        point->type = TYPE_BIT;
    else if (point->type == TYPE_BIT)
        NODE_ERROR(source, type, "type: only a coil or a discrete input is a bit");
    point->order = read_choice(source, fields_get(fields, "order"), order_names, ORDER_ABCD);
    point->scale = read_number(source, scale, ANY_NUMBER, 1);
    if (point->scale == 0)
        NODE_ERROR(source, scale, "scale: it cannot be 0");
}

static void check_point(const struct source *source, const struct node *node, const struct point *point,
                        enum point_use use, double low, double high)
{
    double lowest, highest, slack = 1e-9 * (fabs(low) + fabs(high));
    point_range(point, &lowest, &highest);
    if (point->written && (point->table == TABLE_INPUT || point->table == TABLE_DISCRETE))
        NODE_ERROR(source, node, "%s: it is written, so it must be a holding register or a coil", node->key);
    else if (point->type == TYPE_BIT && !is_state(use))
        NODE_ERROR(source, node, "%s: a single bit cannot hold this value; use a register", node->key);
    else if (point->address + point_width(point) - 1 > LAST_ADDRESS)
        NODE_ERROR(source, node, "%s: the value runs past address %d", node->key, LAST_ADDRESS);
    else if (low < lowest - slack || high > highest + slack)
        NODE_ERROR(source, node, "%s: %g does not fit its register: %s with scale %g holds %g to %g", node->key,
                   low < lowest - slack ? low : high, type_names[point->type], point->scale, lowest + 0.0,
                   highest + 0.0);
    else if (point->type < TYPE_F32 && !is_state(use) && high > 0 && fabs(point->scale) > (high - low) / 2)
        NODE_ERROR(source, node, "%s: scale %g is too coarse for values from %g to %g%s", node->key, point->scale,
                   low, high, high <= 1 ? "; for a register in percent, use 0.01" : "");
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
    read_address(source, &fields, &point);
    read_format(source, &fields, use, &point);
    fields_close(&fields);
    if (source->errors->count > errors_before)
        return NO_POINT;
    check_point(source, node, &point, use, low, high);
    if (point.device < 0)
        return NO_POINT;
    *ARENA_APPEND(&site->arena, site->points, site->point_count) = point;
    return site->point_count - 1;
}

static bool overlap(const struct site *site, const struct point *a, const struct point *b)
{
    const struct device *first = &site->devices[a->device], *second = &site->devices[b->device];
    return a->table == b->table && a->address < b->address + point_width(b) &&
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
                           earlier->name, earlier->line, table_names[later->table],
                           later->address > earlier->address ? later->address : earlier->address,
                           site->devices[later->device].name);
                break;
            }
        }
}
