/* Why a machine starts or stops as a step begins: what is different from the step before. */
#include <math.h>

#include "milp/explain/causes_private.h"

/* A demand or a supply must change by this share of the machine's output to be a cause of its start or stop. */
#define NOTABLE_FLOW_SHARE 0.02

/* What takes over from a machine must give at least this share of its output. */
#define TAKE_OVER_SHARE 0.5

struct change {
    const struct survey *survey;
    int machine, t;
    bool starts;
    struct operation operation;          /* on the side of the change on which it runs */
    double change_kw[SITE_MAX_CARRIERS]; /* in its flows */
};

typedef const char *cause_test(const struct change *change);

static struct change change_of(const struct survey *survey, int machine, int t)
{
    struct change change = {.survey = survey, .machine = machine, .t = t, .starts = is_on(survey, machine, t)};
    change.operation = operation_at(survey, machine, change.starts || t == 0 ? t : t - 1);

    for (int i = 0; i < survey->site->carrier_count; i++)
        change.change_kw[i] = change.starts ? change.operation.flow_kw[i] : -change.operation.flow_kw[i];
    return change;
}

static const struct carrier_totals *before(const struct change *change, int carrier)
{
    return &change->survey->carriers[carrier][change->t - 1];
}

static const struct carrier_totals *after(const struct change *change, int carrier)
{
    return &change->survey->carriers[carrier][change->t];
}

static bool is_notable(const struct change *change, int carrier, double difference_kw)
{
    return difference_kw > NOTABLE_FLOW_SHARE * change->operation.flow_kw[carrier] && difference_kw > NEGLIGIBLE_KW;
}

static bool demand_rises(const struct change *change, int carrier)
{
    return is_notable(change, carrier, after(change, carrier)->demand_kw - before(change, carrier)->demand_kw);
}

static bool demand_falls(const struct change *change, int carrier)
{
    return is_notable(change, carrier, before(change, carrier)->demand_kw - after(change, carrier)->demand_kw);
}

static const char *demand_words(const struct change *change, int carrier, const char *verb)
{
    const struct survey *survey = change->survey;

    return SAY(survey, "%s demand %s to %s", carrier_words(survey, carrier), verb,
               power_words(survey, carrier, after(change, carrier)->demand_kw));
}

/* Something kept the machine as it was until now. */
static const char *is_released(const struct change *change)
{
    const struct survey *survey = change->survey;
    const struct unit *unit = site_unit_of(survey->site, change->machine);
    int earlier = change->t - 1;

    if (is_forced(survey, change->machine, earlier)) {
        enum restriction_kind command = change->starts ? RESTRICT_MACHINE_OFF : RESTRICT_MACHINE_ON;
        if (is_commanded(survey, command, change->machine, earlier))
            return "an operator's command ends";
        return change->starts ? "it is back in service" : "the time in which it must run is over";
    }

    int64_t minimum_ms = change->starts ? unit->min_down_ms : unit->min_up_ms;
    int64_t free_ms = switched_ms(survey, change->machine, earlier) + minimum_ms;
    if (is_switched(survey, change->machine, earlier) || free_ms <= survey->problem->steps[earlier].start_ms)
        return NULL;

    return change->starts ? "its minimum off time is over" : "its minimum run time is over";
}

/* A machine that is switched the other way in this step, and shares an output that has no network or is the main
 * one. The two are paired in the site's order. NONE if there is none. */
static int find_counterpart(const struct change *change, int *shared_carrier)
{
    const struct survey *survey = change->survey;

    for (int i = 0; i < survey->site->machine_count; i++) {
        if (!is_switched(survey, i, change->t) || is_on(survey, i, change->t) == change->starts)
            continue;

        struct operation other = change_of(survey, i, change->t).operation;
        const int candidates[] = {change->operation.carrier, other.carrier};

        for (int j = 0; j < COUNT_OF(candidates); j++) {
            *shared_carrier = candidates[j];
            if (other.flow_kw[candidates[j]] > 0 && change->operation.flow_kw[candidates[j]] > 0)
                return i;
        }
    }
    return NONE;
}

/* What makes one machine better than the other from this step on. */
static const char *cause_of_swap(const struct change *change, const struct change *other, int carrier)
{
    const struct survey *survey = change->survey;
    const struct change *starting = change->starts ? change : other;
    const struct change *stopping = change->starts ? other : change;

    if (after(change, carrier)->network == NONE && demand_rises(change, carrier) &&
        after(change, carrier)->demand_kw > before(change, carrier)->capacity_kw)
        return demand_words(change, carrier, "rises");
    if (demand_falls(change, carrier) && after(change, carrier)->demand_kw < before(change, carrier)->minimum_kw)
        return demand_words(change, carrier, "falls");

    /* The flows are compared for the same amount of the shared output. */
    double scale = stopping->operation.flow_kw[carrier] / starting->operation.flow_kw[carrier];
    double change_kw[SITE_MAX_CARRIERS] = {0};
    for (int i = 0; i < survey->site->carrier_count; i++)
        change_kw[i] = scale * starting->change_kw[i] + stopping->change_kw[i];

    const char *price = price_moves(survey, change_kw, change->operation.carrier, change->t);
    if (price)
        return price;

    if (demand_rises(change, carrier))
        return demand_words(change, carrier, "rises");
    return demand_falls(change, carrier) ? demand_words(change, carrier, "falls") : NULL;
}

