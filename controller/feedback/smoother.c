#include "controller/feedback/smoother.h"

#include <math.h>

#include "common/number.h"

void smoother_set(struct smoother *smoother, double value)
{
    *smoother = (struct smoother){.valid = !isnan(value), .value = value};
}

static void extend_run(struct smoother *smoother, double sample, int64_t elapsed_ms, double noise)
{
    double deviation = sample - smoother->value;
    if (fabs(deviation) <= noise) {
        smoother->run_ms = 0;
        return;
    }

    double run_deviation = smoother->nearest - smoother->value;
    bool continues = smoother->run_ms > 0 && deviation * run_deviation > 0;
    if (!continues)
        smoother->run_ms = 0;
    if (!continues || fabs(deviation) < fabs(run_deviation))
        smoother->nearest = sample;

    smoother->run_ms += elapsed_ms;
}

double smoother_update(struct smoother *smoother, double sample, int64_t elapsed_ms,
                       struct smoother_settings settings)
{
    /* With a long period, each sample has lasted long enough. */
    if (isnan(sample) || !smoother->valid || elapsed_ms >= settings.confirm_ms) {
        smoother_set(smoother, sample);
        return sample;
    }

    extend_run(smoother, sample, elapsed_ms, settings.noise);
    if (smoother->run_ms >= settings.confirm_ms)
        smoother_set(smoother, smoother->nearest);

    double weight = (double)elapsed_ms / (double)(elapsed_ms + settings.time_constant_ms + 1);
    smoother->value += weight * clamp(sample - smoother->value, -settings.noise, settings.noise);
    return smoother->value;
}
