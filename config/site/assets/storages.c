/* Reads the `storages` section of a site file: batteries and thermal tanks. */
#include <string.h>

#include "config/site/assets/assets_private.h"

enum { MAX_TARGETS = 32 };

/* Neither an efficiency nor the share that is kept after an hour may be zero. */
#define EFFICIENCY_RANGE BETWEEN(0.01, 1)
#define LOSS_PER_HOUR_RANGE BETWEEN(0, 0.99)

static void read_ratings(const struct source *source, struct fields *fields, struct storage *storage)
{
    storage->capacity_kwh = read_number(source, fields_require(fields, "capacity"), POSITIVE, 1);
    storage->max_charge_kw = read_number(source, fields_require(fields, "max_charge"), NOT_NEGATIVE, 0);
    storage->max_discharge_kw = read_number(source, fields_require(fields, "max_discharge"), NOT_NEGATIVE, 0);

    storage->charge_efficiency = read_number(source, fields_get(fields, "charge_efficiency"), EFFICIENCY_RANGE, 1);
    storage->discharge_efficiency =
        read_number(source, fields_get(fields, "discharge_efficiency"), EFFICIENCY_RANGE, 1);
    storage->loss_per_hour = read_number(source, fields_get(fields, "loss_per_hour"), LOSS_PER_HOUR_RANGE, 0);
    storage->wear_cost = read_number(source, fields_get(fields, "wear_cost"), NOT_NEGATIVE, 0);
}

static void read_soc_limits(const struct source *source, struct fields *fields, struct storage *storage)
{
    const struct node *max_soc = fields_get(fields, "max_soc");
    const struct node *end_value = fields_get(fields, "end_value");

    storage->min_soc = read_number(source, fields_get(fields, "min_soc"), FRACTION, 0);
    storage->max_soc = read_number(source, max_soc, FRACTION, 1);
    if (storage->max_soc < storage->min_soc)
        NODE_ERROR(source, max_soc, "max_soc: %g is below min_soc", storage->max_soc);

    /* By default, a plan ends with the energy that it started with. An end value replaces this rule. */
    storage->initial_soc = read_number(source, fields_get(fields, "initial_soc"), FRACTION, NAN);
    double default_final_soc = end_value ? NAN : storage->initial_soc;
    storage->final_soc = read_number(source, fields_get(fields, "final_soc"), FRACTION, default_final_soc);

    /* With neither a final state of charge nor an end value, every plan would empty the storage. */
    if (!end_value)
        storage->end_value_auto = isnan(storage->final_soc);
    else if (strcmp(end_value->text, "auto") == 0)
        storage->end_value_auto = true;
    else
        storage->end_value = read_number(source, end_value, NOT_NEGATIVE, 0);
}

/* Returns a window that is open for one millisecond: once at a date and time, or daily at a time of day. */
static struct window read_target_time(struct site_reader *reader, const struct node *node)
{
    struct window when = WINDOW_ALWAYS;

    if (node && !is_time_of_day(node)) {
        when.from_ms = read_time(reader->source, node, reader->site->calendar.zone, 0);
        when.to_ms = when.from_ms + 1;
    } else {
        when.from_day_ms = read_time_of_day(reader, node, 0) % DAY_MS;
        when.to_day_ms = when.from_day_ms + 1;
    }
    return when;
}

static void read_targets(struct site_reader *reader, const struct node *node, bool exact, struct storage *storage)
{
    struct items items = read_list(reader->source, node, MAX_TARGETS);

    for (int i = 0; i < items.count; i++) {
        struct fields fields = fields_open(reader->source, &items.at[i]);
        struct soc_target target = {.exact = exact};

        target.when = read_target_time(reader, fields_require(&fields, "at"));
        target.when.days = read_days(reader, fields_get(&fields, "days"));
        target.soc = read_number(reader->source, fields_require(&fields, "soc"), FRACTION, 0);
        fields_close(&fields);

        *ARENA_APPEND(&reader->site->arena, storage->targets, storage->target_count) = target;
    }
}

static void read_storage_io(struct site_reader *reader, struct fields *fields, struct storage *storage)
{
    /* Discharging is positive. */
    double min_kw = -storage->max_charge_kw;
    double max_kw = storage->max_discharge_kw;
    double rating_kw = fmax(storage->max_charge_kw, storage->max_discharge_kw);
    double plausible_kw = MAX_PLAUSIBLE_OVERLOAD * rating_kw + PLAUSIBLE_MARGIN_KW;

    struct io_reader io = open_asset_io(reader, fields, "storages");
    storage->io.soc = io_role(&io, "soc", ROLE_SOC, 0, storage->max_soc);
    storage->io.power = io_role(&io, "power", ROLE_STORAGE_POWER, min_kw, max_kw);
    io_default_range(&io, storage->io.power, -plausible_kw, plausible_kw);
    storage->io.fault = io_point(&io, "fault", READS_STATE, 0, 1);
    storage->io.local = io_point(&io, "local", READS_STATE, 0, 1);
    storage->io.max_charge = NO_POINT;
    storage->io.max_discharge = NO_POINT;

    storage->io.setpoint = io_role(&io, "setpoint", ROLE_STORAGE_SETPOINT, min_kw, max_kw);
    if (storage->io.setpoint != NO_POINT)
        reader->site->points[storage->io.setpoint].zero_is_safe = true;
    fields_close(&io.fields);
}

static void read_storage(struct site_reader *reader, const struct node *entry, int index)
{
    const struct source *source = reader->source;
    struct storage *storage = &reader->site->storages[index];
    struct fields fields = fields_open(source, entry);

    storage->name = read_name(source, entry);
    storage->line = entry->line;
    storage->carrier = read_carrier(reader, &fields);

    read_ratings(source, &fields, storage);
    read_soc_limits(source, &fields, storage);
    read_targets(reader, fields_get(&fields, "targets"), false, storage);
    read_targets(reader, fields_get(&fields, "periodic"), true, storage);

    storage->offer = read_offer(reader, &fields, OFFER_STORAGE, index);
    read_storage_io(reader, &fields, storage);
    fields_close(&fields);
}

void read_storages(struct site_reader *reader, const struct node *node)
{
    struct site *site = reader->site;
    struct items entries = read_entries(reader->source, node, SITE_MAX_ASSETS);

    site->storages = ARENA_ARRAY(&site->arena, struct storage, entries.count);
    site->storage_count = entries.count;
    for (int i = 0; i < entries.count; i++)
        read_storage(reader, &entries.at[i], i);
}
