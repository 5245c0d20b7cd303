#include "io/modbus/outputs.h"

#include <math.h>
#include <string.h>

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
        struct output output = {
            .point = point, .prerequisites = count_prerequisites(&outputs, i), .refresh_ms = -FOREVER_MS};
        *ARENA_APPEND(arena, outputs.at, outputs.count) = output;
    }
    return outputs;
}

static bool same_value(const struct raw_setpoint *a, const struct raw_setpoint *b)
{
    return !memcmp(a->registers, b->registers, sizeof a->registers);
}

void outputs_give(struct outputs *outputs, const double *setpoints, int64_t now_ms)
{
    outputs->batch++;
    outputs->given_ms = now_ms;
    for (int i = 0; i < outputs->count; i++) {
        struct output *output = &outputs->at[i];
        double value = setpoints[output->point - outputs->site->points];
        struct raw_setpoint wanted = {.batch = outputs->batch};
        if (!isnan(value))
            codec_encode(output->point, value, wanted.registers);
        else
            output->refresh_ms = -FOREVER_MS; /* someone else may set it while it is left alone */
        if (!output->given || !same_value(&wanted, &output->wanted))
            output->changed_batch = outputs->batch;
        output->given = !isnan(value);
        output->wanted = wanted;
        if (now_ms < output->refresh_ms && same_value(&wanted, &output->sent))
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
    if (!is_unsent(output) || outputs_expired(outputs, now_ms))
        return false;
    bool starts = output->prerequisites && codec_decode(output->point, output->wanted.registers) != 0;
    for (const struct output *before = output - output->prerequisites; starts && before < output; before++)
        if (before->given && before->sent.batch < output->changed_batch)
            return false;
    return true;
}

struct raw_setpoint outputs_begin_send(struct output *output)
{
    output->refresh_ms = -FOREVER_MS;
    return output->wanted;
}

void outputs_confirm(const struct outputs *outputs, struct output *output, struct raw_setpoint sent, int64_t now_ms)
{
    output->sent = sent;
    output->refresh_ms = now_ms + OUTPUTS_REFRESH_PERIODS * outputs->site->control.period_ms;
    if (output->given && same_value(&sent, &output->wanted))
        output->sent.batch = output->wanted.batch;
}

void outputs_distrust(struct outputs *outputs, int device)
{
    for (int i = 0; i < outputs->count; i++)
        if (device == OUTPUTS_EVERY_DEVICE || outputs->at[i].point->device == device)
            outputs->at[i].refresh_ms = -FOREVER_MS;
}

bool outputs_all_sent(const struct outputs *outputs)
{
    for (int i = 0; i < outputs->count; i++)
        if (is_unsent(&outputs->at[i]))
            return false;
    return true;
}
