#include "io/modbus/outputs.h"

#include <math.h>

#include "common/number.h"

enum { MISMATCHES_TO_COMPLAIN = 3, FACTOR_NOT_READ = 0x8000 };

static bool is_setpoint_of(const struct site *site, int machine, int point)
{
    for (int i = 0; i < site_unit_of(site, machine)->part_count; i++) {
        const struct part_io *io = &site->machines[machine].parts[i];
        if (point == io->setpoint || point == io->second_setpoint || point == io->mode)
            return true;
    }
    return false;
}

static int count_prerequisites(const struct outputs *outputs, int point)
{
    const struct site *site = outputs->site;
    int count = 0;
    for (int machine = 0; machine < site->machine_count; machine++)
        for (int i = 0; site->machines[machine].run == point && i < outputs->count; i++)
            count += is_setpoint_of(site, machine, (int)(outputs->at[i].point - site->points));
    return count;
}

struct outputs outputs_create(struct arena *arena, const struct site *site, const struct device *endpoint)
{
    struct outputs outputs = {.site = site};
    for (int i = 0; i < site->point_count; i++) {
        const struct point *point = &site->points[i];
        if (!point->written || !device_same_endpoint(&site->devices[point->device], endpoint))
            continue;
        struct output output = {.point = point,
                                .prerequisites = count_prerequisites(&outputs, i),
                                .sent.value = NAN,
                                .refresh_ms = -FOREVER_MS,
                                .factor = point->has_factor ? FACTOR_NOT_READ : 0,
                                .unchecked = point->writes_per_day,
                                .writes_left = 1,
                                .counted_ms = FOREVER_MS};
        *ARENA_APPEND(arena, outputs.at, outputs.count) = output;
    }
    return outputs;
}

struct output *outputs_find(const struct outputs *outputs, const struct point *point)
{
    struct output *output = outputs->at;
    while (output->point != point)
        output++;
    return output;
}

static double as_held(const struct output *output, double value)
{
    uint16_t registers[CODEC_MAX_WIDTH] = {0};
    if (isnan(value * codec_factor(output->factor)))
        return value;
    codec_encode(output->point, value, output->factor, registers);
    return codec_decode(output->point, registers, output->factor);
}

static bool is_near_enough(const struct output *output, double held, double wanted)
{
    return held == wanted || (wanted != 0 && fabs(held - wanted) <= output->point->deadband);
}

/* A quarter of the day's writes can be saved up, and the rest come evenly, so no day has more than the budget. */
static void earn_writes(struct output *output, int64_t now_ms)
{
    double budget = output->point->writes_per_day,
           days = (double)max_i64(0, now_ms - output->counted_ms) / (double)DAY_MS;
    output->writes_left = fmin(budget / 4, output->writes_left + 0.75 * budget * days);
    output->counted_ms = now_ms;
}

/* Without a write to spare, the device keeps what it has, unless that is more than is wanted and zero is safe. */
static double within_budget(struct output *output, double value)
{
    double held = output->sent.value;
    output->starved =
        output->point->writes_per_day && output->writes_left < 1 && !is_near_enough(output, held, value);
    if (!output->starved)
        return value;
    bool too_much = !(held * value >= 0 && fabs(held) <= fabs(value));
    return output->point->zero_is_safe && too_much ? 0 : held;
}

void outputs_give(struct outputs *outputs, const double *setpoints, int64_t now_ms)
{
    outputs->batch++;
    outputs->given_ms = now_ms;
    for (int i = 0; i < outputs->count; i++) {
        struct output *output = &outputs->at[i];
        double value = as_held(output, setpoints[output->point - outputs->site->points]);
        earn_writes(output, now_ms);
        if (!isnan(value))
            value = within_budget(output, value);
        else if (!output->point->writes_per_day)
            output->refresh_ms = -FOREVER_MS; /* someone else may set it while it is left alone */
        if (!output->given || value != output->wanted.value)
            output->changed_batch = outputs->batch;
        output->given = !isnan(value);
        output->wanted = (struct setpoint){value, outputs->batch};
        bool trusted = now_ms < output->refresh_ms || (output->point->writes_per_day && output->writes_left < 1);
        if (trusted && is_near_enough(output, output->sent.value, value))
            output->sent.batch = outputs->batch;
    }
}

