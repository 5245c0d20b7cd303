#include "controller/core/demand.h"

#include <string.h>

#include "controller/assets/load/load.h"
#include "controller/assets/machine/machine.h"
#include "controller/assets/network/network.h"
#include "controller/assets/storage/storage.h"
#include "controller/core/tuning.h"

enum { NO_LOAD = -1 };

struct load_meters {
    double total_kw; /* NAN if one of them is missing */
    int unmetered_load;
};

static bool has_network(const struct site *site, int carrier)
{
    for (int i = 0; i < site->network_count; i++)
        if (site->networks[i].carrier == carrier)
            return true;

    return false;
}

static bool is_named_electricity(const char *name)
{
    return strcasestr(name, "electr") || strcasecmp(name, "power") == 0;
}

void demand_init(struct state_estimate *estimate)
{
    const struct site *site = estimate->site;

    for (int i = 0; i < site->carrier_count; i++) {
        bool electricity = is_named_electricity(site->carriers[i].name);
        estimate->carriers[i].metered_ms = -FOREVER_MS;
        estimate->carriers[i].off_grid_electricity = electricity && !has_network(site, i);
    }

    for (int i = 0; i < site->network_count; i++) {
        struct carrier_estimate *carrier = &estimate->carriers[site->networks[i].carrier];
        carrier->meter_delay_ms = max_i64(carrier->meter_delay_ms, site->networks[i].response_ms);
    }

    for (int i = 0; i < site->storage_count; i++) {
        struct carrier_estimate *carrier = &estimate->carriers[site->storages[i].carrier];
        carrier->has_declared_former |= site->storages[i].forms_grid;
        carrier->has_passive_storage |= site->storages[i].passive;
    }

    for (int i = 0; i < site->machine_count; i++)
        estimate->carriers[machine_main_carrier(site, i, 0)].has_declared_former |=
            site_unit_of(site, i)->forms_grid;
}

static bool is_connected(const struct state_estimate *estimate, int carrier)
{
    for (int i = 0; i < estimate->site->network_count; i++)
        if (estimate->site->networks[i].carrier == carrier && !estimate->networks[i].open)
            return true;

    return false;
}

/* Whether a storage is supplying the carrier while no machine is. */
static bool storage_carries_load_alone(const struct state_estimate *estimate, int carrier)
{
    const struct site *site = estimate->site;

    for (int i = 0; i < site->machine_count; i++) {
        const struct machine_estimate *machine = &estimate->machines[i];
        bool may_be_running = machine_is_running(machine) || machine->link == LINK_NEVER_HEARD;
        if (machine_main_carrier(site, i, 0) == carrier && may_be_running)
            return false;
    }

    for (int i = 0; i < site->storage_count; i++) {
        double visible_kw = tuning(TUNE_STORAGE_VISIBLE_STEP) * site->storages[i].max_discharge_kw;
        if (site->storages[i].carrier == carrier && fabs(estimate->storages[i].power_kw) > visible_kw)
            return true;
    }
    return false;
}

void demand_update_topology(struct state_estimate *estimate, struct scan *scan)
{
    for (int i = 0; i < estimate->site->carrier_count; i++) {
        struct carrier_estimate *carrier = &estimate->carriers[i];
        carrier->connected = is_connected(estimate, i);

        bool islanded = !carrier->connected && (has_network(estimate->site, i) || carrier->has_declared_former);
        if (islanded != carrier->islanded) {
            /* The feedback now comes from other meters. */
            predictor_reset(&carrier->slack_predictor);
            predictor_reset(&carrier->skew_filter);
            carrier->storage_forms = false;
            carrier->islanded_ms = estimate->now_ms;
        } else if (islanded && storage_carries_load_alone(estimate, i)) {
            carrier->storage_forms = true;
        }
        carrier->islanded = islanded;
    }

    if (scan->supply_lost)
        estimate->supply_lost_ms = estimate->now_ms;
}

static struct load_meters sum_load_meters(const struct state_estimate *estimate, int carrier)
{
    const struct site *site = estimate->site;
    struct load_meters meters = {.unmetered_load = NO_LOAD};

    for (int i = 0; i < site->load_count; i++) {
        if (site->loads[i].carrier != carrier)
            continue;

        if (site->loads[i].io.power == NO_POINT)
            meters.unmetered_load = i;
        else
            meters.total_kw += estimate->loads[i].power_kw;
    }
    return meters;
}

