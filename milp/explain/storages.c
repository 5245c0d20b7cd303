/* Why a storage charges, discharges or is idle in a step. */
#include <math.h>

#include "milp/explain/causes_private.h"

/* A storage within this share of its capacity from an end of its planned range is full, or empty. */
#define RANGE_END_SHARE 0.01

static double level_kwh(const struct survey *survey, int storage, int t)
{
    return survey->plan->storages[storage].soc[t] * survey->site->storages[storage].capacity_kwh;
}

static double range_end_kwh(const struct survey *survey, int storage)
{
    return RANGE_END_SHARE * survey->site->storages[storage].capacity_kwh;
}

bool storage_is_full(const struct survey *survey, int storage, int t)
{
    return level_kwh(survey, storage, t) >
           survey->problem->storages[storage].max_kwh - range_end_kwh(survey, storage);
}

bool storage_is_empty(const struct survey *survey, int storage, int t)
{
    return level_kwh(survey, storage, t) <
           survey->problem->storages[storage].min_kwh + range_end_kwh(survey, storage);
}

static const char *step_words(const struct survey *survey, int t, int later)
{
    return time_words(survey, t, survey->problem->steps[later].start_ms);
}

/* The storage is still below a level that it must have before it next discharges. */
static const char *target_ahead(const struct survey *survey, int storage, int t)
{
    const struct storage_data *data = &survey->problem->storages[storage];
    int next_use = next_storage_step(survey, storage, t, DISCHARGING);
    double present_kwh = t > 0 ? level_kwh(survey, storage, t - 1) : data->initial_kwh;

    for (int i = 0; i < data->target_count; i++) {
        const struct level_target *target = &data->targets[i];
        bool comes_first = target->step >= t && (next_use == NONE || target->step <= next_use);
        if (!comes_first || target->level_kwh <= present_kwh)
            continue;

        const struct step *step = &survey->problem->steps[target->step];
        int64_t due_ms = step->start_ms + llround(target->share * (double)(step->end_ms - step->start_ms));
        double percent = 100 * target->level_kwh / survey->site->storages[storage].capacity_kwh;
        return SAY(survey, "for its target of %.0f %% at %s", percent, time_words(survey, t, due_ms));
    }
    return NULL;
}

static const char *import_at_stake(const struct survey *survey, int storage, int t)
{
    int carrier = survey->site->storages[storage].carrier;
    double power_kw = survey->plan->storages[storage].power_kw[t];

    const char *limit = limit_at_stake(survey, carrier, power_kw, t);
    return limit ? limit : peak_at_stake(survey, carrier, power_kw, t);
}

const char *charging_purpose(const struct survey *survey, int storage, int t)
{
    const char *target = target_ahead(survey, storage, t);
    if (target)
        return target;

    const char *price = price_rises_later(survey, storage, t);
    if (price)
        return SAY(survey, "before %s", price);

    int next_use = next_storage_step(survey, storage, t, DISCHARGING);
    if (next_use == NONE)
        return SAY(survey, "for use after the plan ends at %s",
                   time_words(survey, t, problem_horizon(survey->problem).to_ms));

    const char *bar = import_at_stake(survey, storage, next_use);
    if (bar)
        return SAY(survey, "for %s, when it keeps import under %s", step_words(survey, t, next_use), bar);
    return SAY(survey, "for use from %s", step_words(survey, t, next_use));
}

static const char *why_charging(const struct survey *survey, int storage, int t)
{
    int carrier = survey->site->storages[storage].carrier;
    const struct carrier_totals *totals = &survey->carriers[carrier][t];

    if (totals->renewable_kw > totals->demand_kw + NEGLIGIBLE_KW)
        return SAY(survey, "%s gives %s more than the demand", renewable_name(survey, carrier, t),
                   power_words(survey, carrier, totals->renewable_kw - totals->demand_kw));

    return charging_purpose(survey, storage, t);
}

/* The price is higher now than when the storage is next charged. */
static const char *price_is_high(const struct survey *survey, int storage, int network, int t)
{
    int carrier = survey->site->storages[storage].carrier;
    const struct network_data *data = &survey->problem->networks[network];
    bool exports = survey->plan->networks[network].export_kw[t] > NEGLIGIBLE_KW;
    double price = exports ? data->sell[t] : data->buy[t];

    const char *now =
        SAY(survey, "the %s is %s", exports ? "export price" : "price", price_words(survey, carrier, price));
    int recharge = next_storage_step(survey, storage, t, CHARGING);
    if (recharge == NONE || data->buy[recharge] >= price)
        return now;

    return SAY(survey, "%s, and it recharges for %s at %s", now, price_words(survey, carrier, data->buy[recharge]),
               step_words(survey, t, recharge));
}

static const char *why_discharging(const struct survey *survey, int storage, int t)
{
    int carrier = survey->site->storages[storage].carrier;
    const struct carrier_totals *totals = &survey->carriers[carrier][t];

    const char *bar = import_at_stake(survey, storage, t);
    if (bar)
        return SAY(survey, "to keep import under %s", bar);
    if (totals->network != NONE)
        return price_is_high(survey, storage, totals->network, t);

    const char *demand = SAY(survey, "%s demand is %s", carrier_words(survey, carrier),
                             power_words(survey, carrier, totals->demand_kw));
    if (totals->capacity_kw < NEGLIGIBLE_KW)
        return SAY(survey, "%s, and no machine runs for it", demand);

    return SAY(survey, "%s, and the running machines give %s", demand,
               power_words(survey, carrier, totals->output_kw));
}

static const char *why_idle(const struct survey *survey, int storage, int t)
{
    int next_use = next_storage_step(survey, storage, t, DISCHARGING);
    int next_charge = next_storage_step(survey, storage, t, CHARGING);

    if (next_use != NONE && (next_charge == NONE || next_use < next_charge)) {
        const char *price = price_rises_later(survey, storage, t);
        if (price)
            return SAY(survey, "it keeps its charge, since %s", price);
        return SAY(survey, "it keeps its charge for %s", step_words(survey, t, next_use));
    }

    if (next_charge != NONE)
        return SAY(survey, "it charges from %s", step_words(survey, t, next_charge));

    return SAY(survey, "it stays at %.0f %% until the plan ends at %s",
               100 * survey->plan->storages[storage].soc[t],
               time_words(survey, t, problem_horizon(survey->problem).to_ms));
}

const char *explain_storage(const struct survey *survey, int storage, int t)
{
    double power_kw = survey->plan->storages[storage].power_kw[t];

    if (is_commanded(survey, RESTRICT_STORAGE_POWER, storage, t))
        return "an operator has set its power";
    if (power_kw >= NEGLIGIBLE_KW)
        return why_discharging(survey, storage, t);
    if (power_kw <= -NEGLIGIBLE_KW)
        return why_charging(survey, storage, t);

    return why_idle(survey, storage, t);
}
