/* Carriers, networks, loads, renewables and storages. */
#include <string.h>

#include "config/site/reader.h"

enum { MAX_TARGETS = 32 };

#define FAR_PAST_LIMIT 20
#define EFFICIENCY ((struct range){0.01, 1, false})

static struct io_reader open_asset_io(struct site_reader *reader, struct fields *fields, const struct node *section)
{
    const char *asset = fields->map ? fields->map->key : "";
    return io_open(reader, fields_get(fields, "io"),
                   arena_printf(&reader->site->arena, "%s.%s", section->key, asset));
}

/* The magnitude of a limit or first guess that is a plain number, which its meter must be able to show. */
static double stated_kw(const struct profile *profile)
{
    return profile->given && !profile->column ? profile->offset : 0;
}

void read_carriers(struct site_reader *reader, const struct node *node)
{
    const struct source *source = reader->source;
    struct site *site = reader->site;
    struct items entries = read_entries(source, node, SITE_MAX_CARRIERS);
    if (node && !node->count)
        NODE_ERROR(source, node, "carriers: name at least one, such as 'electricity: {}'");
    site->carriers = ARENA_ARRAY(&site->arena, struct carrier, entries.count + 1);
    site->carriers[0].name = "?"; /* what a wrong carrier reads as, if there are none */
    site->carrier_count = entries.count;
    for (int i = 0; i < entries.count; i++) {
        struct carrier *carrier = &site->carriers[i];
        struct fields fields = fields_open(source, &entries.at[i]);
        carrier->name = read_name(source, &entries.at[i]);
        carrier->dump = read_flag(source, fields_get(&fields, "dump"), false);
        struct fields reserve = fields_open(source, fields_get(&fields, "reserve"));
        const struct node *islanded = fields_get(&reserve, "islanded");
        carrier->reserve.power = read_profile(
            reader, islanded ? fields_get(&reserve, "power") : fields_require(&reserve, "power"), NOT_NEGATIVE, 0);
        carrier->reserve.power.given |= islanded != NULL;
        carrier->reserve.islanded =
            islanded ? read_profile(reader, islanded, NOT_NEGATIVE, 0) : carrier->reserve.power;
        carrier->reserve.for_ms = read_duration(source, fields_get(&reserve, "for"), SECOND_MS, HOUR_MS);
        carrier->reserve.shortfall_cost =
            read_number(source, fields_get(&reserve, "shortfall_cost"), NOT_NEGATIVE, 5);
        fields_close(&reserve);
        fields_close(&fields);
    }
}

static struct demand_charge read_demand_charge(struct site_reader *reader, const struct node *node)
{
    const struct source *source = reader->source;
    struct fields fields = fields_open(source, node);
    struct demand_charge charge;
    charge.price_per_kw = read_number(source, fields_require(&fields, "price"), NOT_NEGATIVE, 0);
    charge.peak_so_far_kw = read_number(source, fields_get(&fields, "peak_so_far"), NOT_NEGATIVE, 0);
    charge.billing = read_period(reader, &fields, fields_get(&fields, "per"));
    charge.when = read_window(reader, &fields);
    const struct node *interval = fields_get(&fields, "interval");
    charge.interval_ms = read_duration(source, interval, MINUTE_MS, 0);
    if (charge.interval_ms && HOUR_MS % charge.interval_ms)
        NODE_ERROR(source, interval, "interval: %s does not divide an hour", interval->text);
    fields_close(&fields);
    return charge;
}

