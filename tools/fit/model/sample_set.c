#include "tools/fit/model/sample_set.h"

#include "common/number.h"
#include "common/units/shown.h"
#include "tools/fit/quantile.h"

/* This share of the rows at each end is too little to count as covered. */
#define EXTREME_SHARE 0.003

/* A temperature this many interquartile ranges outside the quartiles is a sensor's fault. */
#define TEMPERATURE_FENCE 4

/* A period must hold a few days, or its level would mistake day and night for drift. */
#define MIN_PERIOD_MS (2 * DAY_MS)
enum { MIN_PERIOD_ROWS = 50 };

/* Each period has a stretch of every fold, and one more, so that the folds do not end the periods in step. */
enum { STRETCH_COUNT = MAX_PERIODS * (FOLD_COUNT + 1) };

static struct interval output_range(const struct machine_log *log, double condition)
{
    struct curve_points points = curve_at(log_datasheet(log), condition);

    return (struct interval){curve_min_kw(&points, CURVE_MAIN_FLOW), curve_max_kw(&points, CURVE_MAIN_FLOW)};
}

double datasheet_output_kw(const struct machine_log *log, double condition, double load)
{
    struct interval range = output_range(log, condition);

    return range.low + load * (range.high - range.low);
}

double datasheet_load(const struct machine_log *log, double condition, double output_kw)
{
    struct interval range = output_range(log, condition);
    if (range.high == range.low)
        return 0;

    return (output_kw - range.low) / (range.high - range.low);
}

double datasheet_flow_kw(const struct machine_log *log, double condition, double load, int flow)
{
    return curve_flow_kw(log_datasheet(log), condition, datasheet_output_kw(log, condition, load), flow);
}

double condition_factor(const struct sample_set *set, double condition, int flow)
{
    double typical_kw = datasheet_flow_kw(set->log, set->typical_temperatures[0], 1, flow);

    return typical_kw > 0 ? datasheet_flow_kw(set->log, condition, 1, flow) / typical_kw : 1;
}

static bool is_trained_on(const struct log_row *row)
{
    return row->status == ROW_USABLE && !row->is_held_out;
}

static double load_of(const struct machine_log *log, const struct log_row *row)
{
    return datasheet_load(log, log_condition(log, row), row->kw[CURVE_MAIN_FLOW]);
}

static struct interval covered_interval(double *values, int count)
{
    double low = quantile_of(values, count, EXTREME_SHARE);

    return (struct interval){low, sorted_quantile(values, count, 1 - EXTREME_SHARE)};
}

/* The temperatures become those of tables, so they are rounded here, and not when they are printed. */
static void measure_temperature(struct sample_set *set, int index, double *values, int count)
{
    double lower_quartile = quantile_of(values, count, 0.25);
    double upper_quartile = sorted_quantile(values, count, 0.75);
    double fence = TEMPERATURE_FENCE * (upper_quartile - lower_quartile);

    while (values[count - 1] > upper_quartile + fence)
        count--;
    while (values[0] < lower_quartile - fence) {
        values++;
        count--;
    }

    struct interval covered = covered_interval(values, count);
    double scale = pow(10, significant_decimals(covered.high - covered.low, 2));
    set->temperatures[index] =
        (struct interval){round(covered.low * scale) / scale, round(covered.high * scale) / scale};
    set->typical_temperatures[index] = round(sorted_quantile(values, count, 0.5) * scale) / scale;
}

static void measure_rows(struct sample_set *set, const struct log_row **rows, int count)
{
    const struct machine_log *log = set->log;
    double *values = ARENA_ARRAY(log->arena, double, count);

    for (int i = 0; i < count; i++)
        values[i] = clamp(load_of(log, rows[i]), 0, 1);
    set->loads = covered_interval(values, count);

    for (int t = 0; t < log->temperature_count; t++) {
        for (int i = 0; i < count; i++)
            values[i] = rows[i]->temperatures[t];
        measure_temperature(set, t, values, count);
    }

    for (int flow = 0; flow < CURVE_MAX_FLOWS; flow++)
        for (int i = 0; i < count && log_fits(log, flow); i++)
            set->mean_kw[flow] += fabsf(rows[i]->kw[flow]) / (double)count;
}

static struct sample sample_of(const struct sample_set *set, const struct log_row *row)
{
    const struct machine_log *log = set->log;
    double condition = log_condition(log, row);
    struct sample sample = {.row = row, .load = load_of(log, row)};

    for (int flow = 0; flow < CURVE_MAX_FLOWS; flow++) {
        if (set->mean_kw[flow] == 0)
            continue;

        sample.flows[flow] = row->kw[flow] / set->mean_kw[flow];
        sample.datasheet_flows[flow] = datasheet_flow_kw(log, condition, sample.load, flow) / set->mean_kw[flow];
        sample.condition_factors[flow] = condition_factor(set, condition, flow);
    }
    return sample;
}

struct sample_set sample_set_create(const struct machine_log *log, int max_count)
{
    const struct log_row **rows = ARENA_ARRAY(log->arena, const struct log_row *, log->row_count);
    int row_count = 0;
    for (int i = 0; i < log->row_count; i++) {
        if (is_trained_on(&log->rows[i])) {
            rows[row_count] = &log->rows[i];
            row_count++;
        }
    }

    struct sample_set set = {.log = log};
    measure_rows(&set, rows, row_count);

    int64_t span_ms = rows[row_count - 1]->span.to_ms - rows[0]->span.from_ms;
    set.period_count =
        (int)clamp((double)min_i64(span_ms / MIN_PERIOD_MS, row_count / MIN_PERIOD_ROWS), 1, MAX_PERIODS);

    int64_t wanted_count = min_i64(row_count, max_count);
    set.samples = ARENA_ARRAY(log->arena, struct sample, wanted_count);
    for (int64_t i = 0; i < wanted_count; i++) {
        struct sample sample = sample_of(&set, rows[i * row_count / wanted_count]);
        double load = clamp(sample.load, 0, 1);
        if (load < set.loads.low || load > set.loads.high)
            continue;

        sample.period = set.period_count - 1 - (int)(i * set.period_count / wanted_count);
        sample.fold = (int)(i * STRETCH_COUNT / wanted_count % FOLD_COUNT);
        set.samples[set.count] = sample;
        set.count++;
    }
    return set;
}
