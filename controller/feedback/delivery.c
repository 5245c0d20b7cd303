#include "controller/feedback/delivery.h"

#include <math.h>

#include "common/number.h"
#include "controller/core/tuning.h"

/* These are multiples of the tolerance. */
#define SMALL_PROBE 0.75    /* an output that follows this much is clear of meter error */
#define IGNORED_RISE 1.5    /* a setpoint that rises this much without effect has met a limit */
#define LARGE_SHORTFALL 2.5 /* this is more than the usual error of scale */

static const struct derating not_derated = {.limit_kw = INFINITY, .cap_kw = INFINITY};

double delivery_capped_kw(const struct delivery *delivery, double setpoint_kw)
{
    return clamp(setpoint_kw, -delivery->negative.cap_kw, delivery->positive.cap_kw);
}

void delivery_reset(struct delivery *delivery)
{
    *delivery = (struct delivery){.positive = not_derated, .negative = not_derated};
}

/* Whether the output is still on its way to the setpoint, and is not only moving along with it. */
static bool is_approaching(const struct delivery *delivery, const struct delivery_sample *sample)
{
    double gap_kw = sample->setpoint_kw - sample->output_kw;
    double progress_kw = (delivery->gaps.oldest - gap_kw) * copysign(1, gap_kw);

    return progress_kw > tuning(TUNE_APPROACH_SHARE) * fabs(gap_kw);
}

/* The output may answer any of the recent setpoints. The error changes only as far as none of them explains it. */
static void update_error(struct delivery *delivery, const struct delivery_sample *sample, bool approaching)
{
    double lowest_kw = sample->output_kw - delivery->setpoints.max;
    double highest_kw = sample->output_kw - delivery->setpoints.min;
    double error_kw = clamp(delivery->error_kw, lowest_kw, highest_kw);

    /* The lag of a slow machine is not an error, but it may show that an earlier error has gone. */
    if (approaching)
        error_kw = clamp(error_kw, fmin(0, delivery->error_kw), fmax(0, delivery->error_kw));

    delivery->error_kw = error_kw;
}

static double tolerance_kw(const struct delivery_sample *sample)
{
    return tuning(TUNE_SHORTFALL_SHARE) * sample->rating_kw;
}

/* A setpoint that is high enough to tell a limit from an error of scale. */
static double wide_probe_kw(double delivered_kw, const struct delivery_sample *sample)
{
    return tuning(TUNE_PROBE_FACTOR) * delivered_kw + tolerance_kw(sample);
}

static void set_limit(struct derating *derating, double limit_kw, const struct delivery_sample *sample)
{
    derating->limit_kw = limit_kw;
    derating->cap_kw = derating->firm ? limit_kw + tolerance_kw(sample) : wide_probe_kw(limit_kw, sample);
}

/* One direction of the sample, as magnitudes. */
struct demand_on_limit {
    double told_kw; /* throughout the settling time */
    double delivered_kw, max_kw;
};

static bool is_short(struct demand_on_limit demand, const struct delivery_sample *sample)
{
    return demand.told_kw - demand.delivered_kw > tolerance_kw(sample) / 2;
}

/* Keeps the point from which the setpoint has risen without the output following it. */
static void follow_shortfall(struct derating *derating, struct demand_on_limit demand,
                             const struct delivery_sample *sample)
{
    double raised_kw = demand.told_kw - derating->short_told_kw;
    double gained_kw = demand.delivered_kw - derating->short_delivered_kw;

    if (!is_short(demand, sample)) {
        derating->short_told_kw = INFINITY;
    } else if (raised_kw < 0 || gained_kw > tolerance_kw(sample) / 2) {
        derating->short_told_kw = demand.told_kw;
        derating->short_delivered_kw = demand.delivered_kw;
    }
}

/* An error of scale neither takes this much of the output, nor ignores a higher setpoint. */
static bool limit_is_proven(const struct derating *derating, struct demand_on_limit demand,
                            const struct delivery_sample *sample)
{
    bool beyond_scale = demand.told_kw >= wide_probe_kw(demand.delivered_kw, sample) - tolerance_kw(sample) / 2;
    bool unresponsive = demand.told_kw - derating->short_told_kw > IGNORED_RISE * tolerance_kw(sample);

    /* At the highest setpoint there is only a lower one to try. If the output follows that down, it was the scale.
     */
    bool at_maximum = demand.told_kw >= demand.max_kw - tolerance_kw(sample) / 2;
    bool worth_trying = at_maximum && demand.told_kw - demand.delivered_kw > LARGE_SHORTFALL * tolerance_kw(sample);

    return beyond_scale || unresponsive || (worth_trying && !derating->followed_cap);
}

/* A shortfall is a limit only if a higher setpoint has been tried, or if there is no higher one. */
static bool shows_limit(const struct derating *derating, struct demand_on_limit demand,
                        const struct delivery_sample *sample)
{
    double margin_kw = tolerance_kw(sample) / 2;
    if (!is_short(demand, sample))
        return false;

    bool known = derating->firm && demand.told_kw > derating->limit_kw + margin_kw;
    return known || demand.told_kw >= demand.max_kw - margin_kw || limit_is_proven(derating, demand, sample);
}

static double forgotten_kw(const struct delivery_sample *sample)
{
    return sample->rating_kw * (double)sample->elapsed_ms / (double)tuning_ms(TUNE_DERATING_MEMORY);
}