void read_networks(struct site_reader *reader, const struct node *node)
{
    const struct source *source = reader->source;
    struct site *site = reader->site;
    struct items entries = read_entries(source, node, SITE_MAX_ASSETS);
    site->networks = ARENA_ARRAY(&site->arena, struct network, entries.count);
    site->network_count = entries.count;
    for (int i = 0; i < entries.count; i++) {
        struct network *network = &site->networks[i];
        struct fields fields = fields_open(source, &entries.at[i]);
        network->name = read_name(source, &entries.at[i]);
        network->line = entries.at[i].line;
        network->carrier = read_carrier(reader, &fields);
        network->buy = read_profile(reader, fields_require(&fields, "buy"), ANY_NUMBER, 0);
        network->sell = read_profile(reader, fields_get(&fields, "sell"), ANY_NUMBER, 0);
        network->published_day_ms = read_time_of_day(reader, fields_get(&fields, "prices_published"), FOREVER_MS);
        network->max_import = read_profile(reader, fields_get(&fields, "max_import"), NOT_NEGATIVE, INFINITY);
        network->max_export = read_profile(reader, fields_get(&fields, "max_export"), NOT_NEGATIVE, INFINITY);
        if (!network->sell.given)
            network->max_export = read_profile(reader, NULL, NOT_NEGATIVE, 0);
        network->co2_kg_per_kwh = read_profile(reader, fields_get(&fields, "co2"), NOT_NEGATIVE, 0);
        network->connection_cost = read_number(source, fields_get(&fields, "connection_cost"), NOT_NEGATIVE, 0);
        network->offer = read_offer(reader, &fields, OFFER_NETWORK, i);
        struct items charges = read_list(source, fields_get(&fields, "demand_charge"), NETWORK_MAX_CHARGES);
        for (int j = 0; j < charges.count; j++)
            network->charges[network->charge_count++] = read_demand_charge(reader, &charges.at[j]);
        struct items quotas = read_list(source, fields_get(&fields, "quota"), NETWORK_MAX_QUOTAS);
        for (int j = 0; j < quotas.count; j++)
            network->quotas[network->quota_count++] = read_quota(reader, &quotas.at[j], "energy");

        struct io_reader io = open_asset_io(reader, &fields, node);
        /* A meter that cannot go negative would hide every export. */
        double lowest_kw =
            network->sell.given && !network->max_export.given ? -1 : -stated_kw(&network->max_export);
        network->io.power = io_role(&io, "power", ROLE_METER_POWER, lowest_kw, stated_kw(&network->max_import));
        double widest_kw = stated_kw(&network->max_import)
                               ? FAR_PAST_LIMIT * fmax(stated_kw(&network->max_import), -lowest_kw)
                               : NO_CAMPUS_KW;
        io_presume_range(&io, network->io.power, -widest_kw, widest_kw);
        network->io.connected = io_point(&io, "connected", READS_STATE, 0, 1);
        fields_close(&io.fields);
        fields_close(&fields);
    }
}

static struct profile read_outside_forecast(struct site_reader *reader, struct fields *fields)
{
    const struct node *node = fields_get(fields, "forecast");
    int errors_before = reader->source->errors->count;
    struct profile profile = read_profile(reader, node, NOT_NEGATIVE, 0);
    if (node && !profile.column && !reader->data_failed && reader->source->errors->count == errors_before)
        NODE_ERROR(reader->source, node, "forecast: name a data column; a first guess goes under 'power'");
    return profile;
}

void read_loads(struct site_reader *reader, const struct node *node)
{
    const struct source *source = reader->source;
    struct site *site = reader->site;
    struct items entries = read_entries(source, node, SITE_MAX_ASSETS);
    site->loads = ARENA_ARRAY(&site->arena, struct load, entries.count);
    site->load_count = entries.count;
    for (int i = 0; i < entries.count; i++) {
        struct load *load = &site->loads[i];
        struct fields fields = fields_open(source, &entries.at[i]);
        load->name = read_name(source, &entries.at[i]);
        load->line = entries.at[i].line;
        load->carrier = read_carrier(reader, &fields);
        load->power = read_profile(reader, fields_require(&fields, "power"), NOT_NEGATIVE, 0);
        load->forecast = read_outside_forecast(reader, &fields);
        load->unserved_cost = read_number(source, fields_get(&fields, "unserved_cost"), NOT_NEGATIVE, 10);
        struct io_reader io = open_asset_io(reader, &fields, node);
        load->io.power = io_role(&io, "power", ROLE_METER_POWER, 0, stated_kw(&load->power));
        io_presume_range(&io, load->io.power, -NO_CAMPUS_KW, NO_CAMPUS_KW);
        load->io.shed = io_point(&io, "shed", WRITES_STATE, 0, 1);
        fields_close(&io.fields);
        fields_close(&fields);
    }
}

