#include "tools/assessment/twin.h"

#include <math.h>
#include <string.h>

#include "common/number.h"
#include "tools/assessment/twin_imperfections.h"
#include "tools/backtest/timing.h"

/* The simulator assumes the same for a storage whose level is not known. */
#define DEFAULT_SOC 0.5

struct builder {
    const struct evidence *evidence;
    const struct balances *balances;
    const struct stored *stored;
    struct arena *arena;
    struct site *twin;
    int first_quarter;
};

static void replace_profile(const struct builder *builder, struct profile *profile, const double *values)
{
    *profile = (struct profile){
        .given = true,
        .line = profile->line,
        .column = stored_series(builder->stored, values),
        .scale = 1,
        .calendar = profile->calendar,
    };
}

/* Whether a machine that is run only for this carrier is running. Nothing is dumped then. */
static bool is_in_demand(const struct builder *builder, int carrier, int quarter)
{
    for (int i = 0; i < builder->twin->unit_count; i++) {
        bool runs = builder->evidence->measured.running[i][quarter] > 0;
        if (runs && unit_main_carrier(&builder->twin->units[i]) == carrier)
            return true;
    }
    return false;
}

/* A surplus that may have been dumped is no demand, so such a carrier's losses are judged from other times. */
static double loss_share(const struct builder *builder, int carrier)
{
    double surplus_sum = 0;
    double load_sum = 0;

    for (int i = 0; i < builder->stored->count; i++) {
        double surplus_kw = balance_surplus_kw(builder->balances, carrier, i, builder->evidence->drifts.extra);
        if (isnan(surplus_kw) || !is_in_demand(builder, carrier, i))
            continue;

        surplus_sum += surplus_kw;
        load_sum += builder->balances->carriers[carrier].load_kw[i];
    }
    return load_sum > 0 ? surplus_sum / load_sum : 0;
}

/* What the site file does not explain was still supplied and paid for. Left out, it would pass for a saving. */
static void add_unexplained_demand(const struct builder *builder, int carrier, double *power_kw)
{
    const struct carrier_record *record = &builder->balances->carriers[carrier];
    if (record->main_network != NO_INDEX) {
        const char *network = builder->twin->networks[record->main_network].name;
        if (!track_is_metered(builder->stored, track_of("networks", network, "import")))
            return;
    }

    bool may_dump = builder->twin->carriers[carrier].dump;
    double share = may_dump ? loss_share(builder, carrier) : 0;

    for (int i = 0; i < builder->stored->count; i++) {
        double surplus_kw = balance_surplus_kw(builder->balances, carrier, i, builder->evidence->drifts.extra);
        double unexplained_kw = may_dump ? fmin(share * record->load_kw[i], fmax(0, surplus_kw)) : surplus_kw;
        if (!isnan(unexplained_kw))
            power_kw[i] = clamp(power_kw[i] + unexplained_kw, 0, INFINITY);
    }
}

static void measure_loads(const struct builder *builder)
{
    struct site *twin = builder->twin;
    twin->loads = ARENA_COPY(builder->arena, twin->loads, twin->load_count);

    for (int i = 0; i < twin->load_count; i++) {
        struct load *load = &twin->loads[i];
        const double *stored_kw = stored_track(builder->stored, track_of("loads", load->name, "power"))->values;
        double *power_kw = ARENA_COPY(builder->arena, stored_kw, builder->stored->count);

        if (builder->balances->carriers[load->carrier].main_load == i)
            add_unexplained_demand(builder, load->carrier, power_kw);
        replace_profile(builder, &load->power, power_kw);
    }
}

static void measure_renewables(const struct builder *builder)
{
    const struct stored *stored = builder->stored;
    struct site *twin = builder->twin;
    twin->renewables = ARENA_COPY(builder->arena, twin->renewables, twin->renewable_count);

    for (int i = 0; i < twin->renewable_count; i++) {
        struct renewable *renewable = &twin->renewables[i];
        const double *power_kw = stored_track(stored, track_of("renewables", renewable->name, "available"))->values;
        if (!stored_has_values(stored, power_kw))
            power_kw = ARENA_ARRAY(builder->arena, double, stored->count);

        replace_profile(builder, &renewable->power, power_kw);
    }
}

