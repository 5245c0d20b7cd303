#include "controller/feedback/delivery.h"

#include <math.h>

#include "common/number.h"
#include "controller/core/tuning.h"

static const struct derating not_derated = {.limit_kw = INFINITY, .cap_kw = INFINITY};

double delivery_capped_kw(const struct delivery *delivery, double setpoint_kw)
{
    return clamp(setpoint_kw, -delivery->negative.cap_kw, delivery->positive.cap_kw);
}

void delivery_reset(struct delivery *delivery)
{
    *delivery = (struct delivery){.positive = not_derated, .negative = not_derated};
}

/* Whether the output is still on its way to the setpoint. */
static bool is_approaching(const struct delivery *delivery, const struct delivery_sample *sample)
{
    double gap_kw = sample->setpoint_kw - sample->output_kw;
    double progress_kw = (sample->output_kw - delivery->outputs.oldest) * copysign(1, gap_kw);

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

static double cap_for_kw(double limit_kw, const struct delivery_sample *sample)
{
    return tuning(TUNE_PROBE_FACTOR) * limit_kw + tuning(TUNE_SHORTFALL_SHARE) * sample->rating_kw;
}

/* One direction of the sample, as magnitudes. */
struct demand_on_limit {
    double told_kw; /* throughout the settling time */
    double delivered_kw, max_kw;
};

/* A shortfall is a limit only if a higher setpoint has been tried. A smaller one may be an error of scale. */
static bool shows_limit(struct demand_on_limit demand, const struct delivery_sample *sample)
{
    double tolerance_kw = tuning(TUNE_SHORTFALL_SHARE) * sample->rating_kw;
    double highest_useful_kw = fmin(demand.max_kw, cap_for_kw(demand.delivered_kw, sample));

    return demand.told_kw - demand.delivered_kw > tolerance_kw / 2 &&
           demand.told_kw >= highest_useful_kw - tolerance_kw / 2;
}

static void relax(struct derating *derating, double delivered_kw, const struct delivery_sample *sample)
{
    double forgotten = (double)sample->elapsed_ms / (double)tuning_ms(TUNE_DERATING_MEMORY);

    derating->binding_ms = 0;
    derating->limit_kw = fmax(derating->limit_kw + forgotten * sample->rating_kw, delivered_kw);
    derating->cap_kw = cap_for_kw(derating->limit_kw, sample);

    if (derating->limit_kw >= sample->rating_kw)
        *derating = not_derated;
}

/* True if the limit has fallen by much. */
static bool update_derating(struct derating *derating, struct demand_on_limit demand,
                            const struct delivery_sample *sample, bool approaching)
{
    if (approaching || !shows_limit(demand, sample)) {
        relax(derating, demand.delivered_kw, sample);
        return false;
    }

    /* At first the setpoint only stops rising, in case the equipment is merely later than was expected. */
    derating->binding_ms += max_i64(1, sample->elapsed_ms);
    if (derating->binding_ms < sample->settling_ms && isinf(derating->limit_kw)) {
        derating->cap_kw = fmax(fabs(sample->setpoint_kw), cap_for_kw(demand.delivered_kw, sample));
        return false;
    }

    double fall_kw = fmin(derating->limit_kw, demand.max_kw) - demand.delivered_kw;
    derating->limit_kw = demand.delivered_kw;
    derating->cap_kw = cap_for_kw(demand.delivered_kw, sample);
    return fall_kw > tuning(TUNE_SHORTFALL_SHARE) * sample->rating_kw;
}

bool delivery_update(struct delivery *delivery, const struct delivery_sample *sample)
{
    if (isnan(sample->output_kw)) {
        delivery->error_kw = 0;
        delivery->setpoints.count = 0;
        delivery->outputs.count = 0;
        relax(&delivery->positive, 0, sample);
        relax(&delivery->negative, 0, sample);
        return false;
    }

    /* What it was told before is not known, so what it gives stands in for that. */
    if (delivery->setpoints.count == 0)
        envelope_add(&delivery->setpoints, sample->now_ms, sample->settling_ms, sample->output_kw);

    envelope_add(&delivery->setpoints, sample->now_ms, sample->settling_ms, sample->setpoint_kw);
    envelope_add(&delivery->outputs, sample->now_ms, sample->settling_ms + sample->elapsed_ms, sample->output_kw);

    bool approaching = is_approaching(delivery, sample);
    update_error(delivery, sample, approaching);

    struct demand_on_limit positive = {delivery->setpoints.min, fmax(0, sample->output_kw), sample->max_kw};
    struct demand_on_limit negative = {-delivery->setpoints.max, fmax(0, -sample->output_kw), -sample->min_kw};
    bool positive_fell = update_derating(&delivery->positive, positive, sample, approaching);
    bool negative_fell = update_derating(&delivery->negative, negative, sample, approaching);

    /* Lowering the setpoint to its cap changes nothing in the plant, so the error is counted from there. */
    if (delivery_is_limited(delivery))
        delivery->error_kw = sample->output_kw - delivery_capped_kw(delivery, sample->setpoint_kw);

    return positive_fell || negative_fell;
}
