/* Units: their parts and modes, starts, maintenance and machines. */
#include <limits.h>
#include <string.h>

#include "common/number.h"
#include "config/site/reader.h"

enum { MAX_WINDOWS = 64 };

static void read_modes(struct site_reader *reader, struct fields *fields, struct part *part)
{
    const struct node *node = fields_get(fields, "modes");
    struct items entries = read_entries(reader->source, node, PART_MAX_MODES);
    part->mode_count = entries.count ? entries.count : 1;
    part->modes = ARENA_ARRAY(&reader->site->arena, struct mode, part->mode_count);
    if (!entries.count)
        read_curve(reader, fields, &part->modes[0].curve);
    for (int i = 0; i < entries.count; i++) {
        struct fields mode = fields_open(reader->source, &entries.at[i]);
        part->modes[i].name = read_name(reader->source, &entries.at[i]);
        read_curve(reader, &mode, &part->modes[i].curve);
        fields_close(&mode);
    }
}

static void read_parts(struct site_reader *reader, struct fields *fields, struct unit *unit)
{
    struct items entries = read_entries(reader->source, fields_get(fields, "parts"), UNIT_MAX_PARTS);
    unit->part_count = entries.count ? entries.count : 1;
    unit->parts = ARENA_ARRAY(&reader->site->arena, struct part, unit->part_count);
    if (!entries.count)
        read_modes(reader, fields, &unit->parts[0]);
    for (int i = 0; i < entries.count; i++) {
        struct fields part = fields_open(reader->source, &entries.at[i]);
        unit->parts[i].name = read_name(reader->source, &entries.at[i]);
        read_modes(reader, &part, &unit->parts[i]);
        fields_close(&part);
    }
}

static void read_start_details(struct site_reader *reader, struct fields *fields, struct start_kind *start)
{
    const struct source *source = reader->source;
    struct items fuels = read_entries(source, fields_get(fields, "fuel"), CURVE_MAX_FLOWS);
    if (fuels.count)
        start->fuel_kwh = ARENA_ARRAY(&reader->site->arena, double, SITE_MAX_CARRIERS);
    for (int i = 0; i < fuels.count; i++)
        start->fuel_kwh[read_carrier_named(reader, &fuels.at[i], fuels.at[i].key)] =
            read_number(source, &fuels.at[i], NOT_NEGATIVE, 0);
    start->lead_ms = read_duration(source, fields_get(fields, "lead_time"), 0, start->lead_ms);
    start->ramp_kw_per_h = read_number(source, fields_get(fields, "ramp"), POSITIVE, start->ramp_kw_per_h);
    start->ramp_for_ms = read_duration(source, fields_get(fields, "ramp_for"), 0, 0);
}

static void check_start_order(struct site_reader *reader, const struct node *node, const struct unit *unit, int i)
{
    const struct start_kind *start = &unit->starts[i];
    if (i == 0 && start->after_ms)
        NODE_ERROR(reader->source, node, "%s: the first entry must have 'after: 0h'", node->key);
    else if (i > 0 && start->after_ms <= start[-1].after_ms)
        NODE_ERROR(reader->source, node, "%s: each entry's 'after' must be longer than the one before", node->key);
    else if (i > 0 && start->lead_ms < start[-1].lead_ms)
        NODE_ERROR(reader->source, node, "%s: a colder start cannot have a shorter lead_time", node->key);
    else if (i > 0 && start->lead_ms > max_i64(start->after_ms, unit->starts[0].lead_ms))
        NODE_ERROR(reader->source, node, "%s: lead_time cannot be longer than 'after'", node->key);
}

/* `starts` is the full form of `start_cost`'s list. */
static void read_starts(struct site_reader *reader, struct fields *fields, double ramp_kw_per_h, struct unit *unit)
{
    const struct source *source = reader->source;
    const struct node *costs = fields_get(fields, "start_cost"), *starts = fields_get(fields, "starts");
    if (costs && starts)
        NODE_ERROR(source, starts, "starts: give the costs here and leave out start_cost");
    struct start_kind plain = {.lead_ms = read_duration(source, fields_get(fields, "lead_time"), 0, 0),
                               .ramp_kw_per_h =
                                   read_number(source, fields_get(fields, "ramp_start"), POSITIVE, ramp_kw_per_h)};
    struct items items = {0};
    if (starts || (costs && costs->kind == NODE_LIST))
        items = read_list(source, starts ? starts : costs, UNIT_MAX_STARTS);
    else
        plain.cost = read_number(source, costs, NOT_NEGATIVE, 0);
    unit->start_count = items.count ? items.count : 1;
    unit->starts = ARENA_ARRAY(&reader->site->arena, struct start_kind, unit->start_count);
    unit->starts[0] = plain;
    for (int i = 0; i < items.count; i++) {
        struct start_kind *start = &unit->starts[i];
        struct fields entry = fields_open(source, &items.at[i]);
        *start = plain;
        start->after_ms = read_duration(source, fields_get(&entry, "after"), 0, 0);
        start->cost = read_number(source, (starts ? fields_get : fields_require)(&entry, "cost"), NOT_NEGATIVE, 0);
        if (starts)
            read_start_details(reader, &entry, start);
        fields_close(&entry);
        check_start_order(reader, &items.at[i], unit, i);
        unit->min_up_ms = max_i64(unit->min_up_ms, start->ramp_for_ms);
    }
    unit->min_down_ms = max_i64(unit->min_down_ms, unit->starts[0].lead_ms);
}