const double *storage_levels_kwh(const struct stored *stored, const struct storage *storage)
{
    const double *socs = stored_track(stored, track_of("storages", storage->name, "soc"))->values;
    const double *charge_kw = stored_track(stored, track_of("storages", storage->name, "charge"))->values;
    const double *discharge_kw = stored_track(stored, track_of("storages", storage->name, "discharge"))->values;
    double *levels_kwh = ARENA_ARRAY(stored->arena, double, stored->count + 1);

    /* The first level that is known is at the end of its quarter hour, so that one's flows are undone. */
    levels_kwh[0] = DEFAULT_SOC * storage->capacity_kwh;
    for (int i = stored->count - 1; i >= 0; i--) {
        double gain_kw = fmax(0, charge_kw[i]) * storage->charge_efficiency;
        gain_kw -= fmax(0, discharge_kw[i]) / storage->discharge_efficiency;
        if (!isnan(socs[i]))
            levels_kwh[0] = socs[i] * storage->capacity_kwh - gain_kw * hours_of(QUARTER_HOUR_MS);
    }

    for (int i = 0; i < stored->count; i++)
        levels_kwh[i + 1] = isnan(socs[i]) ? levels_kwh[i] : socs[i] * storage->capacity_kwh;
    return levels_kwh;
}

static void measure_storages(const struct builder *builder)
{
    struct site *twin = builder->twin;
    twin->storages = ARENA_COPY(builder->arena, twin->storages, twin->storage_count);

    for (int i = 0; i < twin->storage_count; i++) {
        struct storage *storage = &twin->storages[i];
        double level_kwh = storage_levels_kwh(builder->stored, storage)[builder->first_quarter];
        storage->initial_soc = clamp(level_kwh / storage->capacity_kwh, storage->min_soc, storage->max_soc);
    }
}

static void add_outage(const struct builder *builder, struct unit *unit, int number, struct span span)
{
    struct machine_window outage = {number, WINDOW_ALWAYS};
    outage.when.from_ms = span.from_ms;
    outage.when.to_ms = span.to_ms;

    *ARENA_APPEND(builder->arena, unit->outages, unit->outage_count) = outage;
}

/* A machine that was added to the site file later could not have been run before. */
static struct span span_before_first_reading(const struct stored *stored, const char *machine)
{
    const double *running = stored_track(stored, track_of("machines", machine, "running"))->values;

    int first = 0;
    while (first < stored->count && isnan(running[first]))
        first++;

    /* The record's first quarter hour may be too short to have any value. */
    return (struct span){stored->span.from_ms, stored->stamps_ms[first > 1 ? first : 0]};
}

/* A machine that was faulted, or in a lockout after a trip, would have been so under any control. */
static void add_outages(const struct builder *builder, struct unit *unit)
{
    const struct alarm_spells *alarms = &builder->evidence->alarms;
    const struct machine_window *stated = unit->outages;
    int stated_count = unit->outage_count;

    unit->outages = NULL;
    unit->outage_count = 0;
    for (int i = 0; i < stated_count; i++)
        *ARENA_APPEND(builder->arena, unit->outages, unit->outage_count) = stated[i];

    for (int number = 0; number < unit->count; number++) {
        const char *name = builder->twin->machines[unit->first_machine + number].name;

        for (int i = 0; i < alarms->count; i++) {
            const struct alarm_spell *spell = &alarms->items[i];
            bool is_outage = strcmp(spell->code, "fault") == 0 || strcmp(spell->code, "tripped") == 0;
            if (!is_outage || strcmp(spell->subject, name) != 0)
                continue;

            add_outage(builder, unit, number, spell->span);
        }

        struct span unheard = span_before_first_reading(builder->stored, name);
        if (unheard.to_ms > unheard.from_ms)
            add_outage(builder, unit, number, unheard);
    }
}

