/* Causes that lie in what the plant must keep: its balances, its networks' limits, billed peaks and reserve. */
#include <math.h>

#include "common/number.h"
#include "milp/explain/causes_private.h"

static double net_import_kw(const struct survey *survey, int network, int t)
{
    const struct network_plan *flows = &survey->plan->networks[network];

    return flows->import_kw[t] - flows->export_kw[t];
}

/* How much more all of the carrier's networks could supply. */
static double import_room_kw(const struct survey *survey, int carrier, int t)
{
    double room_kw = 0;

    for (int i = 0; i < survey->site->network_count; i++)
        if (survey->site->networks[i].carrier == carrier)
            room_kw += survey->problem->networks[i].max_import_kw[t] - net_import_kw(survey, i, t);
    return room_kw;
}

const char *limit_at_stake(const struct survey *survey, int carrier, double supply_kw, int t)
{
    int network = survey->carriers[carrier][t].network;
    if (network == NONE || supply_kw < import_room_kw(survey, carrier, t) + NEGLIGIBLE_KW)
        return NULL;

    /* The problem also bounds the import of a network that has no limit. */
    const struct network *rating = &survey->site->networks[network];
    const struct step *step = &survey->problem->steps[t];
    double limit_kw = survey->problem->networks[network].max_import_kw[t];
    double stated_kw = profile_mean_filled(&rating->max_import, step->start_ms, step->end_ms);

    if (is_commanded(survey, RESTRICT_IMPORT, network, t) && limit_kw < stated_kw)
        return SAY(survey, "an operator's cap of %s", power_words(survey, carrier, limit_kw));
    if (isinf(stated_kw))
        return NULL;
    return SAY(survey, "the limit of %s", power_words(survey, carrier, limit_kw));
}

const char *peak_at_stake(const struct survey *survey, int carrier, double supply_kw, int t)
{
    int network = survey->carriers[carrier][t].network;
    if (network == NONE)
        return NULL;

    const struct held_peak *peak = &survey->peaks[network][t];
    if (net_import_kw(survey, network, t) + supply_kw < peak->level_kw + NEGLIGIBLE_KW)
        return NULL;
    return SAY(survey, "the billed peak of %s (%s)", power_words(survey, carrier, peak->level_kw), peak->name);
}

static double others_capacity_kw(const struct survey *survey, const struct operation *operation, int carrier, int t)
{
    return survey->carriers[carrier][t].capacity_kw - operation->capacity_kw[carrier];
}

const char *limit_needs(const struct survey *survey, const struct operation *operation, int t)
{
    for (int i = 0; i < survey->site->carrier_count; i++) {
        if (operation->flow_kw[i] < NEGLIGIBLE_KW)
            continue;

        double missing_kw = survey->carriers[i][t].output_kw - others_capacity_kw(survey, operation, i, t);
        const char *limit = limit_at_stake(survey, i, missing_kw, t);
        if (limit)
            return limit;
    }
    return NULL;
}

const char *peak_needs(const struct survey *survey, const struct operation *operation, int t)
{
    /* A machine that is cheaper than the network would run without the peak too. */
    if (own_cost_per_kwh(survey, operation, t) < traded_worth(survey, operation, t))
        return NULL;

    return peak_at_stake(survey, operation->carrier, operation->flow_kw[operation->carrier], t);
}

const char *consumption_is_barred(const struct survey *survey, const double *flow_kw, int t)
{
    for (int i = 0; i < survey->site->carrier_count; i++) {
        if (flow_kw[i] > -NEGLIGIBLE_KW)
            continue;

        const char *bar = limit_at_stake(survey, i, -flow_kw[i], t);
        if (!bar)
            bar = peak_at_stake(survey, i, -flow_kw[i], t);
        if (bar)
            return SAY(survey, "to keep %s import under %s", carrier_words(survey, i), bar);
    }
    return NULL;
}

/* How much more the carrier's storages could give for as long as the reserve must last. */
static double storage_reserve_kw(const struct survey *survey, int carrier, int t)
{
    double hours = hours_of(survey->site->carriers[carrier].reserve.for_ms);
    double reserve_kw = 0;

    for (int i = 0; i < survey->site->storage_count; i++) {
        const struct storage *storage = &survey->site->storages[i];
        const struct storage_data *data = &survey->problem->storages[i];
        const struct storage_plan *planned = &survey->plan->storages[i];
        if (storage->carrier != carrier)
            continue;

        double stored_kwh = planned->soc[t] * storage->capacity_kwh - data->min_kwh;
        double spare_kw = data->allowed_kw[DISCHARGING][t] - planned->power_kw[t];
        reserve_kw += fmax(0, fmin(spare_kw, stored_kwh * storage->discharge_efficiency / hours));
    }
    return reserve_kw;
}

const char *reserve_needs(const struct survey *survey, const struct operation *operation, int t)
{
    int carrier = operation->carrier;
    const struct carrier_totals *totals = &survey->carriers[carrier][t];
    double reserve_kw = survey->problem->reserve_kw[carrier][t];
    if (reserve_kw <= 0)
        return NULL;

    /* Without a network, the other machines would also have to take this one's load. */
    double spare_kw = others_capacity_kw(survey, operation, carrier, t) - totals->output_kw;
    if (totals->network != NONE)
        spare_kw += operation->flow_kw[carrier];
    spare_kw += storage_reserve_kw(survey, carrier, t);

    const char *reserve = SAY(survey, "a reserve of %s", power_words(survey, carrier, reserve_kw));
    if (spare_kw < reserve_kw - NEGLIGIBLE_KW)
        return reserve;

    const struct step *steps = survey->problem->steps;
    bool is_near = steps[t].start_ms <= steps[0].start_ms + RESERVE_HEDGE_HORIZON_MS;
    bool is_hedged = survey->problem->excess_kw && totals->network == NONE && is_near;
    if (is_hedged && spare_kw < reserve_kw + survey->problem->excess_kw[carrier][t])
        return SAY(survey, "%s and a margin for forecast error", reserve);
    return NULL;
}

static bool is_in_need(const struct survey *survey, const struct operation *operation, int carrier, int t)
{
    const struct carrier_totals *totals = &survey->carriers[carrier][t];
    if (totals->network != NONE || operation->flow_kw[carrier] <= 0)
        return false;

    double others_kw = others_capacity_kw(survey, operation, carrier, t) + totals->renewable_kw;
    return totals->demand_kw > others_kw + fmax(0, totals->storage_kw) + NEGLIGIBLE_KW;
}

int carrier_in_need(const struct survey *survey, const struct operation *operation, int t)
{
    if (is_in_need(survey, operation, operation->carrier, t))
        return operation->carrier;

    for (int i = 0; i < survey->site->carrier_count; i++)
        if (is_in_need(survey, operation, i, t))
            return i;
    return NONE;
}
