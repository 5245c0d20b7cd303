#include "controller/core/demand.h"

#include "controller/assets/load/load.h"
#include "controller/core/tuning.h"

enum { NO_LOAD = -1 };

struct load_meters {
    double total_kw; /* NAN if one of them is missing */
    int unmetered_load;
};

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

double demand_measure(struct state_estimate *estimate, int index, const struct scan *scan,
                      const struct carrier_sums *sums)
{
    struct load_meters meters = sum_load_meters(estimate, index);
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
        return loads_kw;

    /* With no slack, supply says what the demand is only if something other than our orders keeps the two equal. */
    double total_kw = carrier->measured_demand_kw;
    if (sums->slack_count == 0 && (!scan->in_control || settings->supply.given))
        total_kw = sums->supply_kw;
    if (sums->slack_count == 0 && !scan->in_control)
        carrier->demand_kw = total_kw;

    load_set_power(estimate, meters.unmetered_load, total_kw - meters.total_kw);
    return loads_kw;
}
