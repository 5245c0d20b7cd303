#include "controller/dispatch/pacing.h"

#include <stdlib.h>
#include <string.h>

#include "controller/assets/machine/limits.h"
#include "controller/assets/network/network.h"
#include "controller/core/tuning.h"
#include "controller/dispatch/commitment.h"
#include "controller/dispatch/swaps.h"

struct pacer pacer_create(struct arena *arena, const struct site *site)
{
    return (struct pacer){
        .machines = ARENA_ARRAY(arena, struct machine_pace, site->machine_count),
        .trial = orders_create(arena, site),
    };
}

static double larger_magnitude(double a, double b)
{
    return fabs(b) > fabs(a) ? b : a;
}

/* The largest difference between an order and the setpoints in force, as a signed share of the rating. */
static double deviation(const struct state_estimate *estimate, int index, const struct machine_order *order)
{
    const struct unit *unit = site_unit_of(estimate->site, index);
    const struct operating_point *setpoint = estimate->machines[index].setpoint;
    double largest = 0;

    for (int i = 0; i < unit->part_count; i++) {
        double output_kw = order->parts[i].output_kw - setpoint[i].output_kw;
        double second_kw = order->parts[i].second_kw - setpoint[i].second_kw;

        if (output_kw != 0)
            largest = larger_magnitude(largest, output_kw / part_rating_kw(&unit->parts[i], false));
        if (second_kw != 0)
            largest = larger_magnitude(largest, second_kw / part_rating_kw(&unit->parts[i], true));
    }
    return largest;
}

static bool changes_mode(const struct state_estimate *estimate, int index, const struct machine_order *order)
{
    for (int i = 0; i < site_unit_of(estimate->site, index)->part_count; i++)
        if (order->parts[i].mode != estimate->machines[index].setpoint[i].mode)
            return true;

    return false;
}

static void hold(const struct state_estimate *estimate, int index, struct machine_order *order)
{
    order->run = true;
    memcpy(order->parts, estimate->machines[index].setpoint, sizeof order->parts);
}

static void move_now(struct machine_pace *pace, struct machine_order *order)
{
    *order = pace->wanted;

    for (int i = 0; i < UNIT_MAX_PARTS; i++) {
        smoother_set(&pace->outputs[i], order->parts[i].output_kw);
        smoother_set(&pace->seconds[i], order->parts[i].second_kw);
    }
}

static void smooth(struct machine_pace *pace, const struct state_estimate *estimate, int index,
                   struct machine_order *order)
{
    const struct site *site = estimate->site;
    const struct unit *unit = site_unit_of(site, index);

    for (int i = 0; i < unit->part_count; i++) {
        struct operating_point *part = &order->parts[i];
        struct smoother_settings settings = {
            .time_constant_ms = site->control.smoothing_ms,
            .confirm_ms = site->control.start_delay_ms,
            .noise = tuning(TUNE_PACING_NOISE) * part_rating_kw(&unit->parts[i], false),
        };

        part->output_kw = smoother_update(&pace->outputs[i], part->output_kw, estimate->elapsed_ms, settings);
        part->second_kw = smoother_update(&pace->seconds[i], part->second_kw, estimate->elapsed_ms, settings);
    }
}

/* A ramp limit hides how far the machine should go. It keeps ramping for as long as the balance wants that. */
static bool should_keep_ramping(struct machine_pace *pace, const struct state_estimate *estimate, int index)
{
    int direction = machine_ramp_direction(estimate, index, pace->wanted.parts[0]);

    if (direction * pace->ramping_ms <= 0)
        pace->ramping_ms = 0;
    pace->ramping_ms += direction * estimate->elapsed_ms;

    return direction != 0 && llabs(pace->ramping_ms) >= estimate->site->control.start_delay_ms;
}

/* Sets the order to move to the smoothed setpoints if that is due, and otherwise to stay. */
static void pace_machine(struct machine_pace *pace, const struct balance *balance, int index)
{
    const struct state_estimate *estimate = balance->estimate;
    struct machine_order *order = &balance->orders->machines[index];
    pace->rested_ms += estimate->elapsed_ms;

    bool commanded = !order->run || order->winding_down || balance->reference->machines[index].overridden;
    bool ramping = should_keep_ramping(pace, estimate, index);
    if (!pace->paced || commanded || ramping || changes_mode(estimate, index, order)) {
        move_now(pace, order);
        return;
    }

    double max_share = tuning(TUNE_PACING_CLIP);
    double seconds = (double)estimate->elapsed_ms / SECOND_MS;
    pace->deviation_s += seconds * clamp(deviation(estimate, index, order), -max_share, max_share);

    smooth(pace, estimate, index, order);
    double move = deviation(estimate, index, order);
    double due_s = tuning(TUNE_PACING_AREA) * (double)estimate->site->control.smoothing_ms / SECOND_MS;

    bool due = fabs(pace->deviation_s) >= due_s && move * pace->deviation_s > 0;
    if (!due || fabs(move) < tuning(TUNE_PACING_DEADBAND))
        hold(estimate, index, order);

    pace->deviation_s = clamp(pace->deviation_s, -due_s, due_s);
}