static struct power_curve read_power_curve(const struct source *source, const struct node *node)
{
    struct fields fields = fields_open(source, node);
    struct items speeds = read_list(source, fields_require(&fields, "wind_speed"), POWER_CURVE_MAX_POINTS);
    struct items powers = read_list(source, fields_require(&fields, "power"), POWER_CURVE_MAX_POINTS);
    fields_close(&fields);
    if (!node)
        return (struct power_curve){0};
    struct power_curve curve = {ARENA_ARRAY(source->arena, double, speeds.count),
                                ARENA_ARRAY(source->arena, double, speeds.count), speeds.count};
    bool sound = speeds.count == powers.count && speeds.count >= 2;
    for (int i = 0; i < speeds.count && sound; i++) {
        curve.wind_speeds[i] = read_number(source, &speeds.at[i], NOT_NEGATIVE, i);
        curve.powers_kw[i] = read_number(source, &powers.at[i], NOT_NEGATIVE, 0);
        sound = !i || curve.wind_speeds[i] > curve.wind_speeds[i - 1];
    }
    if (!sound)
        NODE_ERROR(source, node, "power_curve: give two or more rising wind speeds, and a power for each");
    return curve;
}

void read_renewables(struct site_reader *reader, const struct node *node)
{
    static const char *const kinds[] = {"solar", "wind", "other", NULL};
    const struct source *source = reader->source;
    struct site *site = reader->site;
    struct items entries = read_entries(source, node, SITE_MAX_ASSETS);
    site->renewables = ARENA_ARRAY(&site->arena, struct renewable, entries.count);
    site->renewable_count = entries.count;
    for (int i = 0; i < entries.count; i++) {
        struct renewable *renewable = &site->renewables[i];
        struct fields fields = fields_open(source, &entries.at[i]);
        renewable->name = read_name(source, &entries.at[i]);
        renewable->line = entries.at[i].line;
        renewable->carrier = read_carrier(reader, &fields);
        renewable->power = read_profile(reader, fields_require(&fields, "power"), NOT_NEGATIVE, 0);
        renewable->forecast = read_outside_forecast(reader, &fields);
        renewable->power_curve = read_power_curve(source, fields_get(&fields, "power_curve"));
        renewable->kind = read_choice(source, fields_get(&fields, "kind"), kinds,
                                      renewable->power_curve.count ? RENEWABLE_WIND : RENEWABLE_UNSTATED);
        renewable->max_power_kw = read_number(source, fields_get(&fields, "max_power"), POSITIVE, INFINITY);
        renewable->curtailable = read_flag(source, fields_get(&fields, "curtailable"), true);
        renewable->incentive = read_incentive(reader, fields_get(&fields, "incentive"));
        renewable_resize(&site->arena, renewable, read_number(source, fields_get(&fields, "size"), POSITIVE, 1));
        renewable->offer = read_offer(reader, &fields, OFFER_RENEWABLE, i);
        struct io_reader io = open_asset_io(reader, &fields, node);
        double most_kw = isfinite(renewable->max_power_kw) ? renewable->max_power_kw : stated_kw(&renewable->power);
        renewable->io.power = io_role(&io, "power", ROLE_SOURCE_POWER, 0, most_kw);
        io_presume_range(&io, renewable->io.power, -fmin(renewable->max_power_kw, NO_CAMPUS_KW),
                         fmin(PAST_RATING * renewable->max_power_kw, NO_CAMPUS_KW));
        renewable->io.limit = renewable->curtailable ? io_role(&io, "limit", ROLE_LIMIT, 0, most_kw)
                                                     : io_point(&io, "limit", WRITES_VALUE, 0, most_kw);
        fields_close(&io.fields);
        fields_close(&fields);
    }
}

static void read_targets(struct site_reader *reader, const struct node *node, bool exact, struct storage *storage)
{
    struct items items = read_list(reader->source, node, MAX_TARGETS);
    for (int i = 0; i < items.count; i++) {
        struct fields fields = fields_open(reader->source, &items.at[i]);
        struct soc_target target = {.when = WINDOW_ALWAYS, .exact = exact};
        const struct node *at = fields_require(&fields, "at");
        if (at && strlen(at->text) >= strlen("2026-03-01")) {
            target.when.from_ms = read_time(reader->source, at, reader->site->calendar.zone, 0);
            target.when.to_ms = target.when.from_ms + 1;
        } else {
            target.when.from_day_ms = read_time_of_day(reader, at, 0) % DAY_MS;
            target.when.to_day_ms = target.when.from_day_ms + 1;
        }
        target.when.days = read_days(reader, fields_get(&fields, "days"));
        target.soc = read_number(reader->source, fields_require(&fields, "soc"), FRACTION, 0);
        fields_close(&fields);
        *ARENA_APPEND(&reader->site->arena, storage->targets, storage->target_count) = target;
    }
}

