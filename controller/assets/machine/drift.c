#include "controller/assets/machine/drift.h"

#include <stdlib.h>
#include <string.h>

#include "common/json.h"
#include "common/number.h"
#include "controller/assets/report.h"

enum { NO_METER = -1, PUBLISHED_DECIMALS = 3 };

static const struct json_field flow_fields[] = {
    JSON_FIELD("metered_kwh", FIELD_NUMBER, struct flow_drift, metered_kwh),
    JSON_FIELD("curve_kwh", FIELD_NUMBER, struct flow_drift, curve_kwh),
    JSON_FIELD("open_ms", FIELD_TIME, struct flow_drift, open_ms),
    JSON_ARRAY_FIELD("samples", FIELD_NUMBER, struct flow_drift, samples, DRIFT_MAX_SAMPLES),
    JSON_FIELD("sample_count", FIELD_COUNT, struct flow_drift, sample_count),
    JSON_FIELD("is_off", FIELD_FLAG, struct flow_drift, is_off),
    {0},
};

struct machine_drift *machine_drift_create(struct arena *arena, const struct machine *points)
{
    struct machine_drift *drift = ARENA_ARRAY(arena, struct machine_drift, 1);
    drift->flows = ARENA_ARRAY(arena, struct flow_drift, points->flow_meter_count);

    for (int i = 0; i < points->flow_meter_count; i++)
        drift->flows[i].share = NAN;
    return drift;
}

/* Whether the curve says what the part should consume now. That takes its outputs, its mode and its condition. */
static bool curve_applies(const struct state_estimate *estimate, int index, int part, const struct scan *scan)
{
    const struct machine_estimate *machine = &estimate->machines[index];
    const struct part *model = &site_unit_of(estimate->site, index)->parts[part];
    const struct part_io *io = &estimate->site->machines[index].parts[part];
    if (io->output == NO_POINT || (part_has_second(model) && io->second_output == NO_POINT))
        return false;

    /* No point reads the mode, so it is known only while we set it. */
    if (model->mode_count > 1 && !(scan->in_control && machine_is_controllable(machine)))
        return false;

    const struct operating_point *measured = &machine->measured[part];
    struct curve_points points = machine_curve(estimate, index, part, measured->mode);
    if (points.curve->table_count > 1 && isnan(profile_at(&points.curve->condition, estimate->now_ms)))
        return false;

    double margin = tuning(TUNE_DRIFT_RANGE_MARGIN);
    return measured->output_kw >= (1 - margin) * curve_min_kw(&points, CURVE_MAIN_FLOW) &&
           measured->output_kw <= (1 + margin) * curve_max_kw(&points, CURVE_MAIN_FLOW);
}

/* A start burns its fuel over the first step of the horizon, and the machine must warm up. */
static bool has_warmed_up(const struct state_estimate *estimate, int index)
{
    int64_t warm_up_ms = max_i64(tuning_ms(TUNE_DRIFT_WARM_UP), estimate->site->step_ms[0]);

    return estimate->now_ms - estimate->machines[index].switched_ms >= warm_up_ms;
}

static bool runs_steadily(const struct state_estimate *estimate, int index, const struct scan *scan)
{
    const struct machine_estimate *machine = &estimate->machines[index];
    const struct unit *unit = site_unit_of(estimate->site, index);
    if (machine->heard_ms != estimate->now_ms || !machine_is_running(machine) || !has_warmed_up(estimate, index))
        return false;

    for (int part = 0; part < unit->part_count; part++) {
        if (!curve_applies(estimate, index, part, scan))
            return false;
    }

    double change_kw = machine->measured[0].output_kw - machine->drift->mean_output_kw;
    return fabs(change_kw) <= tuning(TUNE_DRIFT_STEADY_BAND) * part_rating_kw(&unit->parts[0], false);
}

