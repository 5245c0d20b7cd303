/* Devices: where they are, their quirks, and the points that belong to no asset. */
#include <string.h>

#include "config/site/reader.h"
#include "config/url.h"

enum { MAX_WATCHED = 256, MAX_REGISTERS = 125, DEFAULT_GAP = 16 };
#define DEFAULT_SUNSPEC_REVERT_MS MINUTE_MS

static void check_line(struct site_reader *reader, const struct node *node, const struct device *device)
{
    for (const struct device *other = reader->site->devices; other < device; other++)
        if (device_same_endpoint(other, device) &&
            (other->transport != device->transport || other->baud != device->baud ||
             other->parity != device->parity || other->stop_bits != device->stop_bits)) {
            NODE_ERROR(reader->source, node, "modbus: %s is on the same line with other settings", other->name);
            return;
        }
}

static void read_endpoint(struct site_reader *reader, struct fields *fields, struct device *device)
{
    const struct source *source = reader->source;
    const struct node *modbus = fields_require(fields, "modbus"), *unit_id = fields_require(fields, "unit_id"),
                      *timeout = fields_get(fields, "timeout");
    const char *wrong = url_parse_modbus(source->arena, modbus ? modbus->text : "", device);
    if (modbus && wrong)
        NODE_ERROR(source, modbus, "modbus: %s; found '%.60s'", wrong, modbus->text);
    else if (modbus)
        check_line(reader, modbus, device);
    bool rtu = !wrong && device->transport != TRANSPORT_TCP;
    device->unit_id =
        read_integer(source, unit_id, rtu, rtu ? 247 : 255, -1 - (int)(device - reader->site->devices));
    if (device->unit_id > 247 && device->unit_id < 255)
        NODE_ERROR(source, unit_id, "unit_id: 248 to 254 are reserved");
    device->timeout_ms = read_duration(source, timeout, 10, 500);
    device->pause_ms = read_duration(source, fields_get(fields, "pause"), 0, 0);
    if (device->timeout_ms > MINUTE_MS || device->pause_ms > SECOND_MS)
        NODE_ERROR(source, fields->map, "%s: the timeout is at most 1min, and the pause 1s", device->name);
    device->max_registers =
        read_integer(source, fields_get(fields, "max_registers"), 4, MAX_REGISTERS, MAX_REGISTERS);
    device->max_gap = read_integer(source, fields_get(fields, "max_gap"), 0, MAX_REGISTERS, DEFAULT_GAP);
}

static void read_quirks(const struct source *source, struct fields *fields, struct device *device)
{
    static const char *const meter_signs[] = {"import_positive", "export_positive", NULL},
                             *const battery_signs[] = {"discharge_positive", "charge_positive", NULL};
    const struct node *meter = fields_get(fields, "meter"), *battery = fields_get(fields, "battery");
    device->sunspec = read_flag(source, fields_get(fields, "sunspec"), false);
    device->meter_sign = meter ? 1 - 2 * read_choice(source, meter, meter_signs, 0) : 0;
    device->battery_sign = battery ? 1 - 2 * read_choice(source, battery, battery_signs, 0) : 0;
    if ((meter || battery) && !device->sunspec)
        NODE_ERROR(source, meter ? meter : battery,
                   "this key is for 'sunspec: true'; elsewhere a negative scale turns a sign");
}

static void read_own_points(struct site_reader *reader, struct fields *fields, struct device *device)
{
    const struct source *source = reader->source;
    struct site *site = reader->site;
    const struct node *revert_after = fields_get(fields, "revert_after"), *watched = fields_get(fields, "points");
    int64_t least_ms = 3 * site->control.period_ms;
    device->revert_ms =
        read_duration(source, revert_after, least_ms, device->sunspec ? DEFAULT_SUNSPEC_REVERT_MS + least_ms : 0);
    struct io_reader io = {.reader = reader,
                           .fields = *fields,
                           .prefix = arena_printf(source->arena, "devices.%s", device->name),
                           .device = (int)(device - site->devices)};
    device->io.alive = io_point(&io, "alive", READS_STATE, 0, 1);
    /* These come first among the points, so a timer is set before the setpoints that it guards. */
    device->io.revert = io_point(&io, "revert_timer", WRITES_STATE, 0, (double)device->revert_ms / SECOND_MS);
    device->io.heartbeat = io_point(&io, "heartbeat", WRITES_STATE, 0, 1);
    device->io.enable = io_point(&io, "enable", WRITES_STATE, 0, 1);
    if (device->io.revert != NO_POINT && !revert_after)
        NODE_ERROR(source, fields_get(fields, "revert_timer"), "revert_timer: give its time with 'revert_after'");
    if (device->io.alive != NO_POINT && !site->points[device->io.alive].frozen_after_ms)
        site->points[device->io.alive].frozen_after_ms = 10 * SECOND_MS + least_ms;
    if (device->io.alive != NO_POINT)
        site->points[device->io.alive].no_value_count = 0;
    if (device->io.heartbeat != NO_POINT)
        site->points[device->io.heartbeat].read_back = false;
    *fields = io.fields;

    struct io_reader points = io_open(reader, watched, arena_printf(source->arena, "%s.points", io.prefix));
    struct items entries = read_entries(source, points.fields.map, MAX_WATCHED);
    for (const struct node *entry = entries.at; entry && entry < entries.at + entries.count; entry++) {
        points.fields.known_count = 0;
        points.device = io.device;
        if (strcmp(entry->key, "map") != 0 && strcmp(entry->key, "shift") != 0)
            io_point(&points, read_name(source, entry), READS_ANYTHING, 0, 0);
    }
}

void read_devices(struct site_reader *reader, const struct node *node)
{
    const struct source *source = reader->source;
    struct site *site = reader->site;
    struct items entries = read_entries(source, node, SITE_MAX_DEVICES);
    for (int i = 0; i < entries.count; i++) {
        struct fields fields = fields_open(source, &entries.at[i]);
        struct device *device = ARENA_APPEND(&site->arena, site->devices, site->device_count);
        *device = (struct device){.name = read_name(source, &entries.at[i]), .line = entries.at[i].line};
        read_endpoint(reader, &fields, device);
        read_quirks(source, &fields, device);
        read_own_points(reader, &fields, device);
        fields_close(&fields);
    }
}