/* A unit's machines all begin alike. If any ran, they all do, so that no load waits for a start. */
static void measure_units(const struct builder *builder)
{
    struct site *twin = builder->twin;
    twin->units = ARENA_COPY(builder->arena, twin->units, twin->unit_count);

    for (int i = 0; i < twin->unit_count; i++) {
        struct unit *unit = &twin->units[i];

        double output_kw = 0;
        for (int number = 0; number < unit->count; number++)
            output_kw +=
                builder->balances->machines[unit->first_machine + number].output_kw[builder->first_quarter];

        unit->initial.running = builder->evidence->measured.running[i][builder->first_quarter] > 0;
        unit->initial.output_kw = output_kw / fmax(1, unit->count);
        unit->initial.for_ms = FOREVER_MS;
        unit->initial.starts_today = 0;
        add_outages(builder, unit);
    }
}

static double measured_peak_kw(const struct series *import, const struct demand_charge *charge, struct span span)
{
    double peak_kw = 0;
    int64_t time_ms = max_i64(span.from_ms, import->stamps_ms[0]);

    while (time_ms < span.to_ms) {
        struct span interval = interval_containing(charge->calendar, demand_charge_interval_ms(charge), time_ms);
        if (schedule_contains(charge->calendar, &charge->when, interval.from_ms))
            peak_kw = fmax(peak_kw, series_mean(import, interval.from_ms, min_i64(interval.to_ms, span.to_ms)));
        time_ms = interval.to_ms;
    }
    return peak_kw;
}

double unrecorded_peak_kw(const struct evidence *evidence, const struct demand_charge *charge, int64_t time_ms)
{
    struct span billing = period_containing(charge->calendar, charge->billing, time_ms);
    bool begins_within = evidence->record_start_ms > billing.from_ms;

    return begins_within && charge->billing.kind == PERIOD_MONTH ? charge->peak_so_far_kw : 0;
}

/* The controller is told the peaks that the real plant had set before, as the bill counts them. */
static void measure_peaks(const struct builder *builder, const struct series *import, struct demand_charge *charge)
{
    int64_t start_ms = builder->stored->stamps_ms[builder->first_quarter];
    struct span billing = period_containing(charge->calendar, charge->billing, start_ms);

    double peak_kw = measured_peak_kw(import, charge, (struct span){billing.from_ms, start_ms});
    if (charge->billing.kind != PERIOD_ENDLESS)
        charge->peak_so_far_kw = unrecorded_peak_kw(builder->evidence, charge, start_ms);
    charge->peak_so_far_kw = fmax(charge->peak_so_far_kw, peak_kw);

    struct stated_peak *peaks = ARENA_ARRAY(builder->arena, struct stated_peak, charge->ratchet.months);
    for (int i = 0; i < charge->ratchet.months; i++) {
        billing = period_containing(charge->calendar, charge->billing, billing.from_ms - 1);
        int month = calendar_month(charge->calendar, billing.from_ms);
        double stated_kw = ratchet_stated_kw(&charge->ratchet, month);
        peaks[i] = (struct stated_peak){month, fmax(stated_kw, measured_peak_kw(import, charge, billing))};
    }
    charge->ratchet.peaks = peaks;
    charge->ratchet.peak_count = charge->ratchet.months;
}

static void measure_networks(const struct builder *builder)
{
    struct site *twin = builder->twin;
    twin->networks = ARENA_COPY(builder->arena, twin->networks, twin->network_count);

    for (int i = 0; i < twin->network_count; i++) {
        struct network *network = &twin->networks[i];
        const struct series *import = builder->evidence->pricing.earlier[i].import;

        network->charges = ARENA_COPY(builder->arena, network->charges, network->charge_count);
        for (int charge = 0; charge < network->charge_count && import; charge++)
            measure_peaks(builder, import, &network->charges[charge]);
    }
}

const struct site *twin_create(const struct evidence *evidence, struct span span, bool is_weak)
{
    const struct stored *stored = evidence->pricing.stored;
    struct builder builder = {
        .evidence = evidence,
        .balances = &evidence->balances,
        .stored = stored,
        .arena = stored->arena,
        .twin = ARENA_COPY(stored->arena, evidence->pricing.site, 1),
        .first_quarter = stored_quarter(stored, span.from_ms),
    };

    measure_loads(&builder);
    measure_renewables(&builder);
    measure_storages(&builder);
    measure_units(&builder);
    measure_networks(&builder);
    twin_set_imperfections(evidence, is_weak, &builder.twin->simulation);
    return timing_apply(stored->arena, builder.twin, timing_coarse(builder.twin));
}