/* What the meter should show, as a positive power. */
static double expected_kw(const struct state_estimate *estimate, int index, const struct flow_meter *meter)
{
    double total_kw = 0;

    for (int part = 0; part < site_unit_of(estimate->site, index)->part_count; part++) {
        const struct operating_point *measured = &estimate->machines[index].measured[part];
        struct curve_points points = machine_curve(estimate, index, part, measured->mode);
        double flows_kw[CURVE_MAX_FLOWS];
        curve_flows(&points, measured->output_kw, measured->second_kw, flows_kw);

        for (int flow = 0; flow < points.curve->flow_count; flow++) {
            if (points.curve->carriers[flow] == meter->carrier && meter->produces == (flows_kw[flow] > 0))
                total_kw += fabs(flows_kw[flow]);
        }
    }
    return total_kw;
}

static void judge_samples(struct flow_drift *flow)
{
    if (flow->sample_count < tuning_count(TUNE_DRIFT_MIN_SAMPLES))
        return;

    double sorted[DRIFT_MAX_SAMPLES];
    memcpy(sorted, flow->samples, sizeof sorted);
    qsort(sorted, (size_t)flow->sample_count, sizeof *sorted, number_compare);

    flow->share = sorted[flow->sample_count / 2];
    flow->is_off = fabs(flow->share) > tuning(flow->is_off ? TUNE_DRIFT_CLEARED : TUNE_DRIFT_ALARM);
}

/* The meter's error is too large a share of a small flow, so such a sample is dropped. */
static void close_sample(struct flow_drift *flow, double rating_kw)
{
    if (flow->curve_kwh > tuning(TUNE_DRIFT_MIN_FLOW) * rating_kw * hours_of(flow->open_ms)) {
        memmove(&flow->samples[1], flow->samples, sizeof flow->samples - sizeof *flow->samples);
        flow->samples[0] = flow->metered_kwh / flow->curve_kwh - 1;
        flow->sample_count = (int)min_i64(flow->sample_count + 1, DRIFT_MAX_SAMPLES);
        judge_samples(flow);
    }

    flow->metered_kwh = 0;
    flow->curve_kwh = 0;
    flow->open_ms = 0;
}

static void sample_flow(struct state_estimate *estimate, int index, int meter_index)
{
    const struct flow_meter *meter = &estimate->site->machines[index].flow_meters[meter_index];
    struct flow_drift *flow = &estimate->machines[index].drift->flows[meter_index];
    double metered_kw = machine_metered_kw(estimate, index, meter->carrier);
    if (isnan(metered_kw))
        return;

    double hours = hours_of(estimate->elapsed_ms);
    flow->metered_kwh += (meter->produces ? metered_kw : -metered_kw) * hours;
    flow->curve_kwh += expected_kw(estimate, index, meter) * hours;
    flow->open_ms += estimate->elapsed_ms;

    if (flow->open_ms >= tuning_ms(TUNE_DRIFT_SAMPLE))
        close_sample(flow,
                     unit_flow_rating_kw(site_unit_of(estimate->site, index), meter->carrier, meter->produces));
}

/* Of the flows that are off their curve, the one that is furthest; or NO_METER. */
static int worst_meter(const struct machine *points, const struct flow_drift *flows)
{
    int worst = NO_METER;

    for (int i = 0; i < points->flow_meter_count; i++) {
        if (flows[i].is_off && (worst == NO_METER || fabs(flows[i].share) > fabs(flows[worst].share)))
            worst = i;
    }
    return worst;
}

static void update_alarm(const struct state_estimate *estimate, int index, struct alarms *alarms)
{
    const struct site *site = estimate->site;
    const struct machine *points = &site->machines[index];
    const struct flow_drift *flows = estimate->machines[index].drift->flows;

    int worst = worst_meter(points, flows);
    if (worst == NO_METER) {
        alarm_clear(alarms, ALARM_DRIFT, points->name);
        return;
    }

    const struct flow_meter *meter = &points->flow_meters[worst];
    double share = flows[worst].share;
    alarm_set(
        alarms, ALARM_DRIFT, points->name, true,
        "%s %s %.0f %% %s %s than its curve says; check it and its meters, or learn its curve with 'rhems fit'",
        points->name, meter->produces ? "produces" : "consumes", 100 * fabs(share), share > 0 ? "more" : "less",
        site->carriers[meter->carrier].name);
}

