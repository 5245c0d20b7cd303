/* Creates the machines of a unit, and reads the I/O points of each. */
#include "config/site/assets/assets_private.h"

#define TAKES_NO_COMMANDS "a passive unit takes no commands"

static int read_output_point(struct io_reader *io, const char *key, double rating_kw)
{
    double min_plausible_kw = -rating_kw - PLAUSIBLE_MARGIN_KW;
    double max_plausible_kw = MAX_PLAUSIBLE_OVERLOAD * rating_kw + PLAUSIBLE_MARGIN_KW;

    int point = io_point(io, key, READS_VALUE, 0, rating_kw);
    io_default_range(io, point, min_plausible_kw, max_plausible_kw);
    return point;
}

static struct part_io read_part_io(struct io_reader *io, const struct unit *unit, const struct part *part)
{
    struct part_io points = {
        .setpoint = NO_POINT, .second_output = NO_POINT, .second_setpoint = NO_POINT, .mode = NO_POINT};

    double rating_kw = part_rating_kw(part, false);
    const struct curve *curve = &part->modes[0].curve;
    io->quantity = carrier_quantity(io->reader, curve->carriers[CURVE_MAIN_FLOW], QUANTITY_POWER);
    io->quantity.whole_kw = rating_kw;
    points.output = read_output_point(io, "output", rating_kw);
    if (unit->passive)
        refuse_key(&io->fields, "setpoint", TAKES_NO_COMMANDS);
    else if (unit->self_regulating)
        refuse_key(&io->fields, "setpoint", "a self-regulating machine has none; its demand limit is 'limit'");
    else
        points.setpoint = io_point(io, "setpoint", WRITES_VALUE, 0, rating_kw);

    if (part_has_second(part)) {
        double second_rating_kw = part_rating_kw(part, true);
        if (curve->second != NO_FLOW)
            io->quantity = carrier_quantity(io->reader, curve->carriers[curve->second], QUANTITY_POWER);
        io->quantity.whole_kw = second_rating_kw;
        points.second_output = read_output_point(io, "second_output", second_rating_kw);
        points.second_setpoint = io_point(io, "second_setpoint", WRITES_VALUE, 0, second_rating_kw);
    }

    if (part->mode_count > 1)
        points.mode = io_point(io, "mode", WRITES_STATE, 0, part->mode_count - 1);
    return points;
}

/* Each part has its own map under `parts`. It uses the same device as the machine. */
static void read_named_parts_io(struct site_reader *reader, struct io_reader *machine_io, const struct unit *unit,
                                struct machine *machine)
{
    struct fields parts = fields_open(reader->source, fields_get(&machine_io->fields, "parts"));

    for (int i = 0; i < unit->part_count; i++) {
        const struct part *part = &unit->parts[i];
        struct io_reader io = *machine_io;
        io.fields = fields_open(reader->source, fields_get(&parts, part->name));
        io.prefix = arena_printf(&reader->site->arena, "%s.%s", machine_io->prefix, part->name);

        machine->parts[i] = read_part_io(&io, unit, part);
        fields_close(&io.fields);
    }
    fields_close(&parts);
}

/* Why the machine cannot have this meter, or NULL. */
static const char *flow_meter_problem(const struct unit *unit, const struct machine *machine,
                                      struct flow_meter meter)
{
    if (unit_flow_rating_kw(unit, meter.carrier, meter.produces) == 0)
        return meter.produces ? "the unit does not produce it" : "the unit does not consume it";
    if (meter.produces && !unit_has_by_product(unit, meter.carrier))
        return "the meter of a main or second output goes under 'output' or 'second_output'";

    for (int i = 0; i < machine->flow_meter_count; i++) {
        if (machine->flow_meters[i].carrier == meter.carrier)
            return "a machine has one meter for each carrier, under 'consumes' or 'produces'";
    }
    return NULL;
}

static void read_flow_meter(struct io_reader *io, const struct node *entry, const struct unit *unit, bool produces,
                            struct machine *machine)
{
    const struct source *source = io->reader->source;
    struct site *site = io->reader->site;

    int errors_before = source->errors->count;
    struct flow_meter meter = {.carrier = read_carrier_named(io->reader, entry, entry->key), .produces = produces};
    if (source->errors->count > errors_before)
        return;

    const char *problem = flow_meter_problem(unit, machine, meter);
    if (problem) {
        NODE_ERROR(source, entry, "%s: %s", entry->key, problem);
        return;
    }

