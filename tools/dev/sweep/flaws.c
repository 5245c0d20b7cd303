#include "tools/dev/sweep/flaws.h"

#include <math.h>

#define MAX_DELAY_MS 5000.0
#define MAX_METER_NOISE 0.003
#define MAX_EQUIPMENT_METER_ERROR 0.02

/* A lag counts as two time constants of delay, by when 86 % of a step has arrived. */
#define DELAY_PER_LAG 2

bool draw_chance(struct flaw_source *source, double probability)
{
    return draw_between(source, 0, 1) < probability;
}

double draw_between(struct flaw_source *source, double low, double high)
{
    return random_between(&source->random, low, high);
}

int draw_integer(struct flaw_source *source, int low, int high)
{
    return low + random_below(&source->random, high - low + 1);
}

double draw_magnitude(struct flaw_source *source, double low, double high)
{
    return exp(draw_between(source, log(low), log(high)));
}

double draw_sometimes(struct flaw_source *source, double probability, double low, double high)
{
    if (!draw_chance(source, probability))
        return 0;

    return draw_between(source, low, high);
}

/* A share of a budget. The extremes are the hardest cases, so they are drawn often. */
static double draw_share(struct flaw_source *source)
{
    return fmin(1, fmax(0, draw_between(source, -0.25, 1.5)));
}

struct flaw_source flaw_source_create(int seed)
{
    struct flaw_source source = {.random = {(uint64_t)seed}};
    double total_ms = MAX_DELAY_MS * draw_share(&source);

    source.meter_budget_ms = total_ms * draw_share(&source);
    source.actuator_budget_ms = total_ms - source.meter_budget_ms;
    return source;
}

struct meter_imperfections draw_meter(struct flaw_source *source, double max_gain_error)
{
    struct meter_imperfections meter = {0};
    double left_ms = source->meter_budget_ms * draw_share(source);

    meter.average_ms = (int64_t)(left_ms * draw_sometimes(source, 0.4, 0.3, 1));
    left_ms -= (double)meter.average_ms;
    meter.hold_ms = (int64_t)(left_ms * draw_sometimes(source, 0.4, 0.3, 1));
    meter.delay_ms = (int64_t)left_ms - meter.hold_ms;

    meter.gain_error = draw_sometimes(source, 0.6, -max_gain_error, max_gain_error);
    meter.noise = draw_between(source, 0, MAX_METER_NOISE);
    return meter;
}

struct imperfections draw_equipment(struct flaw_source *source)
{
    struct imperfections flaws = {.meter = draw_meter(source, MAX_EQUIPMENT_METER_ERROR)};
    double delay_ms = source->actuator_budget_ms * draw_share(source);
    double dead_time_ms = delay_ms * draw_share(source);

    flaws.actuator.dead_time_ms = (int64_t)dead_time_ms;
    flaws.actuator.lag_ms = (int64_t)((delay_ms - dead_time_ms) / DELAY_PER_LAG);
    flaws.actuator.gain_error = draw_sometimes(source, 0.6, -MAX_ACTUATOR_ERROR, MAX_ACTUATOR_ERROR);
    return flaws;
}