static void read_operation(struct site_reader *reader, struct fields *fields, struct unit *unit)
{
    const struct source *source = reader->source;
    unit->running_cost_per_h = read_number(source, fields_get(fields, "running_cost"), NOT_NEGATIVE, 0);
    unit->energy_cost_per_kwh = read_number(source, fields_get(fields, "energy_cost"), ANY_NUMBER, 0);
    unit->stop_cost = read_number(source, fields_get(fields, "stop_cost"), NOT_NEGATIVE, 0);
    unit->incentive = read_incentive(reader, fields_get(fields, "incentive"));
    unit->min_up_ms = read_duration(source, fields_get(fields, "min_up"), 0, 0);
    unit->min_down_ms = read_duration(source, fields_get(fields, "min_down"), 0, 0);
    unit->max_starts_per_day = read_integer(source, fields_get(fields, "max_starts_per_day"), 0, 10000, INT_MAX);
    double ramp = read_number(source, fields_get(fields, "ramp"), POSITIVE, INFINITY);
    unit->ramp_up_kw_per_h = read_number(source, fields_get(fields, "ramp_up"), POSITIVE, ramp);
    unit->ramp_down_kw_per_h = read_number(source, fields_get(fields, "ramp_down"), POSITIVE, ramp);
    unit->ramp_stop_kw_per_h =
        read_number(source, fields_get(fields, "ramp_stop"), POSITIVE, unit->ramp_down_kw_per_h);
    read_starts(reader, fields, unit->ramp_up_kw_per_h, unit);

    struct fields initial = fields_open(source, fields_get(fields, "initial"));
    const struct node *output = fields_get(&initial, "output");
    unit->initial.running = read_flag(source, fields_get(&initial, "running"), false);
    unit->initial.for_ms = read_duration(source, fields_get(&initial, "for"), 0, FOREVER_MS);
    unit->initial.output_kw = read_number(source, output, NOT_NEGATIVE, 0);
    unit->initial.starts_today = read_integer(source, fields_get(&initial, "starts_today"), 0, 10000, 0);
    if (unit->initial.output_kw > 0 && !unit->initial.running)
        NODE_ERROR(source, output, "output: a machine with an output needs 'running: true'");
    fields_close(&initial);
}

static int read_machine_number(struct site_reader *reader, struct fields *fields, const struct unit *unit)
{
    return read_integer(reader->source, fields_get(fields, "machine"), 1, unit->count, EVERY_MACHINE + 1) - 1;
}

static struct machine_window *read_machine_windows(struct site_reader *reader, const struct node *node,
                                                   const struct unit *unit, int *count)
{
    struct items items = read_list(reader->source, node, MAX_WINDOWS);
    struct machine_window *windows = ARENA_ARRAY(&reader->site->arena, struct machine_window, items.count);
    for (int i = 0; i < items.count; i++) {
        struct fields fields = fields_open(reader->source, &items.at[i]);
        windows[i].machine = read_machine_number(reader, &fields, unit);
        windows[i].when = read_window(reader, &fields);
        fields_close(&fields);
    }
    *count = items.count;
    return windows;
}

static void read_revisions(struct site_reader *reader, const struct node *node, struct unit *unit)
{
    const struct source *source = reader->source;
    const struct zone *zone = reader->site->calendar.zone;
    struct items items = read_list(source, node, UNIT_MAX_REVISIONS);
    unit->revisions = ARENA_ARRAY(&reader->site->arena, struct revision, items.count);
    unit->revision_count = items.count;
    for (int i = 0; i < items.count; i++) {
        struct revision *revision = &unit->revisions[i];
        struct fields fields = fields_open(source, &items.at[i]);
        revision->machine = read_machine_number(reader, &fields, unit);
        revision->duration_ms = read_duration(source, fields_require(&fields, "duration"), MINUTE_MS, MINUTE_MS);
        revision->within.from_ms = read_time(source, fields_get(&fields, "from"), zone, -FOREVER_MS);
        revision->within.to_ms = read_time(source, fields_require(&fields, "to"), zone, FOREVER_MS);
        revision->spacing_ms = read_duration(source, fields_get(&fields, "spacing"), 0, 0);
        if (revision->within.to_ms - revision->within.from_ms < revision->duration_ms)
            NODE_ERROR(source, &items.at[i], "revisions: the duration does not fit between 'from' and 'to'");
        fields_close(&fields);
    }
}