static void read_levels(struct site_reader *reader, struct fields *fields, struct storage *storage)
{
    const struct source *source = reader->source;
    const struct node *max_soc = fields_get(fields, "max_soc"), *end_value = fields_get(fields, "end_value");
    storage->min_soc = read_number(source, fields_get(fields, "min_soc"), FRACTION, 0);
    storage->max_soc = read_number(source, max_soc, FRACTION, 1);
    if (storage->max_soc < storage->min_soc)
        NODE_ERROR(source, max_soc, "max_soc: %g is below min_soc", storage->max_soc);
    storage->initial_soc = read_number(source, fields_get(fields, "initial_soc"), FRACTION, NAN);
    storage->final_soc =
        read_number(source, fields_get(fields, "final_soc"), FRACTION, end_value ? NAN : storage->initial_soc);
    storage->end_value_auto = end_value && !strcmp(end_value->text, "auto");
    if (!storage->end_value_auto)
        storage->end_value = read_number(source, end_value, NOT_NEGATIVE, 0);
    /* With no word on the horizon's end, a plan would empty the store. */
    storage->end_value_auto |= !end_value && isnan(storage->final_soc);
    read_targets(reader, fields_get(fields, "targets"), false, storage);
    read_targets(reader, fields_get(fields, "periodic"), true, storage);
}

void read_storages(struct site_reader *reader, const struct node *node)
{
    const struct source *source = reader->source;
    struct site *site = reader->site;
    struct items entries = read_entries(source, node, SITE_MAX_ASSETS);
    site->storages = ARENA_ARRAY(&site->arena, struct storage, entries.count);
    site->storage_count = entries.count;
    for (int i = 0; i < entries.count; i++) {
        struct storage *storage = &site->storages[i];
        struct fields fields = fields_open(source, &entries.at[i]);
        storage->name = read_name(source, &entries.at[i]);
        storage->line = entries.at[i].line;
        storage->carrier = read_carrier(reader, &fields);
        storage->capacity_kwh = read_number(source, fields_require(&fields, "capacity"), POSITIVE, 1);
        storage->max_charge_kw = read_number(source, fields_require(&fields, "max_charge"), NOT_NEGATIVE, 0);
        storage->max_discharge_kw = read_number(source, fields_require(&fields, "max_discharge"), NOT_NEGATIVE, 0);
        storage->charge_efficiency = read_number(source, fields_get(&fields, "charge_efficiency"), EFFICIENCY, 1);
        storage->discharge_efficiency =
            read_number(source, fields_get(&fields, "discharge_efficiency"), EFFICIENCY, 1);
        storage->loss_per_hour =
            read_number(source, fields_get(&fields, "loss_per_hour"), (struct range){0, 0.99, false}, 0);
        storage->wear_cost = read_number(source, fields_get(&fields, "wear_cost"), NOT_NEGATIVE, 0);
        read_levels(reader, &fields, storage);
        storage->offer = read_offer(reader, &fields, OFFER_STORAGE, i);
        struct io_reader io = open_asset_io(reader, &fields, node);
        storage->io.soc = io_role(&io, "soc", ROLE_SOC, 0, storage->max_soc);
        storage->io.power =
            io_role(&io, "power", ROLE_STORAGE_POWER, -storage->max_charge_kw, storage->max_discharge_kw);
        double widest_kw = PAST_RATING * fmax(storage->max_charge_kw, storage->max_discharge_kw) + 1;
        io_presume_range(&io, storage->io.power, -widest_kw, widest_kw);
        storage->io.fault = io_point(&io, "fault", READS_STATE, 0, 1);
        storage->io.local = io_point(&io, "local", READS_STATE, 0, 1);
        storage->io.setpoint =
            io_role(&io, "setpoint", ROLE_STORAGE_SETPOINT, -storage->max_charge_kw, storage->max_discharge_kw);
        if (storage->io.setpoint != NO_POINT)
            site->points[storage->io.setpoint].zero_is_safe = true;
        fields_close(&io.fields);
        fields_close(&fields);
    }
}