static const char *is_swapped(const struct change *change)
{
    const struct survey *survey = change->survey;
    int carrier;
    int counterpart = find_counterpart(change, &carrier);
    if (counterpart == NONE)
        return NULL;

    const char *name = survey->site->machines[counterpart].name;
    const char *swap = change->starts ? SAY(survey, "it replaces %s", name) : SAY(survey, "%s replaces it", name);

    if (is_forced(survey, counterpart, change->t))
        return change->starts ? SAY(survey, "%s, which is out of service", swap) : swap;

    struct change other = change_of(survey, counterpart, change->t);
    const char *cause = change->t > 0 ? cause_of_swap(change, &other, carrier) : NULL;
    return cause ? SAY(survey, "%s, and %s", cause, swap) : swap;
}

static const char *price_favours(const struct change *change)
{
    return price_moves(change->survey, change->change_kw, change->operation.carrier, change->t);
}

/* The price moves, and it is then on the side of the machine's own cost that calls for the change. */
static const char *price_decides(const struct change *change)
{
    const struct survey *survey = change->survey;
    struct operation operation = operation_at(survey, change->machine, change->t);

    if (change->starts && limit_needs(survey, &operation, change->t))
        return NULL;
    if (!cost_comparison(survey, &operation, change->t, change->starts))
        return NULL;

    /* A machine that did not pay before the price moved ran for another reason. */
    if (!change->starts && !cost_comparison(survey, &change->operation, change->t - 1, true))
        return NULL;
    return price_favours(change);
}

static const char *starts_to_fill(const struct change *change)
{
    return fills_storage(change->survey, &change->operation, change->t);
}

/* What the machine's output is newly needed for. */
static const char *need_arises(const struct change *change)
{
    const struct survey *survey = change->survey;
    int carrier = carrier_in_need(survey, &change->operation, change->t);
    if (carrier == NONE || peak_needs(survey, &change->operation, change->t))
        return NULL;

    int storage = busiest_storage(survey, carrier, change->t - 1, DISCHARGING);
    bool storage_gives_less =
        is_notable(change, carrier, before(change, carrier)->storage_kw - after(change, carrier)->storage_kw);
    if (storage != NONE && storage_gives_less && storage_is_empty(survey, storage, change->t))
        return SAY(survey, "%s runs empty", survey->site->storages[storage].name);

    double renewable_fall_kw = before(change, carrier)->renewable_kw - after(change, carrier)->renewable_kw;
    double demand_rise_kw = after(change, carrier)->demand_kw - before(change, carrier)->demand_kw;
    if (is_notable(change, carrier, renewable_fall_kw) && renewable_fall_kw > demand_rise_kw)
        return SAY(survey, "%s falls to %s", renewable_name(survey, carrier, change->t - 1),
                   power_words(survey, carrier, after(change, carrier)->renewable_kw));

    if (demand_rises(change, carrier))
        return demand_exceeds(survey, &change->operation, carrier, change->t, "rises to");
    if (storage == NONE || !storage_gives_less)
        return NULL;

    const char *take_over = SAY(survey, "it takes over from %s", survey->site->storages[storage].name);
    const char *price = price_favours(change);
    return price ? SAY(survey, "%s, and %s", price, take_over) : take_over;
}

/* A machine whose output has no network, and which no balance or reserve needs, can only run for its cost. */
static const char *price_invites(const struct change *change)
{
    const struct survey *survey = change->survey;
    const struct operation *operation = &change->operation;

    if (after(change, operation->carrier)->network != NONE || reserve_needs(survey, operation, change->t))
        return NULL;
    return price_favours(change);
}

static const char *demand_falls_below_minimum(const struct change *change)
{
    const struct survey *survey = change->survey;
    const struct operation *operation = &change->operation;

    for (int i = 0; i < survey->site->carrier_count; i++) {
        const struct carrier_totals *totals = after(change, i);
        if (operation->flow_kw[i] <= 0 || totals->network != NONE || !demand_falls(change, i))
            continue;

        double minimum_kw = totals->minimum_kw + operation->minimum_kw[i];
        if (totals->demand_kw > fmax(minimum_kw, NEGLIGIBLE_KW))
            continue;

        const char *demand = power_words(survey, i, totals->demand_kw);
        if (i != operation->carrier)
            return SAY(survey, "its %s has no use: demand falls to %s", carrier_words(survey, i), demand);
        if (minimum_kw < NEGLIGIBLE_KW)
            return demand_words(change, i, "falls");

        const char *whose = totals->minimum_kw > 0 ? "the running machines'" : "its";
        return SAY(survey, "%s, below %s minimum of %s", demand_words(change, i, "falls"), whose,
                   power_words(survey, i, minimum_kw));
    }
    return NULL;
}

