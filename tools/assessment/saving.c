#include "tools/assessment/saving.h"

#include <math.h>
#include <string.h>

#include "common/number.h"
#include "controller/core/core.h"
#include "tools/assessment/replay.h"
#include "tools/assessment/strangers.h"

/* A day is compared only if this much of its record is in one kind of mode, and this much of it is recorded. */
#define MIN_MODE_SHARE 0.9
#define MIN_RECORDED_SHARE 0.5

const char *const saving_kind_names[SAVING_KIND_COUNT] = {"predicted", "achieved"};

struct span billing_month_containing(const struct site *site, int64_t time_ms)
{
    struct period month = {PERIOD_MONTH, 1};

    if (site->network_count > 0)
        month = site->networks[0].tariff.month;
    return period_containing(&site->calendar, month, time_ms);
}

double recorded_mode_hours(const struct stored *stored, const char *mode, struct span span)
{
    const double *shares = stored_track(stored, track_of("controller", mode, NULL))->values;
    int first = stored_quarter(stored, span.from_ms);

    return quarter_hours_sum(shares + first, stored_quarter(stored, span.to_ms) - first);
}

static bool is_mostly_recorded(const struct stored *stored, struct track_name name, struct span day)
{
    int known_count = stored_count_values(stored, stored_track(stored, name)->values, day);

    return (double)(known_count * QUARTER_HOUR_MS) >= MIN_RECORDED_SHARE * (double)(day.to_ms - day.from_ms);
}

/* The backtest's grid never fails, and it must have the same assets as the plant had on that day. */
static bool can_be_backtested(const struct evidence *evidence, struct span day)
{
    const struct site *site = evidence->pricing.site;
    const struct stored *stored = evidence->pricing.stored;

    for (int i = 0; i < evidence->alarms.count; i++) {
        const struct alarm_spell *spell = &evidence->alarms.items[i];
        if (strcmp(spell->code, "island") == 0 && span_overlap_hours(spell->span, day) > 0)
            return false;
    }

    bool is_known = !stranger_in_record(site, stored, day);
    for (int i = 0; i < site->load_count; i++)
        is_known &= is_mostly_recorded(stored, track_of("loads", site->loads[i].name, "power"), day);
    for (int i = 0; i < site->storage_count; i++)
        is_known &= is_mostly_recorded(stored, track_of("storages", site->storages[i].name, "soc"), day);
    return is_known;
}

static struct recorded_day classify_day(const struct evidence *evidence, struct span span)
{
    struct recorded_day day = {.span = span, .kind = SAVING_NONE, .saving = NAN};

    double hours[CONTROL_MODE_COUNT];
    for (int mode = 0; mode < COUNT_OF(hours); mode++) {
        hours[mode] = recorded_mode_hours(evidence->pricing.stored, control_mode_names[mode], span);
        day.recorded_hours += hours[mode];
    }
    if (day.recorded_hours < MIN_RECORDED_SHARE * hours_of(span.to_ms - span.from_ms))
        return day;
    if (!can_be_backtested(evidence, span))
        return day;

    double control_hours = hours[MODE_NORMAL] + hours[MODE_DEGRADED] + hours[MODE_FALLBACK];
    if (hours[MODE_SHADOW] >= MIN_MODE_SHARE * day.recorded_hours)
        day.kind = SAVING_PREDICTED;
    else if (control_hours >= MIN_MODE_SHARE * day.recorded_hours)
        day.kind = SAVING_ACHIEVED;
    return day;
}

static struct site *copy_with_networks(const struct pricing *pricing)
{
    struct site *site = ARENA_COPY(pricing->stored->arena, pricing->site, 1);

    site->networks = ARENA_COPY(pricing->stored->arena, site->networks, site->network_count);
    return site;
}

static struct pricing without_demand_charges(const struct pricing *pricing)
{
    struct site *site = copy_with_networks(pricing);

    for (int i = 0; i < site->network_count; i++)
        site->networks[i].charge_count = 0;
    return (struct pricing){site, pricing->stored, pricing->earlier};
}

/* What the day added to its month, so that tiers count as they do on the bill. */
static double day_cost(const struct pricing *pricing, const struct operation *operation, struct span day)
{
    int64_t month_start_ms = billing_month_containing(pricing->site, day.from_ms).from_ms;
    struct costs before = operation_costs(pricing, operation, (struct span){month_start_ms, day.from_ms});
    struct costs after = operation_costs(pricing, operation, (struct span){month_start_ms, day.to_ms});

    return costs_total(&after) - costs_total(&before);
}

struct recorded_days recorded_days_find(const struct evidence *evidence)
{
    const struct stored *stored = evidence->pricing.stored;
    struct pricing pricing = without_demand_charges(&evidence->pricing);
    struct recorded_days days = {0};

    int64_t time_ms = stored->span.from_ms;
    while (time_ms < stored->span.to_ms) {
        struct span whole_day = period_containing(&pricing.site->calendar, (struct period){PERIOD_DAY, 1}, time_ms);
        struct recorded_day day = classify_day(evidence, span_overlap(whole_day, stored->span));

        day.cost = day_cost(&pricing, &evidence->measured, day.span);
        *ARENA_APPEND(stored->arena, days.items, days.count) = day;
        time_ms = whole_day.to_ms;
    }
    return days;
}