static double loop_gain(const struct state_estimate *estimate, const struct carrier_estimate *carrier)
{
    return estimate->site->control.loop_gain * pow(tuning(TUNE_DAMPED_GAIN), carrier->hunting.damping);
}

/* Of two corrections, the one that both support: the smaller, or none if they disagree. */
static double agreed_kw(double a_kw, double b_kw)
{
    if (!(a_kw * b_kw > 0))
        return 0;

    return fabs(a_kw) < fabs(b_kw) ? a_kw : b_kw;
}

/* The demand by other meters than the feedback. Their offset is learned from how far the feedback contradicts them.
 */
static double witness_kw(const struct state_estimate *estimate, const struct predictor *predictor,
                         double counted_kw, struct smoother *offset, double meters_kw)
{
    if (isnan(meters_kw))
        return NAN;

    double claimed_kw = offset->valid ? meters_kw + offset->value : predictor->predicted_kw + counted_kw;
    double possible_kw = clamp(claimed_kw, predictor->lowest_kw + counted_kw, predictor->highest_kw + counted_kw);

    struct smoother_settings settings = plan_smoothing(estimate->site, possible_kw);
    return meters_kw + smoother_update(offset, possible_kw - meters_kw, estimate->elapsed_ms, settings);
}

/* While orders are taking effect, the feedback cannot show a further change of load or sun. The other meters can.
 * The sum of the sources' meters suffers from skew, and the load meters may be late, so they count only where they
 * agree. Without load meters, the load is taken to be as it was. */
static double predict_demand_kw(const struct state_estimate *estimate, struct carrier_estimate *carrier,
                                const struct carrier_sums *sums, double loads_kw)
{
    struct predictor *predictor = &carrier->slack_predictor;
    double gain = loop_gain(estimate, carrier);
    double demand_kw = predictor_update(predictor, sums->slack_kw, sums->sampled_ms, gain) + sums->counted_kw;

    double by_sources_kw =
        witness_kw(estimate, predictor, sums->counted_kw, &carrier->source_offset, sums->supply_kw);
    double by_loads_kw = witness_kw(estimate, predictor, sums->counted_kw, &carrier->load_offset, loads_kw);
    if (isnan(by_loads_kw))
        by_loads_kw = carrier->demand_kw;

    /* An error in their offsets must not fight the feedback. So they may explain only what has just changed, or a
     * breach that the feedback shows too. */
    double disturbance_kw = (isnan(loads_kw) ? 0 : loads_kw) - sums->uncontrolled_kw;
    double change_kw = agreed_kw(by_sources_kw - demand_kw, by_loads_kw - demand_kw);
    bool relieves_breach = change_kw * (double)carrier->breach_ms > 0;
    if (!relieves_breach)
        change_kw = agreed_kw(change_kw, disturbance_kw - carrier->disturbance_kw);
    carrier->disturbance_kw = disturbance_kw;

    return predictor_adjust(predictor, gain * change_kw) + sums->counted_kw;
}

/* Puts the load meters' demand in place of one that a slack at its limit falsifies. */
static void overrule_feedback(struct carrier_estimate *carrier, double demand_kw)
{
    predictor_adjust(&carrier->slack_predictor, demand_kw - carrier->demand_kw);
    carrier->demand_kw = demand_kw;
}

/* The feedback sees every loss and every error of a curve, which load meters do not. */
static void take_demand_from_feedback(struct state_estimate *estimate, int index, const struct carrier_sums *sums,
                                      double loads_kw)
{
    struct carrier_estimate *carrier = &estimate->carriers[index];
    double margin = tuning(TUNE_HIDDEN_SHORTAGE);

    carrier->demand_kw = predict_demand_kw(estimate, carrier, sums, loads_kw);
    carrier->measured_demand_kw = sums->supply_kw;

    /* A slack at its limit hides an imbalance. A tank or a header shows whether the load meters are right about
     * that. */
    bool has_witness = carrier->has_passive_storage || estimate->site->carriers[index].supply.given;
    bool header_short = carrier->header.error > tuning(TUNE_HEADER_SATISFIED);
    if (carrier->connected || (has_witness && !(header_short && sums->tank_discharges)))
        return;

    double usual_kw = loads_kw + carrier->load_offset.value;
    if (loads_kw > margin * sums->supply_kw) {
        overrule_feedback(carrier, fmax(carrier->demand_kw, loads_kw));
        carrier->measured_demand_kw = loads_kw;
    } else if (carrier->islanded && sums->slack_room_kw < 0 && sums->supply_kw > margin * usual_kw) {
        overrule_feedback(carrier, fmin(carrier->demand_kw, usual_kw));
    }
}