static const char *storage_takes_over(const struct change *change)
{
    const struct survey *survey = change->survey;
    int carrier = change->operation.carrier;
    int storage = busiest_storage(survey, carrier, change->t, DISCHARGING);
    double rise_kw = after(change, carrier)->storage_kw - before(change, carrier)->storage_kw;
    if (storage == NONE || rise_kw < TAKE_OVER_SHARE * change->operation.flow_kw[carrier])
        return NULL;

    const char *take_over = SAY(survey, "%s takes over", survey->site->storages[storage].name);
    const char *price = price_favours(change);
    if (price)
        return SAY(survey, "%s, and %s", price, take_over);

    const char *bar = consumption_is_barred(survey, change->operation.flow_kw, change->t);
    return bar ? SAY(survey, "%s, %s", take_over, bar) : take_over;
}

static const char *charging_ends(const struct change *change)
{
    const struct survey *survey = change->survey;
    int carrier = change->operation.carrier;
    int storage = busiest_storage(survey, carrier, change->t - 1, CHARGING);
    double fall_kw = after(change, carrier)->storage_kw - before(change, carrier)->storage_kw;
    if (storage == NONE || fall_kw < TAKE_OVER_SHARE * change->operation.flow_kw[carrier])
        return NULL;

    const char *name = survey->site->storages[storage].name;
    if (storage_is_full(survey, storage, change->t - 1))
        return SAY(survey, "%s is full", name);

    const char *charged = SAY(survey, "%s has been charged to %.0f %%", name,
                              100 * survey->plan->storages[storage].soc[change->t - 1]);
    const char *price = price_favours(change);
    return price ? SAY(survey, "%s, and %s", price, charged) : charged;
}

static const char *renewable_takes_over(const struct change *change)
{
    const struct survey *survey = change->survey;
    int carrier = change->operation.carrier;
    const struct carrier_totals *totals = after(change, carrier);
    double rise_kw = totals->renewable_kw - before(change, carrier)->renewable_kw;
    if (rise_kw < TAKE_OVER_SHARE * change->operation.flow_kw[carrier] || rise_kw < NEGLIGIBLE_KW)
        return NULL;

    return SAY(survey, "%s rises to %s, and covers its load", renewable_name(survey, carrier, change->t),
               power_words(survey, carrier, totals->renewable_kw));
}

/* What the machine ran for in the step before holds without it now. */
static const char *need_ends(const struct change *change)
{
    const struct survey *survey = change->survey;
    const struct operation *operation = &change->operation;
    int earlier = change->t - 1;

    const char *bar = limit_needs(survey, operation, earlier);
    if (!bar)
        bar = peak_needs(survey, operation, earlier);
    if (bar)
        return SAY(survey, "it is no longer needed to keep import under %s", bar);

    int carrier = carrier_in_need(survey, operation, earlier);
    if (carrier == NONE)
        carrier = operation->carrier;

    const struct carrier_totals *totals = after(change, carrier);
    if (totals->network == NONE && demand_falls(change, carrier) && totals->capacity_kw >= totals->demand_kw)
        return SAY(survey, "%s, which the other running machines can give", demand_words(change, carrier, "falls"));

    const char *reserve = reserve_needs(survey, operation, earlier);
    if (reserve && carrier_in_need(survey, operation, earlier) == NONE)
        return SAY(survey, "it is no longer needed to keep %s", reserve);
    return NULL;
}

/* The more certain causes come first. */
static cause_test *const start_causes[] = {
    is_released, is_swapped, price_decides, starts_to_fill, need_arises, price_invites, NULL,
};

static cause_test *const stop_causes[] = {
    is_released,          is_swapped,
    price_decides,        demand_falls_below_minimum,
    renewable_takes_over, storage_takes_over,
    charging_ends,        need_ends,
    price_favours,        NULL,
};

/* The plan does not know the prices and demands from before its first step. */
static cause_test *const first_step_causes[] = {is_swapped, NULL};

const char *explain_change(const struct survey *survey, int machine, int t)
{
    struct change change = change_of(survey, machine, t);

    cause_test *const *causes = change.starts ? start_causes : stop_causes;
    if (t == 0)
        causes = first_step_causes;

    const char *reason = is_forced(survey, machine, t);
    for (int i = 0; causes[i] && !reason; i++)
        reason = causes[i](&change);

    /* If nothing notable has changed, the reason is why it runs, or is off, from now on. */
    return reason ? reason : explain_machine(survey, machine, t);
}