static struct part_io read_part_io(struct io_reader *io, const struct part *part)
{
    struct part_io points = {.second_output = NO_POINT, .second_setpoint = NO_POINT, .mode = NO_POINT};
    points.output = io_point(io, "output", READS_VALUE, 0, part_rating_kw(part, false));
    io_presume_range(io, points.output, -part_rating_kw(part, false) - 1,
                     PAST_RATING * part_rating_kw(part, false) + 1);
    points.setpoint = io_point(io, "setpoint", WRITES_VALUE, 0, part_rating_kw(part, false));
    if (part_has_second(part)) {
        points.second_output = io_point(io, "second_output", READS_VALUE, 0, part_rating_kw(part, true));
        io_presume_range(io, points.second_output, -part_rating_kw(part, true) - 1,
                         PAST_RATING * part_rating_kw(part, true) + 1);
        points.second_setpoint = io_point(io, "second_setpoint", WRITES_VALUE, 0, part_rating_kw(part, true));
    }
    if (part->mode_count > 1)
        points.mode = io_point(io, "mode", WRITES_STATE, 0, part->mode_count - 1);
    return points;
}

static void read_machine_io(struct site_reader *reader, const struct node *node, const struct unit *unit,
                            struct machine *machine)
{
    struct arena *arena = &reader->site->arena;
    struct io_reader io =
        io_open(reader, node, arena_printf(arena, "units.%s.%d", unit->name, machine->number + 1));
    machine->running = io_point(&io, "running", READS_STATE, 0, 1);
    machine->fault = io_point(&io, "fault", READS_STATE, 0, 1);
    machine->local = io_point(&io, "local", READS_STATE, 0, 1);
    if (!unit->parts[0].name) {
        machine->parts[0] = read_part_io(&io, &unit->parts[0]);
    } else {
        struct fields parts = fields_open(reader->source, fields_get(&io.fields, "parts"));
        for (int i = 0; i < unit->part_count; i++) {
            struct io_reader part = io;
            part.fields = fields_open(reader->source, fields_get(&parts, unit->parts[i].name));
            part.prefix = arena_printf(arena, "%s.%s", io.prefix, unit->parts[i].name);
            machine->parts[i] = read_part_io(&part, &unit->parts[i]);
            fields_close(&part.fields);
        }
        fields_close(&parts);
    }
    /* Points are written in this order, so a machine has its setpoints before it is told to run. */
    machine->run = io_point(&io, "run", WRITES_STATE, 0, 1);
    if (machine->run != NO_POINT)
        reader->site->points[machine->run].zero_is_safe = true;
    fields_close(&io.fields);
}

static void add_machines(struct site_reader *reader, const struct node *io, struct unit *unit)
{
    struct site *site = reader->site;
    struct items items = read_list(reader->source, io, UNIT_MAX_COUNT);
    if (io && items.count != unit->count)
        NODE_ERROR(reader->source, io, "io: %d entries for %d machines; list one a machine", items.count,
                   unit->count);
    unit->first_machine = site->machine_count;
    for (int i = 0; i < unit->count; i++) {
        struct machine machine = {.unit = (int)(unit - site->units), .number = i};
        machine.name = unit->count > 1 ? arena_printf(&site->arena, "%s %d", unit->name, i + 1) : unit->name;
        read_machine_io(reader, i < items.count ? &items.at[i] : NULL, unit, &machine);
        *ARENA_APPEND(&site->arena, site->machines, site->machine_count) = machine;
    }
}

void read_units(struct site_reader *reader, const struct node *node)
{
    struct site *site = reader->site;
    struct items entries = read_entries(reader->source, node, SITE_MAX_MACHINES);
    site->units = ARENA_ARRAY(&site->arena, struct unit, entries.count);
    for (int i = 0; i < entries.count; i++) {
        struct unit *unit = &site->units[site->unit_count++];
        struct fields fields = fields_open(reader->source, &entries.at[i]);
        unit->name = read_name(reader->source, &entries.at[i]);
        unit->line = entries.at[i].line;
        unit->count = read_integer(reader->source, fields_get(&fields, "count"), 0, UNIT_MAX_COUNT, 1);
        unit->offer = read_unit_offer(reader, &fields, unit);
        if (site->machine_count + unit->count > SITE_MAX_MACHINES) {
            NODE_ERROR(reader->source, &entries.at[i], "more machines than the limit of %d", SITE_MAX_MACHINES);
            return;
        }
        read_parts(reader, &fields, unit);
        read_operation(reader, &fields, unit);
        unit->outages = read_machine_windows(reader, fields_get(&fields, "outages"), unit, &unit->outage_count);
        unit->must_runs =
            read_machine_windows(reader, fields_get(&fields, "must_run"), unit, &unit->must_run_count);
        read_revisions(reader, fields_get(&fields, "revisions"), unit);
        check_unit_offer(reader, &fields, unit);
        add_machines(reader, fields_get(&fields, "io"), unit);
        fields_close(&fields);
    }
}
