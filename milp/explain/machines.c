/* Why a machine runs in a step, or why it is off. */
#include <math.h>

#include "milp/explain/causes_private.h"

const char *is_forced(const struct survey *survey, int machine, int t)
{
    const struct unit *unit = site_unit_of(survey->site, machine);
    const struct calendar *calendar = &survey->site->calendar;
    int number = survey->site->machines[machine].number;
    struct span span = problem_step_span(survey->problem, t);
    enum availability availability = survey->problem->machines[machine].availability[t];

    if (is_on(survey, machine, t)) {
        if (availability == AVAILABILITY_MUST_RUN && is_commanded(survey, RESTRICT_MACHINE_ON, machine, t))
            return "an operator has ordered it to run";
        if (machine_windows_overlap(calendar, unit->must_runs, unit->must_run_count, number, span))
            return "the site file says that it must run";
        return NULL;
    }

    if (is_commanded(survey, RESTRICT_MACHINE_OFF, machine, t))
        return "an operator has ordered it off";
    if (machine_windows_overlap(calendar, unit->outages, unit->outage_count, number, span))
        return "it has a scheduled outage";
    if (plan_has_in_revision(survey->plan, machine, t))
        return "it has maintenance";
    return NULL;
}

const char *demand_exceeds(const struct survey *survey, const struct operation *operation, int carrier, int t,
                           const char *verb)
{
    const struct carrier_totals *totals = &survey->carriers[carrier][t];
    const char *name = carrier_words(survey, carrier);
    const char *demand = SAY(survey, "demand %s %s", verb, power_words(survey, carrier, totals->demand_kw));
    double others_kw = totals->capacity_kw - operation->capacity_kw[carrier];

    if (carrier != operation->carrier)
        return SAY(survey, "its %s is needed: %s", name, demand);
    if (others_kw < NEGLIGIBLE_KW)
        return SAY(survey, "%s %s, and no other machine runs for it", name, demand);

    return SAY(survey, "%s %s, beyond the %s that the other running machines can give", name, demand,
               power_words(survey, carrier, others_kw));
}

const char *fills_storage(const struct survey *survey, const struct operation *operation, int t)
{
    int carrier = operation->carrier;
    const struct carrier_totals *totals = &survey->carriers[carrier][t];
    int storage = busiest_storage(survey, carrier, t, CHARGING);
    if (storage == NONE || totals->network != NONE)
        return NULL;

    /* It also counts if the other running machines could meet the demand, but not the charge. */
    double others_kw = totals->capacity_kw - operation->capacity_kw[carrier];
    bool is_for_charge = totals->output_kw > others_kw && carrier_in_need(survey, operation, t) == NONE;
    if (-totals->storage_kw < operation->flow_kw[carrier] / 2 && !is_for_charge)
        return NULL;

    return SAY(survey, "to fill %s %s", survey->site->storages[storage].name, charging_purpose(survey, storage, t));
}

/* The machine may not be switched in this step, because its minimum time has not passed. */
static const char *minimum_time_holds(const struct survey *survey, int machine, int t)
{
    const struct unit *unit = site_unit_of(survey->site, machine);
    bool on = is_on(survey, machine, t);
    int64_t free_ms = switched_ms(survey, machine, t) + (on ? unit->min_up_ms : unit->min_down_ms);

    if (is_switched(survey, machine, t) || free_ms <= survey->problem->steps[t].start_ms)
        return NULL;
    return SAY(survey, "its minimum %s time lasts until %s", on ? "run" : "off", time_words(survey, t, free_ms));
}

static bool holds_island_alone(const struct survey *survey, const struct operation *operation, int t)
{
    const struct machine_state *machines = survey->problem->state.machines;
    const bool *needs_holder = survey->problem->islands[operation->carrier].needs_holder;
    if (!needs_holder || !needs_holder[t] || !machines[operation->machine].holds_island)
        return false;

    for (int i = 0; i < survey->site->machine_count; i++)
        if (i != operation->machine && machines[i].holds_island && is_on(survey, i, t))
            return false;
    return true;
}

static const char *why_running(const struct survey *survey, const struct operation *operation, int t)
{
    const char *limit = limit_needs(survey, operation, t);
    if (limit)
        return SAY(survey, "to keep import under %s", limit);

    const char *reason = cost_comparison(survey, operation, t, true);
    if (!reason)
        reason = fills_storage(survey, operation, t);
    if (reason)
        return reason;

    const char *peak = peak_needs(survey, operation, t);
    if (peak)
        return SAY(survey, "to keep import under %s", peak);

    int needed = carrier_in_need(survey, operation, t);
    if (needed != NONE)
        return demand_exceeds(survey, operation, needed, t, "is");
    if (holds_island_alone(survey, operation, t))
        return "to hold the island";

    const char *reserve = reserve_needs(survey, operation, t);
    if (reserve)
        return SAY(survey, "to keep %s", reserve);

    bool is_idle = operation->flow_kw[operation->carrier] < NEGLIGIBLE_KW;
    if (is_idle && unit_idles_for_free(site_unit_of(survey->site, operation->machine)))
        return "it stands by, which costs nothing";

    reason = minimum_time_holds(survey, operation->machine, t);
    return reason ? reason : undercuts_machine(survey, operation, t);
}