static void relax(struct derating *derating, double delivered_kw, const struct delivery_sample *sample)
{
    double rise_kw = forgotten_kw(sample);

    /* Once it follows the small probe, the limit may have gone altogether. */
    if (delivered_kw > derating->proven_kw + tolerance_kw(sample) / 2)
        derating->firm = false;

    /* While it works at its limit, no more than that probe is counted on. */
    bool at_limit = derating->firm && delivered_kw > derating->proven_kw - tolerance_kw(sample);
    if (at_limit)
        rise_kw = fmin(rise_kw, derating->proven_kw + SMALL_PROBE * tolerance_kw(sample) - derating->limit_kw);
    else if (derating->firm && sample->limits_last)
        rise_kw *= (double)tuning_ms(TUNE_DERATING_MEMORY) / (double)tuning_ms(TUNE_LASTING_DERATING_MEMORY);

    double limit_kw = fmax(derating->limit_kw + rise_kw, delivered_kw);

    derating->binding_ms = 0;
    set_limit(derating, limit_kw, sample);
    if (limit_kw >= sample->rating_kw) {
        derating->firm = false;
        derating->followed_cap = false;
        set_limit(derating, INFINITY, sample);
    }
}

/* A limit may taper slowly. An output that falls quickly may only be following the cap down, so its limit has to be
 * proven again. */
static void follow_fall(struct derating *derating, struct demand_on_limit demand,
                        const struct delivery_sample *sample)
{
    bool binding = derating->firm && derating->binding_ms > 0 && is_short(demand, sample);
    if (!binding || demand.delivered_kw >= derating->proven_kw)
        return;

    derating->proven_kw = fmax(demand.delivered_kw, derating->proven_kw - forgotten_kw(sample));
    if (demand.delivered_kw < derating->proven_kw - tolerance_kw(sample)) {
        derating->firm = false;
        derating->followed_cap = true;
    }
}

/* True if the limit has fallen by much. */
static bool update_derating(struct derating *derating, struct demand_on_limit demand,
                            const struct delivery_sample *sample, bool approaching)
{
    follow_shortfall(derating, demand, sample);
    follow_fall(derating, demand, sample);

    bool known =
        isfinite(derating->limit_kw) && fabs(demand.delivered_kw - derating->limit_kw) < tolerance_kw(sample);
    if ((approaching && !known) || sample->warming_up || !shows_limit(derating, demand, sample)) {
        relax(derating, demand.delivered_kw, sample);
        return false;
    }

    /* At first the setpoint only stops rising, in case the equipment is merely later than was expected. */
    derating->binding_ms += max_i64(1, sample->elapsed_ms);
    if (derating->binding_ms < sample->settling_ms && isinf(derating->limit_kw)) {
        derating->cap_kw = fabs(sample->setpoint_kw);
        return false;
    }

    double fall_kw = fmin(derating->limit_kw, demand.max_kw) - demand.delivered_kw;
    if (!derating->firm && limit_is_proven(derating, demand, sample)) {
        derating->firm = true;
        derating->proven_kw = demand.delivered_kw;
    }

    set_limit(derating, demand.delivered_kw, sample);
    return fall_kw > tolerance_kw(sample);
}

static bool is_far_short(const struct derating *derating, struct demand_on_limit demand,
                         const struct delivery_sample *sample)
{
    double missing_kw = demand.max_kw - demand.delivered_kw;

    return derating->binding_ms > 0 && missing_kw > tuning(TUNE_DERATING_ALARM) * sample->rating_kw;
}

bool delivery_update(struct delivery *delivery, const struct delivery_sample *sample)
{
    if (isnan(sample->output_kw)) {
        delivery->error_kw = 0;
        delivery->far_short = false;
        delivery->setpoints.count = 0;
        delivery->outputs.count = 0;
        delivery->gaps.count = 0;
        relax(&delivery->positive, 0, sample);
        relax(&delivery->negative, 0, sample);
        return false;
    }

    /* What it was told before is not known, so what it gives stands in for that. */
    if (delivery->setpoints.count == 0) {
        envelope_add(&delivery->setpoints, sample->now_ms, sample->settling_ms, sample->output_kw);
        delivery->positive.short_told_kw = INFINITY;
        delivery->negative.short_told_kw = INFINITY;
    }

    envelope_add(&delivery->setpoints, sample->now_ms, sample->settling_ms, sample->setpoint_kw);
    envelope_add(&delivery->outputs, sample->now_ms, sample->settling_ms + sample->elapsed_ms, sample->output_kw);

    double gap_kw = sample->setpoint_kw - sample->output_kw;
    envelope_add(&delivery->gaps, sample->now_ms, sample->settling_ms / 2 + sample->elapsed_ms, gap_kw);

    bool approaching = is_approaching(delivery, sample);
    update_error(delivery, sample, approaching);

    struct demand_on_limit positive = {delivery->setpoints.min, fmax(0, sample->output_kw), sample->max_kw};
    struct demand_on_limit negative = {-delivery->setpoints.max, fmax(0, -sample->output_kw), -sample->min_kw};
    bool positive_fell = update_derating(&delivery->positive, positive, sample, approaching);
    bool negative_fell = update_derating(&delivery->negative, negative, sample, approaching);

    delivery->far_short =
        is_far_short(&delivery->positive, positive, sample) || is_far_short(&delivery->negative, negative, sample);

    /* Lowering the setpoint to its cap changes nothing in the plant, so the error is counted from there. */
    if (delivery_is_limited(delivery))
        delivery->error_kw = sample->output_kw - delivery_capped_kw(delivery, sample->setpoint_kw);

    return positive_fell || negative_fell;
}