    double rating_kw = unit_flow_rating_kw(unit, meter.carrier, produces);
    io->quantity = carrier_quantity(io->reader, meter.carrier, QUANTITY_POWER);
    io->quantity.whole_kw = rating_kw;
    meter.point = read_output_point(io, entry->key, rating_kw);
    if (meter.point == NO_POINT)
        return;

    for (int i = meter.point - site->points[meter.point].part_count; i <= meter.point; i++) {
        site->points[i].watched_only = true;
        site->points[i].meters_flow = true;
    }
    *ARENA_APPEND(&site->arena, machine->flow_meters, machine->flow_meter_count) = meter;
}

static void read_flow_meters(const struct io_reader *machine_io, const struct node *node, const struct unit *unit,
                             bool produces, struct machine *machine)
{
    const struct source *source = machine_io->reader->source;
    struct items entries = read_entries(source, node, SITE_MAX_CARRIERS);
    if (entries.count == 0)
        return;

    struct io_reader io = *machine_io;
    io.fields = fields_open(source, node);
    io.prefix = arena_printf(source->arena, "%s.%s", machine_io->prefix, node->key);
    io.is_of_flows = true;

    for (int i = 0; i < entries.count; i++)
        read_flow_meter(&io, &entries.at[i], unit, produces, machine);
}

static void read_commands(struct io_reader *io, const struct unit *unit, struct machine *machine)
{
    machine->limit = NO_POINT;
    machine->run = NO_POINT;
    if (unit->passive) {
        refuse_key(&io->fields, "limit", TAKES_NO_COMMANDS);
        refuse_key(&io->fields, "run", TAKES_NO_COMMANDS);
        return;
    }

    /* Zero is not a safe demand limit, because it would leave the load without supply. */
    if (unit->self_regulating)
        machine->limit = io_point(io, "limit", WRITES_VALUE, 0, part_rating_kw(&unit->parts[0], false));
    else
        refuse_key(&io->fields, "limit", "only a unit with 'self_regulating: true' has a demand limit");

    /* Points are written in the order of their creation. `run` is last, so a machine has its setpoints first. */
    machine->run = io_point(io, "run", WRITES_STATE, 0, 1);
    if (machine->run != NO_POINT)
        io->reader->site->points[machine->run].zero_is_safe = true;
}

static void read_machine_io(struct site_reader *reader, const struct node *node, const struct unit *unit,
                            bool has_sound_curves, struct machine *machine)
{
    const char *prefix = arena_printf(&reader->site->arena, "units.%s.%d", unit->name, machine->number + 1);
    struct io_reader io = io_open(reader, node, prefix);

    machine->running = io_point(&io, "running", READS_STATE, 0, 1);
    machine->fault = io_point(&io, "fault", READS_STATE, 0, 1);
    machine->local = io_point(&io, "local", READS_STATE, 0, 1);

    bool has_named_parts = unit->parts[0].name != NULL;
    if (has_named_parts)
        read_named_parts_io(reader, &io, unit, machine);
    else
        machine->parts[0] = read_part_io(&io, unit, &unit->parts[0]);

    read_commands(&io, unit, machine);

    const struct node *consumed = fields_get(&io.fields, "consumes");
    const struct node *produced = fields_get(&io.fields, "produces");
    if (has_sound_curves) {
        read_flow_meters(&io, consumed, unit, false, machine);
        read_flow_meters(&io, produced, unit, true, machine);
    }
    fields_close(&io.fields);
}

void add_machines(struct site_reader *reader, const struct node *io, struct unit *unit, bool has_sound_curves)
{
    struct site *site = reader->site;
    struct items io_items = read_list(reader->source, io, UNIT_MAX_COUNT);
    if (io && io_items.count != unit->count)
        NODE_ERROR(reader->source, io, "io: %d entries for %d machines; list one a machine", io_items.count,
                   unit->count);

    unit->first_machine = site->machine_count;
    for (int number = 0; number < unit->count; number++) {
        struct machine machine = {.name = unit->name, .unit = (int)(unit - site->units), .number = number};
        if (unit->count > 1)
            machine.name = arena_printf(&site->arena, "%s %d", unit->name, number + 1);

        const struct node *machine_io = number < io_items.count ? &io_items.at[number] : NULL;
        read_machine_io(reader, machine_io, unit, has_sound_curves, &machine);
        *ARENA_APPEND(&site->arena, site->machines, site->machine_count) = machine;
    }
}
