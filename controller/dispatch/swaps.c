#include "controller/dispatch/swaps.h"

#include "controller/assets/machine/limits.h"
#include "controller/core/tuning.h"

/* By how much the order moves the main output. It is 0 for a machine whose setpoint is not free to stay. */
static double free_move_kw(const struct balance *balance, int index)
{
    const struct state_estimate *estimate = balance->estimate;
    const struct machine_estimate *machine = &estimate->machines[index];
    const struct machine_order *order = &balance->orders->machines[index];

    bool commanded = !order->run || order->winding_down || order->awaiting_relief ||
                     balance->reference->machines[index].overridden;
    if (commanded || !machine_is_slow(estimate, index) || order->parts[0].mode != machine->setpoint[0].mode)
        return 0;

    return order->parts[0].output_kw - machine->setpoint[0].output_kw;
}

/* Adds to `change_kw` what would change if the order's main output were `by_kw` higher, and returns that point. */
static struct operating_point shifted(const struct balance *balance, int index, double by_kw, double *change_kw)
{
    struct operating_point from = balance->orders->machines[index].parts[0];
    struct operating_point to = {from.mode, from.output_kw + by_kw, from.second_kw};

    to = machine_allowed_point(balance->estimate, index, 0, to);
    machine_add_part_flows(balance->estimate, index, 0, to, 1, change_kw);
    machine_add_part_flows(balance->estimate, index, 0, from, -1, change_kw);
    return to;
}

static void cancel_if_equivalent(const struct balance *balance, int rising, int falling)
{
    const struct site *site = balance->estimate->site;
    double amount_kw = fmin(free_move_kw(balance, rising), -free_move_kw(balance, falling));

    bool same_upkeep =
        site_unit_of(site, rising)->energy_cost_per_kwh == site_unit_of(site, falling)->energy_cost_per_kwh;
    if (amount_kw <= BALANCE_TOLERANCE_KW || !same_upkeep)
        return;

    double change_kw[SITE_MAX_CARRIERS] = {0};
    struct operating_point rising_back = shifted(balance, rising, -amount_kw, change_kw);
    struct operating_point falling_back = shifted(balance, falling, amount_kw, change_kw);

    for (int carrier = 0; carrier < site->carrier_count; carrier++)
        if (fabs(change_kw[carrier]) > tuning(TUNE_EQUIVALENT_SWAP) * amount_kw)
            return;

    balance->orders->machines[rising].parts[0] = rising_back;
    balance->orders->machines[falling].parts[0] = falling_back;
}

void swaps_cancel_equivalent(const struct balance *balance)
{
    int count = balance->estimate->site->machine_count;

    for (int rising = 0; rising < count; rising++)
        for (int falling = 0; falling < count && free_move_kw(balance, rising) > BALANCE_TOLERANCE_KW; falling++)
            cancel_if_equivalent(balance, rising, falling);
}
