/* The fallback rules for storages: tanks float near a level, and batteries follow the time of use. */
#include "controller/assets/storage/storage.h"
#include "controller/core/tuning.h"
#include "controller/dispatch/rules/rules_private.h"

/* Where the present price lies among those of the horizon. */
struct price_rank {
    double now, lowest, highest;
    bool in_cheapest_third, in_most_expensive_third;
};

/* The level as a share of the usable range. */
static double fill_of(const struct state_estimate *estimate, int index)
{
    const struct storage *rating = &estimate->site->storages[index];
    double range = fmax(1e-9, rating->max_soc - rating->min_soc);

    return (estimate->storages[index].soc - rating->min_soc) / range;
}

double rules_highest_fill(const struct state_estimate *estimate, int carrier)
{
    double fill = NAN;

    for (int i = 0; i < estimate->site->storage_count; i++)
        if (estimate->site->storages[i].carrier == carrier)
            fill = fmax(fill, fill_of(estimate, i));

    return fill;
}

static struct price_rank rank_price(const struct reference_basis *basis, int network)
{
    const struct problem *problem = basis->problem;
    const double *buy = problem->networks[network].buy;
    struct price_rank rank = {.now = buy[basis->step], .lowest = INFINITY, .highest = -INFINITY};

    double total_hours = 0;
    double cheaper_hours = 0;
    double more_expensive_hours = 0;

    for (int t = 0; t < problem->step_count; t++) {
        double hours = problem->steps[t].hours;
        total_hours += hours;
        if (buy[t] < rank.now)
            cheaper_hours += hours;
        if (buy[t] > rank.now)
            more_expensive_hours += hours;

        rank.lowest = fmin(rank.lowest, buy[t]);
        rank.highest = fmax(rank.highest, buy[t]);
    }

    rank.in_cheapest_third = cheaper_hours < total_hours / 3;
    rank.in_most_expensive_third = more_expensive_hours < total_hours / 3;
    return rank;
}

/* Charges in the cheapest third of the horizon and discharges in the most expensive, if the spread pays for losses
 * and wear. Under a demand charge it always recharges, to be ready for the next peak. */
static double time_of_use_fill(const struct rules *rules, const struct storage *rating, int network, double fill)
{
    struct price_rank price = rank_price(rules->basis, network);
    double round_trip = rating->charge_efficiency * rating->discharge_efficiency;
    bool shaves_peaks = rules->estimate->site->networks[network].charge_count > 0;
    double reserve = tuning(shaves_peaks ? TUNE_PEAK_RESERVE : TUNE_BATTERY_RESERVE);

    bool charging_pays = price.highest > price.now / round_trip + rating->wear_cost;
    if (price.in_cheapest_third && (charging_pays || shaves_peaks))
        return 1;

    bool discharging_pays = price.now > price.lowest / round_trip + rating->wear_cost;
    if (price.in_most_expensive_third && discharging_pays)
        return reserve;

    return fmax(fill, reserve);
}

static double usable_kwh(const struct storage *rating)
{
    return (rating->max_soc - rating->min_soc) * rating->capacity_kwh;
}

/* The power that moves the storage towards a fill. */
static double power_towards_kw(const struct storage *rating, double fill, double target_fill)
{
    double power_kw = (fill - target_fill) * usable_kwh(rating) / hours_of(tuning_ms(TUNE_REFILL_TIME));

    return clamp(power_kw, -rating->max_charge_kw, rating->max_discharge_kw);
}

static void steer(struct rules *rules, const struct rules_carrier *carrier, int index)
{
    const struct storage *rating = &rules->estimate->site->storages[index];
    double fill = fill_of(rules->estimate, index);
    double *need_kw = &rules->need_kw[carrier->index];
    double *target_kw = &rules->reference->target.storage_kw[index];

    if (carrier->network == NO_NETWORK) {
        *target_kw = power_towards_kw(rating, fill, tuning(TUNE_TANK_TARGET));
        *need_kw -= *target_kw;
        return;
    }

    /* It neither charges into a new peak nor discharges for export. */
    double min_kw = fmin(0, *need_kw - rules->reference->networks[carrier->network].peak_kw);
    double max_kw = fmax(0, *need_kw);
    double target_fill = time_of_use_fill(rules, rating, carrier->network, fill);

    *target_kw = clamp(power_towards_kw(rating, fill, target_fill), min_kw, max_kw);
}

void rules_steer_storages(struct rules *rules, struct rules_carrier *carrier)
{
    const struct state_estimate *estimate = rules->estimate;
    double stored_kwh = 0;
    double range_kwh = 0;

    for (int i = 0; i < estimate->site->storage_count; i++) {
        const struct storage *rating = &estimate->site->storages[i];
        if (rating->carrier != carrier->index || !storage_is_usable(&estimate->storages[i]))
            continue;

        steer(rules, carrier, i);

        stored_kwh += fill_of(estimate, i) * usable_kwh(rating);
        range_kwh += usable_kwh(rating);
        carrier->max_charge_kw += rating->max_charge_kw;
        carrier->max_discharge_kw += rating->max_discharge_kw;
    }

    if (range_kwh > 0)
        carrier->fill = stored_kwh / range_kwh;
}