/* A shortage shows in a header, in a passive tank, or in load meters that read far more than the sources give. */
static bool machines_are_flat_out(const struct carrier_estimate *carrier, const struct carrier_sums *sums,
                                  double loads_kw)
{
    if (carrier->header.error > 1 || carrier->header.sagging || sums->tank_discharges)
        return true;

    return carrier->islanded && loads_kw > tuning(TUNE_FORMER_OVERLOADED) * sums->supply_kw;
}

/* An island rides through any gap in its feedback, and a network through a short one, on what was known before. */
static void take_demand_from_loads(struct state_estimate *estimate, int index, const struct carrier_sums *sums,
                                   double loads_kw)
{
    struct carrier_estimate *carrier = &estimate->carriers[index];
    bool rides_through = carrier->islanded || (sums->meter_stale && !carrier->meter_stale);
    predictor_reset(&carrier->slack_predictor);

    /* To think the demand lower than the load meters say could overload the former of an island. */
    double offset_kw = carrier->load_offset.value;
    if (carrier->islanded)
        offset_kw = fmax(0, offset_kw);

    if (!rides_through || estimate->elapsed_ms == 0)
        carrier->demand_kw = loads_kw;
    else if (!isnan(loads_kw))
        carrier->demand_kw = loads_kw + offset_kw;

    carrier->measured_demand_kw = carrier->demand_kw;
}

static void measure_demand(struct state_estimate *estimate, int index, const struct scan *scan,
                           const struct carrier_sums *sums, struct load_meters meters)
{
    const struct carrier *settings = &estimate->site->carriers[index];
    struct carrier_estimate *carrier = &estimate->carriers[index];
    double loads_kw = meters.unmetered_load == NO_LOAD ? meters.total_kw : NAN;

    /* Where a surplus is dumped unseen, the feedback overstates the demand. */
    bool has_feedback = sums->slack_count > 0 && !isnan(sums->slack_kw);
    if (has_feedback && (!settings->dump || isnan(loads_kw)))
        take_demand_from_feedback(estimate, index, sums, loads_kw);
    else
        take_demand_from_loads(estimate, index, sums, loads_kw);

    carrier->machines_flat_out = machines_are_flat_out(carrier, sums, loads_kw);
    if (meters.unmetered_load == NO_LOAD)
        return;

    /* With no slack, supply says what the demand is only if something other than our orders keeps the two equal. */
    double total_kw = carrier->measured_demand_kw;
    if (sums->slack_count == 0 && (!scan->in_control || settings->supply.given))
        total_kw = sums->supply_kw;
    if (sums->slack_count == 0 && !scan->in_control)
        carrier->demand_kw = total_kw;

    load_set_power(estimate, meters.unmetered_load, total_kw - meters.total_kw);
}

static void control_header(struct state_estimate *estimate, int index, const struct scan *scan,
                           const struct carrier_sums *sums)
{
    const struct carrier *settings = &estimate->site->carriers[index];
    const struct supply_header *header = &settings->supply;
    struct carrier_estimate *carrier = &estimate->carriers[index];

    /* Self-regulating plant holds its own header, and an integral would only wind up on the sensors' difference. */
    bool by_setpoints = sums->slack_count == 0;
    struct header_sample sample = {
        .now_ms = estimate->now_ms,
        .elapsed_ms = estimate->elapsed_ms,
        .value = fresh_value(estimate, scan->readings, header->point),
        .capacity_kw = carrier->capacity_kw,
        .gain_factor = scan->in_control ? 1.0 / hunting_slowdown(&carrier->hunting) : 0,
        .may_raise = by_setpoints && scan->excess_kw[index] > -tuning(TUNE_IMBALANCE_FLOOR),
        .may_lower = by_setpoints && scan->excess_kw[index] < tuning(TUNE_IMBALANCE_FLOOR),
    };
    header_update(&carrier->header, header, &sample);

    bool drifted = carrier->header.outside_ms >= tuning_ms(TUNE_HEADER_ALARM);
    alarm_set(scan->alarms, ALARM_SUPPLY, settings->name, drifted, "the supply of %s is at %.1f, outside %g to %g",
              settings->name, sample.value, header->target - header->band, header->target + header->band);
}

