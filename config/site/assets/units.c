/* Reads the `units` section of a site file: parts and modes, costs, operating limits and maintenance. */
#include <limits.h>

#include "common/number.h"
#include "config/site/assets/assets_private.h"
#include "config/site/curves/curves.h"

enum { MAX_WINDOWS = 64, MAX_STARTS_PER_DAY = 10000 };

/* Without `modes`, the part has one unnamed mode, and the keys of its curve are in `fields` itself. */
static void read_modes(struct site_reader *reader, struct fields *fields, struct part *part)
{
    struct items entries = read_entries(reader->source, fields_get(fields, "modes"), PART_MAX_MODES);
    part->mode_count = (int)max_i64(entries.count, 1);
    part->modes = ARENA_ARRAY(&reader->site->arena, struct mode, part->mode_count);

    if (entries.count == 0)
        read_curve(reader, fields, &part->modes[0].curve);

    for (int i = 0; i < entries.count; i++) {
        struct fields mode_fields = fields_open(reader->source, &entries.at[i]);
        part->modes[i].name = read_name(reader->source, &entries.at[i]);
        read_curve(reader, &mode_fields, &part->modes[i].curve);
        fields_close(&mode_fields);
    }
}

/* Without `parts`, the unit has one unnamed part, and the keys of that part are in `fields` itself. */
static void read_parts(struct site_reader *reader, struct fields *fields, struct unit *unit)
{
    struct items entries = read_entries(reader->source, fields_get(fields, "parts"), UNIT_MAX_PARTS);
    unit->part_count = (int)max_i64(entries.count, 1);
    unit->parts = ARENA_ARRAY(&reader->site->arena, struct part, unit->part_count);

    if (entries.count == 0)
        read_modes(reader, fields, &unit->parts[0]);

    for (int i = 0; i < entries.count; i++) {
        struct fields part_fields = fields_open(reader->source, &entries.at[i]);
        unit->parts[i].name = read_name(reader->source, &entries.at[i]);
        read_modes(reader, &part_fields, &unit->parts[i]);
        fields_close(&part_fields);
    }
}

static void read_costs(struct site_reader *reader, struct fields *fields, struct unit *unit)
{
    const struct source *source = reader->source;

    unit->running_cost_per_h =
        read_quantity(source, fields_get(fields, "running_cost"), QUANTITY_MONEY_PER_HOUR, NOT_NEGATIVE, 0);
    unit->energy_cost_per_kwh =
        read_quantity(source, fields_get(fields, "energy_cost"), QUANTITY_ENERGY_PRICE, ANY_NUMBER, 0);
    unit->stop_cost = read_quantity(source, fields_get(fields, "stop_cost"), QUANTITY_MONEY, NOT_NEGATIVE, 0);
    unit->incentive = read_incentive(reader, fields_get(fields, "incentive"));
}

static void read_operating_limits(const struct source *source, struct fields *fields, struct unit *unit)
{
    unit->min_up_ms = read_duration(source, fields_get(fields, "min_up"), 0, 0);
    unit->min_down_ms = read_duration(source, fields_get(fields, "min_down"), 0, 0);
    unit->max_starts_per_day =
        read_integer(source, fields_get(fields, "max_starts_per_day"), 0, MAX_STARTS_PER_DAY, INT_MAX);

    double ramp_kw_per_h = read_ramp(source, fields_get(fields, "ramp"), unit, INFINITY);
    unit->ramp_up_kw_per_h = read_ramp(source, fields_get(fields, "ramp_up"), unit, ramp_kw_per_h);
    unit->ramp_down_kw_per_h = read_ramp(source, fields_get(fields, "ramp_down"), unit, ramp_kw_per_h);
    unit->ramp_stop_kw_per_h = read_ramp(source, fields_get(fields, "ramp_stop"), unit, unit->ramp_down_kw_per_h);
}

static void read_initial_state(const struct source *source, const struct node *node, struct unit *unit)
{
    struct fields fields = fields_open(source, node);
    const struct node *output = fields_get(&fields, "output");
    struct quantity power = output_quantity_of(source, unit, QUANTITY_POWER);

    unit->initial.running = read_flag(source, fields_get(&fields, "running"), false);
    unit->initial.for_ms = read_duration(source, fields_get(&fields, "for"), 0, FOREVER_MS);
    unit->initial.output_kw = read_quantity_as(source, output, &power, NOT_NEGATIVE, 0);
    unit->initial.starts_today =
        read_integer(source, fields_get(&fields, "starts_today"), 0, MAX_STARTS_PER_DAY, 0);

    if (unit->initial.output_kw > 0 && !unit->initial.running)
        NODE_ERROR(source, output, "output: a machine with an output needs 'running: true'");
    fields_close(&fields);
}

/* The site file counts machines from 1. The result counts from 0, or is EVERY_MACHINE. */
static int read_machine_number(const struct source *source, struct fields *fields, const struct unit *unit)
{
    int number = read_integer(source, fields_get(fields, "machine"), 1, unit->count, 0);

    if (number == 0)
        return EVERY_MACHINE;
    return number - 1;
}

static struct machine_window *read_machine_windows(struct site_reader *reader, const struct node *node,
                                                   const struct unit *unit, int *count)
{
    struct items items = read_list(reader->source, node, MAX_WINDOWS);
    struct machine_window *windows = ARENA_ARRAY(&reader->site->arena, struct machine_window, items.count);

    for (int i = 0; i < items.count; i++) {
        struct fields fields = fields_open(reader->source, &items.at[i]);
        windows[i].machine = read_machine_number(reader->source, &fields, unit);
        windows[i].when = read_window(reader, &fields);
        fields_close(&fields);
    }

    *count = items.count;
    return windows;
}