/* Days of one kind that follow each other are backtested in one run. Returns their hours. */
static double replay_all(const struct evidence *evidence, struct database *database,
                         const struct recorded_days *days, enum saving_kind kind, bool weak_plant,
                         const struct operation *operation)
{
    double hours = 0;
    int first = 0;

    for (int i = 0; i < days->count; i++) {
        if (days->items[i].kind != kind) {
            first = i + 1;
            continue;
        }

        hours += days->items[i].recorded_hours;
        bool ends_run = i + 1 == days->count || days->items[i + 1].kind != kind;
        if (ends_run) {
            struct span span = {days->items[first].span.from_ms, days->items[i].span.to_ms};
            struct replay_options how = {.rules_only = kind == SAVING_ACHIEVED, .weak_plant = weak_plant};
            replay_days(evidence, database, span, how, operation);
        }
    }
    return hours;
}

/* No controller could have been billed for less than a peak from before the record. */
static struct pricing with_unrecorded_peaks(const struct evidence *evidence)
{
    const struct stored *stored = evidence->pricing.stored;
    struct site *site = copy_with_networks(&evidence->pricing);

    for (int i = 0; i < site->network_count; i++) {
        struct network *network = &site->networks[i];
        network->charges = ARENA_COPY(stored->arena, network->charges, network->charge_count);

        for (int j = 0; j < network->charge_count; j++) {
            struct demand_charge *charge = &network->charges[j];
            charge->floor_kw = fmax(charge->floor_kw, unrecorded_peak_kw(evidence, charge, stored->span.from_ms));
        }
    }
    return (struct pricing){site, stored, evidence->pricing.earlier};
}

static void add_difference(const struct pricing *pricing, const struct operation *real,
                           const struct operation *other, struct span span, struct costs *difference)
{
    struct costs real_costs = operation_costs(pricing, real, span);
    struct costs other_costs = operation_costs(pricing, other, span);

    for (int kind = 0; kind < COST_KIND_COUNT; kind++)
        difference->of[kind] += other_costs.of[kind] - real_costs.of[kind];
    difference->co2_kg += other_costs.co2_kg - real_costs.co2_kg;
}

/* A peak that was set earlier in the month, before the span, was paid for whatever happened within it. So the
 * difference is taken between bills that begin with their month. */
static struct costs cost_difference(const struct evidence *evidence, const struct operation *other)
{
    struct span span = evidence->pricing.stored->span;
    struct span first_month = billing_month_containing(evidence->pricing.site, span.from_ms);
    first_month.to_ms = min_i64(first_month.to_ms, span.to_ms);

    struct costs difference = {0};
    struct pricing first_pricing = with_unrecorded_peaks(evidence);
    add_difference(&first_pricing, &evidence->measured, other, first_month, &difference);

    struct span rest = {first_month.to_ms, span.to_ms};
    if (rest.to_ms > rest.from_ms)
        add_difference(&evidence->pricing, &evidence->measured, other, rest, &difference);
    return difference;
}

/* Shadow mode cannot show whether the plant will do all that rhems asks of it. */
static double saving_on_weak_plant(const struct evidence *evidence, struct database *database,
                                   const struct recorded_days *days)
{
    struct operation operation = operation_copy(&evidence->pricing, &evidence->measured);
    replay_all(evidence, database, days, SAVING_PREDICTED, true, &operation);

    struct costs difference = cost_difference(evidence, &operation);
    return -costs_total(&difference);
}

struct comparison_with saving_compare(const struct evidence *evidence, struct database *database,
                                      const struct recorded_days *days, enum saving_kind kind)
{
    const struct stored *stored = evidence->pricing.stored;
    struct comparison_with other = {.operation = operation_copy(&evidence->pricing, &evidence->measured)};

    other.hours = replay_all(evidence, database, days, kind, false, &other.operation);
    if (other.hours == 0)
        return other;

    double *penalties = other.operation.own_cost[COST_UNSERVED];
    for (int i = 0; i < stored->count && kind == SAVING_ACHIEVED; i++) {
        other.rules_penalty += penalties[i];
        penalties[i] = 0;
    }

    struct costs difference = cost_difference(evidence, &other.operation);
    other.costs = operation_costs(&evidence->pricing, &evidence->measured, stored->span);
    for (int i = 0; i < COST_KIND_COUNT; i++)
        other.costs.of[i] += difference.of[i];
    other.costs.co2_kg += difference.co2_kg;

    double sign = kind == SAVING_ACHIEVED ? 1 : -1;
    other.saving = sign * costs_total(&difference);
    other.weak_plant_saving = kind == SAVING_PREDICTED ? saving_on_weak_plant(evidence, database, days) : NAN;
    other.co2_saved_kg = sign * difference.co2_kg;
    other.demand_saving = sign * (difference.of[COST_DEMAND_CHARGE] + difference.of[COST_DEMAND_FLOOR] +
                                  difference.of[COST_COINCIDENT_PEAK]);

    struct pricing pricing = without_demand_charges(&evidence->pricing);
    for (int i = 0; i < days->count; i++) {
        struct recorded_day *day = &days->items[i];
        if (day->kind == kind)
            day->saving = sign * (day_cost(&pricing, &other.operation, day->span) - day->cost);
    }
    return other;
}