static bool is_unsent(const struct output *output)
{
    return output->given && output->sent.batch < output->wanted.batch;
}

bool outputs_expired(const struct outputs *outputs, int64_t now_ms)
{
    return now_ms - outputs->given_ms > outputs->site->control.stale_after_ms;
}

bool outputs_due(const struct outputs *outputs, const struct output *output, int64_t now_ms)
{
    if (!is_unsent(output) || outputs_expired(outputs, now_ms) || isnan(codec_factor(output->factor)))
        return false;
    bool starts = output->prerequisites && output->wanted.value != 0;
    for (const struct output *before = output - output->prerequisites; starts && before < output; before++)
        if (before->given && before->sent.batch < output->changed_batch)
            return false;
    return true;
}

struct setpoint outputs_begin_send(struct output *output)
{
    output->refresh_ms = -FOREVER_MS;
    return output->wanted;
}

/* Well inside the device's revert time. Flash is written again only when it is seen to have changed. */
static int64_t refresh_interval_ms(const struct site *site, const struct point *point)
{
    int64_t revert_ms = site->devices[point->device].revert_ms;
    if (point->refresh_ms)
        return point->refresh_ms;
    if (point->writes_per_day && !point->role)
        return FOREVER_MS;
    return min_i64(point->role ? FOREVER_MS : OUTPUTS_REFRESH_PERIODS * site->control.period_ms,
                   revert_ms ? revert_ms / 3 : FOREVER_MS);
}

void outputs_confirm(const struct outputs *outputs, struct output *output, struct setpoint sent, int64_t now_ms)
{
    output->sent = sent;
    output->unchecked = true;
    output->writes_left -= output->point->writes_per_day > 0;
    output->refresh_ms = now_ms + refresh_interval_ms(outputs->site, output->point);
    if (output->given && sent.value == output->wanted.value)
        output->sent.batch = output->wanted.batch;
}

void outputs_read_back(struct output *output, const uint16_t *registers, uint16_t factor)
{
    output->factor = factor;
    output->unchecked = false;
    if (!output->point->read_back)
        return;
    double held = codec_decode(output->point, registers, factor);
    bool kept = held == output->sent.value || !output->sent.batch || !output->given;
    output->mismatches = kept ? 0 : (int)min_i64(output->mismatches + 1, MISMATCHES_TO_COMPLAIN);
    if (output->point->writes_per_day) {
        output->sent.value = held;
        output->refresh_ms = output->point->refresh_ms && output->sent.batch ? output->refresh_ms : FOREVER_MS;
    } else if (!kept) {
        output->refresh_ms = -FOREVER_MS;
    }
}

const char *outputs_complaint(const struct output *output)
{
    if (output->mismatches == MISMATCHES_TO_COMPLAIN)
        return "does not keep what is written";
    if (output->given && isnan(codec_factor(output->factor)))
        return "has no scale factor, so it is not written";
    return output->starved ? "has no writes left in its daily budget" : NULL;
}

void outputs_distrust(struct outputs *outputs, int device)
{
    for (int i = 0; i < outputs->count; i++)
        if ((device == OUTPUTS_EVERY_DEVICE || outputs->at[i].point->device == device) &&
            !outputs->at[i].point->writes_per_day)
            outputs->at[i].refresh_ms = -FOREVER_MS;
}

bool outputs_all_sent(const struct outputs *outputs)
{
    for (int i = 0; i < outputs->count; i++)
        if (is_unsent(&outputs->at[i]))
            return false;
    return true;
}