/* The imbalance that a carrier can live with until its machines' next regular move. */
static double tolerance_kw(const struct state_estimate *estimate, int index, double excess_kw)
{
    const struct carrier_estimate *carrier = &estimate->carriers[index];
    if (carrier_balances_instantly(carrier))
        return carrier_noticeable_kw(carrier) / 2;

    /* Pipes and buildings store some heat. A header that is drifting shows that this store is being used up. */
    double drift = fmax(0, -copysign(1, excess_kw) * carrier->header.expected_error);
    double share = tuning(TUNE_THERMAL_TOLERANCE) * fmax(0, 1 - drift / tuning(TUNE_HEADER_URGENT));

    return fmax(carrier_noticeable_kw(carrier), share * carrier->capacity_kw);
}

/* Whether the fast assets leave an imbalance that would be less after this change of supply. */
static bool helps(const struct state_estimate *estimate, const struct balance_result *result,
                  const double *change_kw)
{
    for (int i = 0; i < estimate->site->carrier_count; i++) {
        double excess_kw = result->soft_excess_kw[i];
        if (change_kw[i] * excess_kw < 0 && fabs(excess_kw) > tolerance_kw(estimate, i, excess_kw))
            return true;
    }
    return false;
}

/* Without its own meter, a machine's last move must also have left the filter of the demand. */
static int64_t rest_ms(const struct state_estimate *estimate, int index)
{
    int64_t delay_ms = machine_loop_delay_ms(estimate, index);
    bool metered = estimate->site->machines[index].parts[0].output != NO_POINT;

    return metered ? delay_ms : delay_ms + 2 * estimate->site->control.period_ms;
}

/* Moves the machines that can correct what the fast assets cannot. True if it moved any. */
static bool move_urgently(struct pacer *pacer, const struct balance *balance, const struct balance_result *result)
{
    const struct state_estimate *estimate = balance->estimate;
    bool any = false;

    for (int i = 0; i < estimate->site->machine_count; i++) {
        struct machine_pace *pace = &pacer->machines[i];
        if (!machine_is_slow(estimate, i) || !pace->wanted.run)
            continue;

        /* Until the meters have shown its last move, another would answer the same error twice. */
        bool ramp_limited = machine_ramp_direction(estimate, i, pace->wanted.parts[0]) != 0;
        bool rested = pace->rested_ms >= rest_ms(estimate, i);
        bool worthwhile = fabs(deviation(estimate, i, &pace->wanted)) >= tuning(TUNE_PACING_DEADBAND);
        if (!ramp_limited && !(rested && worthwhile))
            continue;

        double change_kw[SITE_MAX_CARRIERS] = {0};
        machine_add_ordered_change(estimate, i, &pace->wanted, change_kw);
        if (helps(estimate, result, change_kw)) {
            move_now(pace, &balance->orders->machines[i]);
            any = true;
        }
    }
    return any;
}

/* Whether the order lowers the machine's output, or stops it, of our own choice. */
static bool is_optional_reduction(const struct balance *balance, int index)
{
    const struct state_estimate *estimate = balance->estimate;
    const struct machine_order *order = &balance->orders->machines[index];

    if (!machine_is_slow(estimate, index) || order->borrowed.direction != 0)
        return false;
    if (!order->run || order->winding_down)
        return commitment_stop_can_wait(estimate, balance->reference, order, index);

    return !balance->reference->machines[index].overridden && deviation(estimate, index, order) < 0;
}

static bool any_optional_reduction(const struct balance *balance)
{
    for (int i = 0; i < balance->estimate->site->machine_count; i++)
        if (is_optional_reduction(balance, i))
            return true;

    return false;
}

/* A stop cannot be taken back at once, so it may leave no shortage for the pipes to bridge. */
static bool stop_leaves_shortage(const struct state_estimate *estimate, const struct balance_result *result,
                                 const double *kept_supply_kw)
{
    for (int i = 0; i < estimate->site->carrier_count; i++) {
        double noticeable_kw = carrier_noticeable_kw(&estimate->carriers[i]);
        if (kept_supply_kw[i] > 0 && result->soft_excess_kw[i] < -noticeable_kw)
            return true;
    }
    return false;
}

