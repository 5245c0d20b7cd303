#include "controller/dispatch/balance.h"

#include "controller/assets/machine/offers.h"
#include "controller/assets/network/network.h"
#include "controller/assets/renewable/renewable.h"
#include "controller/assets/storage/storage.h"
#include "controller/core/tuning.h"
#include "controller/dispatch/merit_order.h"

static void place_assets(struct balance *balance, const struct asset_list *assets, const double *demand_kw)
{
    for (int i = 0; i < balance->estimate->site->carrier_count; i++) {
        double expected_kw = isnan(demand_kw[i]) ? balance->reference->demand_kw[i] : demand_kw[i];
        balance->excess_kw[i] = -expected_kw;
        balance->dumped_kw[i] = 0;
    }

    FOR_EACH_ASSET (asset, assets)
        if (asset->dispatcher->place)
            asset->dispatcher->place(balance, asset->index);
}

/* Accepts offers until the carrier is balanced or none is left. True if it accepted any. */
static bool settle_carrier(struct balance *balance, const struct asset_list *assets, int carrier)
{
    /* An asset has only a few price bands, so this bound only guards against a cycle. */
    int max_moves = 2 * assets->count + 16;
    int moves = 0;

    while (moves < max_moves && fabs(balance->excess_kw[carrier]) > BALANCE_TOLERANCE_KW) {
        double excess_kw = balance->excess_kw[carrier];
        struct offer_request request = {.carrier = carrier, .direction = excess_kw < 0 ? MORE_SUPPLY : LESS_SUPPLY};

        struct best_offer best = merit_order_best(balance, assets, &request);
        if (!best.asset)
            break;

        best.asset->dispatcher->accept(balance, &best.offer, &request, fmin(best.offer.room_kw, fabs(excess_kw)));
        moves++;
    }
    return moves > 0;
}

/* A move for one carrier can upset another, so this goes round until nothing moves. */
static void settle(struct balance *balance, const struct asset_list *assets)
{
    const struct state_estimate *estimate = balance->estimate;
    bool moved = true;

    for (int pass = 0; pass < tuning_count(TUNE_BALANCE_PASSES) && moved; pass++) {
        moved = false;
        for (int carrier = 0; carrier < estimate->site->carrier_count; carrier++)
            if (!carrier_is_unobservable(estimate, carrier))
                moved |= settle_carrier(balance, assets, carrier);
    }
}

static struct balance_result result_of(const struct balance *balance)
{
    const struct site *site = balance->estimate->site;
    struct balance_result result = {0};

    for (int i = 0; i < site->carrier_count; i++)
        if (!carrier_is_unobservable(balance->estimate, i))
            result.excess_kw[i] = balance->excess_kw[i];

    for (int i = 0; i < site->network_count; i++) {
        double peak_kw = balance->reference->networks[i].peak_kw;
        double threshold_kw = peak_kw / tuning(TUNE_PEAK_EXCEEDED_SHARE) + tuning(TUNE_IMBALANCE_FLOOR);
        if (balance->orders->network_kw[i] > threshold_kw)
            result.peak_exceeded[site->networks[i].carrier] = true;
    }
    return result;
}

/* With no meter left, the storages go idle, and what they were taking is exported. This is how far the export would
 * exceed its limit, judged by the last known flows. */
static double surplus_from_idling_kw(const struct balance *balance, int carrier)
{
    const struct state_estimate *estimate = balance->estimate;
    const struct site *site = estimate->site;

    double freed_kw = 0;
    for (int i = 0; i < site->storage_count; i++)
        if (site->storages[i].carrier == carrier)
            freed_kw += balance->orders->storage_kw[i] - estimate->storages[i].setpoint_kw;

    double export_room_kw = 0;
    for (int i = 0; i < site->network_count; i++)
        if (site->networks[i].carrier == carrier)
            export_room_kw +=
                fmax(0, estimate->networks[i].flow_kw + balance->reference->networks[i].max_export_kw);

    return freed_kw - export_room_kw;
}

static void settle_renewable_limits(struct balance *balance)
{
    const struct site *site = balance->estimate->site;

    for (int i = 0; i < site->renewable_count; i++)
        renewable_settle_limit(balance, i);

    for (int carrier = 0; carrier < site->carrier_count; carrier++)
        if (carrier_is_unobservable(balance->estimate, carrier))
            renewables_curtail(balance, carrier, surplus_from_idling_kw(balance, carrier));
}

struct balance_result balance_carriers(struct balance *balance, const struct asset_list *assets,
                                       const double *demand_kw)
{
    place_assets(balance, assets, demand_kw);

    /* First, everything that keeps the billed peak. */
    balance->may_move_slow_assets = true;
    balance->may_exceed_peak = false;
    balance->may_overrule_operator = false;
    settle(balance, assets);

    balance->may_exceed_peak = true;
    settle(balance, assets);

    /* The fast assets take up what the machines' last moves have left. What remains is a true imbalance. */
    balance->may_move_slow_assets = false;
    settle(balance, assets);
    struct balance_result result = result_of(balance);

    /* They also make up for machines that lag, and hold the limits even against an operator's setpoint. */
    machines_add_tracking_errors(balance);
    balance->may_overrule_operator = true;
    settle(balance, assets);

    settle_renewable_limits(balance);
    return result;
}