static void watch_hunting(struct state_estimate *estimate, int index, const struct scan *scan,
                          const struct carrier_sums *sums, struct load_meters meters)
{
    struct carrier_estimate *carrier = &estimate->carriers[index];
    const char *name = estimate->site->carriers[index].name;

    double disturbance_kw = NAN;
    if (meters.unmetered_load == NO_LOAD)
        disturbance_kw = meters.total_kw - sums->uncontrolled_kw;

    double scale_kw = fmax(fabs(carrier->measured_demand_kw), carrier->capacity_kw);
    double threshold_kw = fmax(tuning(TUNE_HUNTING_SWING) * scale_kw, tuning(TUNE_IMBALANCE_FLOOR));
    hunting_update(&carrier->hunting, estimate->now_ms, disturbance_kw, threshold_kw);

    alarm_set(scan->alarms, ALARM_HUNTING, name, hunting_is_active(&carrier->hunting, estimate->now_ms),
              "the control of %s swings to and fro, and has been slowed down; check the response times", name);
}

static void watch_island(struct state_estimate *estimate, int index, const struct scan *scan,
                         const struct carrier_sums *sums)
{
    struct carrier_estimate *carrier = &estimate->carriers[index];
    const char *name = estimate->site->carriers[index].name;

    carrier->has_several_formers = carrier->islanded && sums->slack_count > 1;
    carrier->former_room_kw = carrier->islanded ? fmax(0, sums->slack_room_kw) : INFINITY;

    /* Just after the breaker has opened, the former's meter may not show the load yet. */
    bool settled = estimate->now_ms - carrier->islanded_ms >= carrier_loop_delay_ms(carrier, estimate->site, 0);
    bool dead = settled && fabs(sums->supply_kw) < tuning(TUNE_IMBALANCE_FLOOR);
    bool unformed = sums->slack_count == 0 && !scan->starting_up;

    carrier->dark = carrier->islanded && (dead || unformed);
    alarm_set(scan->alarms, ALARM_BLACKOUT, name, carrier->dark, "%s is an island, and no source supplies it",
              name);
}

void demand_update(struct state_estimate *estimate, int index, const struct scan *scan,
                   const struct carrier_sums *sums)
{
    struct carrier_estimate *carrier = &estimate->carriers[index];
    struct load_meters meters = sum_load_meters(estimate, index);

    if (sums->breach * carrier->breach_ms <= 0)
        carrier->breach_ms = 0;
    carrier->breach_ms += sums->breach * estimate->site->control.period_ms;

    if (!sums->meter_stale)
        carrier->metered_ms = estimate->now_ms;

    carrier->meter_stale = sums->meter_stale && !gap_is_short(estimate, carrier->metered_ms);
    watch_island(estimate, index, scan, sums);
    carrier->capacity_kw = fmax(sums->running_capacity_kw, sums->largest_source_kw);
    measure_demand(estimate, index, scan, sums, meters);

    /* Load meters are not affected by a machine's move. */
    if (!carrier->slack_predictor.valid)
        predictor_reset(&carrier->skew_filter);
    carrier->machine_demand_kw = predictor_update(&carrier->skew_filter, carrier->demand_kw, sums->sampled_ms, 1);

    if (estimate->site->carriers[index].supply.given)
        control_header(estimate, index, scan, sums);

    watch_hunting(estimate, index, scan, sums, meters);
}

void demand_shift_time(struct state_estimate *estimate, int64_t by_ms)
{
    timer_shift(&estimate->supply_lost_ms, by_ms);

    for (int i = 0; i < estimate->site->carrier_count; i++) {
        struct carrier_estimate *carrier = &estimate->carriers[i];

        predictor_shift_time(&carrier->slack_predictor, by_ms);
        predictor_shift_time(&carrier->skew_filter, by_ms);
        timer_shift(&carrier->metered_ms, by_ms);
        timer_shift(&carrier->islanded_ms, by_ms);
        timer_shift(&carrier->hunting.detected_ms, by_ms);
    }
}