/* An output that can be neither sold nor dumped has less demand than the machine gives at its minimum load. */
static const char *output_has_no_use(const struct survey *survey, const struct operation *operation, int t)
{
    for (int i = 0; i < survey->site->carrier_count; i++) {
        const struct carrier_totals *totals = &survey->carriers[i][t];
        bool has_outlet = totals->network != NONE || (survey->site->carriers[i].dump && i != operation->carrier);
        if (operation->capacity_kw[i] <= 0 || has_outlet)
            continue;

        if (totals->demand_kw < NEGLIGIBLE_KW)
            return SAY(survey, "there is no demand for its %s", carrier_words(survey, i));
        if (totals->demand_kw < operation->minimum_kw[i])
            return SAY(survey, "%s demand is %s, below its minimum of %s", carrier_words(survey, i),
                       power_words(survey, i, totals->demand_kw), power_words(survey, i, operation->minimum_kw[i]));
    }
    return NULL;
}

/* Names what meets the demand without any import. */
static const char *others_cover(const struct survey *survey, int carrier, int t)
{
    const struct carrier_totals *totals = &survey->carriers[carrier][t];
    const char *demand = SAY(survey, "the %s demand of %s", carrier_words(survey, carrier),
                             power_words(survey, carrier, totals->demand_kw));
    double missing_kw = totals->demand_kw - NEGLIGIBLE_KW;
    int storage = busiest_storage(survey, carrier, t, DISCHARGING);

    if (totals->renewable_kw > NEGLIGIBLE_KW && totals->renewable_kw >= missing_kw)
        return SAY(survey, "%s covers %s", renewable_name(survey, carrier, t), demand);
    if (totals->output_kw > NEGLIGIBLE_KW && totals->output_kw >= missing_kw)
        return SAY(survey, "the running machines cover %s", demand);
    if (totals->output_kw + totals->renewable_kw + totals->storage_kw < missing_kw)
        return NULL;

    if (storage != NONE)
        return SAY(survey, "%s gives %s of %s", survey->site->storages[storage].name,
                   power_words(survey, carrier, survey->plan->storages[storage].power_kw[t]), demand);
    if (totals->renewable_kw > NEGLIGIBLE_KW)
        return SAY(survey, "%s and the running machines cover %s", renewable_name(survey, carrier, t), demand);
    return NULL;
}

/* Even at its minimum load, the machine would give more than is imported. */
static const char *import_is_too_small(const struct survey *survey, const struct operation *operation, int t)
{
    int carrier = operation->carrier;
    int network = survey->carriers[carrier][t].network;
    if (network == NONE)
        return NULL;

    double import_kw = survey->plan->networks[network].import_kw[t];
    if (import_kw < NEGLIGIBLE_KW || import_kw >= operation->minimum_kw[carrier])
        return NULL;

    return SAY(survey, "only %s is imported, less than its minimum of %s", power_words(survey, carrier, import_kw),
               power_words(survey, carrier, operation->minimum_kw[carrier]));
}

static const char *why_off(const struct survey *survey, const struct operation *operation, int t)
{
    const char *reason = output_has_no_use(survey, operation, t);
    if (!reason)
        reason = cost_comparison(survey, operation, t, false);
    if (!reason)
        reason = others_cover(survey, operation->carrier, t);
    if (!reason)
        reason = import_is_too_small(survey, operation, t);
    if (!reason)
        reason = minimum_time_holds(survey, operation->machine, t);
    return reason;
}

/* No cause was found, so this only says what happens. */
static const char *describe(const struct survey *survey, const struct operation *operation, int t)
{
    int carrier = operation->carrier;
    const struct carrier_totals *totals = &survey->carriers[carrier][t];
    const char *demand = SAY(survey, "while %s demand is %s", carrier_words(survey, carrier),
                             power_words(survey, carrier, totals->demand_kw));

    if (is_on(survey, operation->machine, t))
        return SAY(survey, "it gives %s %s", power_words(survey, carrier, operation->flow_kw[carrier]), demand);
    if (totals->network == NONE)
        return SAY(survey, "other machines give %s %s", power_words(survey, carrier, totals->output_kw), demand);

    double import_kw = survey->plan->networks[totals->network].import_kw[t];
    return SAY(survey, "%s gives %s %s", survey->site->networks[totals->network].name,
               power_words(survey, carrier, import_kw), demand);
}

const char *explain_machine(const struct survey *survey, int machine, int t)
{
    const char *reason = is_forced(survey, machine, t);
    if (reason)
        return reason;

    struct operation operation = operation_at(survey, machine, t);
    if (is_on(survey, machine, t))
        reason = why_running(survey, &operation, t);
    else
        reason = why_off(survey, &operation, t);

    return reason ? reason : describe(survey, &operation, t);
}