/* Make before break: a machine is turned down or stopped only once its relief delivers. */
static void wait_for_relief(struct pacer *pacer, struct balance *balance, const struct asset_list *assets,
                            const double *demand_kw)
{
    const struct state_estimate *estimate = balance->estimate;

    struct balance trial = *balance;
    trial.orders = &pacer->trial;
    orders_copy(estimate->site, balance->orders, trial.orders);
    struct balance_result result = balance_fast_assets(&trial, assets, demand_kw, MACHINES_AT_WORST);

    move_urgently(pacer, balance, &result);

    for (int i = 0; i < estimate->site->machine_count; i++) {
        if (!is_optional_reduction(balance, i))
            continue;

        double change_kw[SITE_MAX_CARRIERS] = {0};
        double kept_supply_kw[SITE_MAX_CARRIERS] = {0};
        machine_add_ordered_change(estimate, i, &balance->orders->machines[i], change_kw);
        for (int carrier = 0; carrier < estimate->site->carrier_count; carrier++)
            kept_supply_kw[carrier] = fmax(0, -change_kw[carrier]);

        bool stops = !balance->orders->machines[i].run;
        if (helps(estimate, &result, kept_supply_kw) ||
            (stops && stop_leaves_shortage(estimate, &result, kept_supply_kw))) {
            hold(estimate, i, &balance->orders->machines[i]);
            balance->orders->machines[i].awaiting_relief = true;
        }
    }
}

/* Whether this change of supply, if nothing made up for it, would take a network over a limit. Where there is no
 * room on either side, a moment of export is preferred to a moment of too much import. */
static bool would_breach(const struct balance *balance, const double *change_kw)
{
    const struct site *site = balance->estimate->site;

    for (int i = 0; i < site->network_count; i++) {
        const struct network_reference *limits = &balance->reference->networks[i];
        double supply_kw = change_kw[site->networks[i].carrier];
        double import_room_kw = fmin(limits->max_import_kw, limits->peak_kw) - balance->orders->network_kw[i];
        double export_room_kw = limits->max_export_kw + balance->orders->network_kw[i];

        if (balance->estimate->networks[i].open)
            continue;
        if (supply_kw < 0 && -supply_kw > import_room_kw)
            return true;
        if (supply_kw > export_room_kw && supply_kw <= import_room_kw)
            return true;
    }
    return false;
}

/* A machine may be quicker than we think, so the fast assets move at once for a change that could breach a limit.
 * True if there is such a change. */
static bool anticipate_risky_moves(const struct balance *balance)
{
    const struct state_estimate *estimate = balance->estimate;
    bool any = false;

    for (int i = 0; i < estimate->site->machine_count; i++) {
        struct machine_order *order = &balance->orders->machines[i];
        if (!machine_is_slow(estimate, i) || deviation(estimate, i, order) == 0)
            continue;

        double change_kw[SITE_MAX_CARRIERS] = {0};
        machine_add_ordered_change(estimate, i, order, change_kw);
        order->anticipated = would_breach(balance, change_kw);
        any |= order->anticipated;
    }
    return any;
}

void pacer_step(struct pacer *pacer, struct balance *balance, const struct asset_list *assets,
                const double *demand_kw)
{
    const struct state_estimate *estimate = balance->estimate;

    swaps_cancel_equivalent(balance);

    /* In shadow mode the setpoints start from the plant's own in every period, so there is nothing to pace. */
    for (int i = 0; i < estimate->site->machine_count; i++) {
        struct machine_pace *pace = &pacer->machines[i];
        bool paced = machine_is_slow(estimate, i) && !balance->orders->shadow;

        pace->wanted = balance->orders->machines[i];
        if (paced)
            pace_machine(pace, balance, i);
        pace->paced = paced;
    }

    struct balance_result result = balance_fast_assets(balance, assets, demand_kw, MACHINES_AS_EXPECTED);
    if (balance->orders->shadow)
        return;

    move_urgently(pacer, balance, &result);

    bool reducing = any_optional_reduction(balance);
    if (reducing)
        wait_for_relief(pacer, balance, assets, demand_kw);

    bool anticipating = anticipate_risky_moves(balance);
    if (reducing || anticipating)
        balance_fast_assets(balance, assets, demand_kw, MACHINES_AS_EXPECTED);

    for (int i = 0; i < estimate->site->machine_count; i++) {
        if (deviation(estimate, i, &balance->orders->machines[i]) != 0) {
            pacer->machines[i].deviation_s = 0;
            pacer->machines[i].rested_ms = 0;
        }
    }
}