static struct revision read_revision(struct site_reader *reader, const struct node *item, const struct unit *unit)
{
    const struct source *source = reader->source;
    const struct zone *zone = reader->site->calendar.zone;
    struct fields fields = fields_open(source, item);
    struct revision revision = {0};

    revision.machine = read_machine_number(source, &fields, unit);
    revision.duration_ms = read_duration(source, fields_require(&fields, "duration"), MINUTE_MS, MINUTE_MS);
    revision.within.from_ms = read_time(source, fields_get(&fields, "from"), zone, -FOREVER_MS);
    revision.within.to_ms = read_time(source, fields_require(&fields, "to"), zone, FOREVER_MS);
    revision.spacing_ms = read_duration(source, fields_get(&fields, "spacing"), 0, 0);

    if (revision.within.to_ms - revision.within.from_ms < revision.duration_ms)
        NODE_ERROR(source, item, "revisions: the duration does not fit between 'from' and 'to'");
    fields_close(&fields);
    return revision;
}

static void read_availability(struct site_reader *reader, struct fields *fields, struct unit *unit)
{
    unit->outages = read_machine_windows(reader, fields_get(fields, "outages"), unit, &unit->outage_count);
    unit->must_runs = read_machine_windows(reader, fields_get(fields, "must_run"), unit, &unit->must_run_count);

    struct items revisions = read_list(reader->source, fields_get(fields, "revisions"), UNIT_MAX_REVISIONS);
    unit->revisions = ARENA_ARRAY(&reader->site->arena, struct revision, revisions.count);
    unit->revision_count = revisions.count;
    for (int i = 0; i < revisions.count; i++)
        unit->revisions[i] = read_revision(reader, &revisions.at[i], unit);
}

static void check_passive(struct fields *fields, const struct unit *unit)
{
    refuse_key(fields, "must_run", "a passive unit is always on");
    refuse_key(fields, "initial", "a passive unit is always on");
    if (unit->forms_grid)
        refuse_key(fields, "forms_grid", "a passive unit cannot hold an island");
    if (!unit->self_regulating)
        refuse_key(fields, "self_regulating", "a passive unit always regulates itself");

    if (!unit_idles_for_free(unit)) {
        refuse_key(fields, "passive",
                   "it is always on, so every flow of its curve must begin at 0, and it can have no running "
                   "cost, start or stop cost, minimum time, ramp or revision");
    }
}

/* Reads who sets the output of the unit's machines: rhems, or the machines themselves. */
static void read_regulation(const struct source *source, struct fields *fields, struct unit *unit)
{
    unit->forms_grid = read_flag(source, fields_get(fields, "forms_grid"), false);
    unit->passive = read_flag(source, fields_get(fields, "passive"), false);
    unit->self_regulating = read_flag(source, fields_get(fields, "self_regulating"), unit->passive);
    unit->response_ms = read_response_time(source, fields);

    bool has_one_setpoint = unit_has_one_curve(unit) && !part_has_second(&unit->parts[0]);
    if (unit->self_regulating && !has_one_setpoint) {
        refuse_key(fields, unit->passive ? "passive" : "self_regulating",
                   "such a unit has one curve, with no modes, parts or second setpoint");
    } else if (unit->passive) {
        check_passive(fields, unit);
        unit->initial.running = true;
    }
}

static void check_study_support(const struct site *site, struct fields *fields, const struct unit *unit)
{
    if (site->study.given && unit->self_regulating)
        refuse_key(fields, unit->passive ? "passive" : "self_regulating", NOT_IN_A_STUDY);
    if (unit->offer != NO_OFFER && unit->forms_grid)
        refuse_key(fields, "forms_grid", NOT_ON_OFFER);
}

/* Returns false if the site has no room for the unit's machines. */
static bool read_unit(struct site_reader *reader, const struct node *entry, struct unit *unit)
{
    const struct source *source = reader->source;
    struct fields fields = fields_open(source, entry);

    unit->name = read_name(source, entry);
    unit->line = entry->line;
    unit->count = read_integer(source, fields_get(&fields, "count"), 0, UNIT_MAX_COUNT, 1);
    unit->offer = read_unit_offer(reader, &fields, unit);
    if (reader->site->machine_count + unit->count > SITE_MAX_MACHINES) {
        NODE_ERROR(source, entry, "more machines than the limit of %d", SITE_MAX_MACHINES);
        return false;
    }

    int errors_before = source->errors->count;
    read_parts(reader, &fields, unit);
    bool has_sound_curves = source->errors->count == errors_before;

    select_carrier(reader, unit_main_carrier(unit));
    read_costs(reader, &fields, unit);
    read_operating_limits(source, &fields, unit);
    read_starts(reader, &fields, unit);
    read_initial_state(source, fields_get(&fields, "initial"), unit);
    read_availability(reader, &fields, unit);
    read_regulation(source, &fields, unit);

    check_study_support(reader->site, &fields, unit);
    finish_unit_offer(reader, &fields, unit);
    add_machines(reader, fields_get(&fields, "io"), unit, has_sound_curves);
    fields_close(&fields);
    return true;
}

void read_units(struct site_reader *reader, const struct node *node)
{
    struct site *site = reader->site;
    struct items entries = read_entries(reader->source, node, SITE_MAX_MACHINES);
    site->units = ARENA_ARRAY(&site->arena, struct unit, entries.count);

    for (int i = 0; i < entries.count; i++) {
        site->unit_count++;
        if (!read_unit(reader, &entries.at[i], &site->units[i]))
            return;
    }
}
