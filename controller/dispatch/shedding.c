#include "controller/dispatch/shedding.h"

#include "controller/assets/load/load.h"
#include "controller/core/tuning.h"

enum { NO_LOAD = -1 };

/* How much more the carrier could supply, if its storages must keep that up for `duration_ms`. */
static double headroom_kw(const struct shedding_input *input, int carrier, int64_t duration_ms)
{
    double total_kw = input->result->excess_kw[carrier];

    FOR_EACH_BY_RESPONSE (asset, input->assets)
        if (asset->dispatcher->headroom_kw)
            total_kw +=
                asset->dispatcher->headroom_kw(input->balance, asset->index, carrier, hours_of(duration_ms));

    return total_kw;
}

/* Whether the load is ours to switch: neither the plan nor an operator has decided on it. */
static bool is_switchable(const struct balance *balance, int index, int carrier)
{
    const struct load *load = &balance->estimate->site->loads[index];

    return load->carrier == carrier && load->io.shed != NO_POINT && !balance->reference->target.shed[index] &&
           !command_in_force(balance->estimate, RESTRICT_LOAD, index);
}

static int next_to_shed(const struct balance *balance, int carrier)
{
    const struct site *site = balance->estimate->site;
    int best = NO_LOAD;

    for (int i = 0; i < site->load_count; i++) {
        if (balance->orders->shed[i] || !is_switchable(balance, i, carrier))
            continue;
        if (best == NO_LOAD || site->loads[i].unserved_cost < site->loads[best].unserved_cost)
            best = i;
    }
    return best;
}

static int next_to_restore(const struct balance *balance, int carrier)
{
    const struct site *site = balance->estimate->site;
    int best = NO_LOAD;

    for (int i = 0; i < site->load_count; i++) {
        if (!balance->orders->shed[i] || !is_switchable(balance, i, carrier))
            continue;
        if (best == NO_LOAD || site->loads[i].unserved_cost > site->loads[best].unserved_cost)
            best = i;
    }
    return best;
}

/* How long ago one of the carrier's loads was last shed or restored. */
static int64_t steady_for_ms(const struct state_estimate *estimate, int carrier)
{
    int64_t last_ms = -FOREVER_MS;

    for (int i = 0; i < estimate->site->load_count; i++)
        if (estimate->site->loads[i].carrier == carrier)
            last_ms = max_i64(last_ms, estimate->loads[i].switched_ms);

    return estimate->now_ms - last_ms;
}

/* How much load has to go. */
static double deficit_kw(const struct shedding_input *input, int carrier)
{
    const struct state_estimate *estimate = input->balance->estimate;
    int64_t delay_ms = tuning_ms(TUNE_SHED_DELAY);

    if (estimate->carriers[carrier].islanded) {
        double margin_kw = tuning(TUNE_ISLAND_MARGIN) * estimate->carriers[carrier].demand_kw;
        return margin_kw - headroom_kw(input, carrier, delay_ms);
    }

    int64_t short_for_ms = input->short_periods[carrier] * estimate->site->control.period_ms;
    if (short_for_ms < delay_ms)
        return 0;

    return -input->result->excess_kw[carrier];
}

/* True if it has shed any load. */
static bool shed(const struct balance *balance, int carrier, double amount_kw)
{
    const struct state_estimate *estimate = balance->estimate;

    /* The meters need a moment to show what was switched last. */
    if (steady_for_ms(estimate, carrier) < 2 * estimate->site->control.period_ms)
        return false;

    bool any = false;
    while (amount_kw > 0) {
        int load = next_to_shed(balance, carrier);
        if (load == NO_LOAD)
            break;

        balance->orders->shed[load] = true;
        any = true;

        /* If the load's size is not known, the next periods will show whether it was enough. */
        if (isnan(estimate->loads[load].power_kw))
            break;
        amount_kw -= estimate->loads[load].power_kw;
    }
    return any;
}

static void restore_one(const struct shedding_input *input, int carrier)
{
    const struct balance *balance = input->balance;
    const struct state_estimate *estimate = balance->estimate;

    int64_t delay_ms = tuning_count(TUNE_RESTORE_PERIODS) * estimate->site->control.period_ms;
    if (estimate->carriers[carrier].islanded)
        delay_ms = tuning_ms(TUNE_ISLAND_RESTORE_DELAY);

    int load = next_to_restore(balance, carrier);
    if (load == NO_LOAD || steady_for_ms(estimate, carrier) < delay_ms)
        return;

    double needed_kw = tuning(TUNE_COLD_LOAD_PICKUP) * estimate->loads[load].shed_kw +
                       tuning(TUNE_ISLAND_MARGIN) * estimate->carriers[carrier].demand_kw;

    /* A plan has weighed the reserve against the load already. */
    if (balance->reference->source != REFERENCE_PLAN)
        needed_kw += balance->reference->reserve_kw[carrier];

    if (headroom_kw(input, carrier, tuning_ms(TUNE_RESTORE_ENDURANCE)) >= needed_kw)
        balance->orders->shed[load] = false;
}

bool shedding_decide(const struct shedding_input *input)
{
    const struct balance *balance = input->balance;
    const struct state_estimate *estimate = balance->estimate;
    const struct site *site = estimate->site;
    bool can_shed[SITE_MAX_CARRIERS] = {0};

    for (int i = 0; i < site->load_count; i++) {
        const struct active_command *command = command_in_force(estimate, RESTRICT_LOAD, i);
        if (command)
            balance->orders->shed[i] = command->restriction.value != 0;
        else
            balance->orders->shed[i] = estimate->loads[i].shed || balance->reference->target.shed[i];

        if (site->loads[i].io.shed != NO_POINT)
            can_shed[site->loads[i].carrier] = true;
    }
    if (balance->reference->source == REFERENCE_MANUAL)
        return false;

    bool any_shed = false;
    for (int carrier = 0; carrier < site->carrier_count; carrier++) {
        if (!can_shed[carrier])
            continue;

        double amount_kw = deficit_kw(input, carrier);
        if (amount_kw > 0)
            any_shed |= shed(balance, carrier, amount_kw);
        else
            restore_one(input, carrier);
    }
    return any_shed;
}