void machine_watch_drift(struct state_estimate *estimate, int index, const struct scan *scan)
{
    struct machine_estimate *machine = &estimate->machines[index];
    int meter_count = estimate->site->machines[index].flow_meter_count;
    if (meter_count == 0)
        return;

    double weight = fmin(1, (double)estimate->elapsed_ms / (double)tuning_ms(TUNE_DRIFT_SETTLING));
    machine->drift->mean_output_kw += weight * (machine->measured[0].output_kw - machine->drift->mean_output_kw);

    if (runs_steadily(estimate, index, scan)) {
        for (int i = 0; i < meter_count; i++)
            sample_flow(estimate, index, i);
    }
    update_alarm(estimate, index, scan->alarms);
}

static uint64_t hash_numbers(uint64_t hash, const double *numbers, int count)
{
    for (int i = 0; i < count; i++) {
        int64_t bits;
        memcpy(&bits, &numbers[i], sizeof bits);
        hash = fingerprint_add(hash, bits);
    }
    return hash;
}

static uint64_t hash_scale(uint64_t hash, const struct site *site, int point)
{
    if (point == NO_POINT)
        return hash;
    return hash_numbers(hash, (double[]){site->points[point].scale, site->points[point].offset}, 2);
}

static uint64_t hash_curve(uint64_t hash, const struct curve *curve)
{
    hash = hash_numbers(hash, curve->kw, curve_value_count(curve));
    if (curve->table_count == 1)
        return hash;

    hash = hash_numbers(hash, curve->table_at, curve->table_count);
    return hash_numbers(hash, (double[]){curve->condition.scale, curve->condition.offset}, 2);
}

/* It changes with anything in the site file that the samples of this meter depend on. */
static json_int_t basis_hash(const struct site *site, int index, const struct flow_meter *meter)
{
    const struct unit *unit = site_unit_of(site, index);
    uint64_t hash = hash_scale(0, site, meter->point);

    for (int part = 0; part < unit->part_count; part++) {
        hash = hash_scale(hash, site, site->machines[index].parts[part].output);
        for (int mode = 0; mode < unit->parts[part].mode_count; mode++)
            hash = hash_curve(hash, &unit->parts[part].modes[mode].curve);
    }
    return (json_int_t)hash;
}

void machine_save_drift(const struct state_estimate *estimate, int index, json_t *json)
{
    const struct site *site = estimate->site;

    for (int i = 0; i < site->machines[index].flow_meter_count; i++) {
        const struct flow_meter *meter = &site->machines[index].flow_meters[i];
        json_t *saved = json_fields_write(flow_fields, &estimate->machines[index].drift->flows[i]);

        json_object_set_new(saved, "basis", json_integer(basis_hash(site, index, meter)));
        report_put(json, "drift", site->carriers[meter->carrier].name, saved);
    }
}

void machine_restore_drift(struct state_estimate *estimate, int index, const json_t *json)
{
    const struct site *site = estimate->site;

    for (int i = 0; i < site->machines[index].flow_meter_count; i++) {
        const struct flow_meter *meter = &site->machines[index].flow_meters[i];
        const json_t *saved = report_get(json, "drift", site->carriers[meter->carrier].name);
        if (!saved || json_integer_value(json_object_get(saved, "basis")) != basis_hash(site, index, meter))
            continue;

        struct flow_drift flow = {.share = NAN};
        json_fields_read(flow_fields, saved, &flow);
        if (flow.sample_count < 0 || flow.sample_count > DRIFT_MAX_SAMPLES)
            continue;

        judge_samples(&flow);
        estimate->machines[index].drift->flows[i] = flow;
    }
}

void machine_publish_drift(const struct state_estimate *estimate, int index, json_t *json)
{
    const struct site *site = estimate->site;

    for (int i = 0; i < site->machines[index].flow_meter_count; i++) {
        const char *carrier = site->carriers[site->machines[index].flow_meters[i].carrier].name;
        double share = estimate->machines[index].drift->flows[i].share;

        report_put(json, "drift", carrier, json_rounded(share, PUBLISHED_DECIMALS));
    }
}
