#include "tools/fit/model/tabulate.h"

#include <stdlib.h>

#include "common/number.h"
#include "config/carrier_units.h"

/* The model's line goes on to an end of the range that is no more than this share of the range away. That saves a
 * point. */
#define MAX_CONTINUATION 0.05

/* To stay convex, the curve may depart this far from the scaled datasheet. A noisy slope must not be carried
 * further. */
#define MAX_CONVEXITY_SHARE 0.25

/* Points and tables that are closer than this share of their range count as one. */
#define MIN_POINT_SPACING 0.005
#define MIN_TABLE_SPACING 0.05

/* A point is left out if the line between its neighbours passes within this share of every flow's full value. */
#define POINT_TOLERANCE 0.002

/* The ends of the range keep all the digits that a datasheet has. */
enum { FLOW_DIGITS = 4, RANGE_DIGITS = 3, RATING_DIGITS = 7 };

enum { MAX_LOADS = CURVE_MAX_POINTS + MAX_KNOTS + 2 };

struct tabulator {
    const struct flow_model *model;
    const struct sample_set *set;
    struct interval modelled; /* the loads at which the model applies */

    double loads[MAX_LOADS], conditions[CURVE_MAX_TABLES];
    int load_count, condition_count;
};

static void add_spaced(double *values, int *count, double value, double spacing)
{
    for (int i = 0; i < *count; i++)
        if (fabs(values[i] - value) <= spacing)
            return;

    values[*count] = value;
    (*count)++;
    qsort(values, (size_t)*count, sizeof *values, number_compare);
}

static void choose_conditions(struct tabulator *tabulator)
{
    const struct flow_model *model = tabulator->model;
    const struct curve *datasheet = log_datasheet(tabulator->set->log);

    for (int table = 0; table < datasheet->table_count && datasheet->table_count > 1; table++)
        add_spaced(tabulator->conditions, &tabulator->condition_count, datasheet->table_at[table], 0);

    if (model->temperature != NO_TEMPERATURE) {
        struct interval covered = tabulator->set->temperatures[model->temperature];
        double wanted[] = {covered.low, covered.high, tabulator->set->typical_temperatures[model->temperature]};
        int wanted_count = model->is_bent ? COUNT_OF(wanted) : COUNT_OF(wanted) - 1;

        for (int i = 0; i < wanted_count && tabulator->condition_count < CURVE_MAX_TABLES; i++)
            add_spaced(tabulator->conditions, &tabulator->condition_count, wanted[i],
                       MIN_TABLE_SPACING * (covered.high - covered.low));
    }

    if (tabulator->condition_count == 0)
        tabulator->condition_count = 1;
}

static void add_load(struct tabulator *tabulator, double load)
{
    add_spaced(tabulator->loads, &tabulator->load_count, load, MIN_POINT_SPACING);
}

static void choose_loads(struct tabulator *tabulator)
{
    const struct flow_model *model = tabulator->model;
    const struct machine_log *log = tabulator->set->log;
    double condition = tabulator->set->typical_temperatures[0];
    struct curve_points points = curve_at(log_datasheet(log), condition);

    add_load(tabulator, 0);
    if (points.curve->point_count == 1)
        return;

    add_load(tabulator, 1);
    add_load(tabulator, tabulator->modelled.low);
    add_load(tabulator, tabulator->modelled.high);
    for (int knot = 1; knot + 1 < model->knot_count; knot++)
        add_load(tabulator, model->knots[knot]);
    for (int point = 0; point < points.curve->point_count && tabulator->load_count < CURVE_MAX_POINTS; point++)
        add_load(tabulator, datasheet_load(log, condition, curve_kw(&points, point, CURVE_MAIN_FLOW)));
}

/* Past the modelled loads. A convex curve stays convex, which can only make the machine look worse there. */
static double extended_flow_kw(const struct tabulator *tabulator, double condition, double load, double edge,
                               int flow)
{
    const struct flow_model *model = tabulator->model;
    const struct sample_set *set = tabulator->set;

    double edge_kw = model_flow_kw(model, set, condition, edge, flow);
    double datasheet_edge_kw = datasheet_flow_kw(set->log, condition, edge, flow);
    double continued_kw = model_flow_kw(model, set, condition, load, flow);
    if (datasheet_edge_kw == 0)
        return continued_kw;

    double scaled_kw = datasheet_flow_kw(set->log, condition, load, flow) * edge_kw / datasheet_edge_kw;
    if (!model->is_convex)
        return scaled_kw;
    if (log_consumes(set->log, flow))
        return clamp(continued_kw, scaled_kw, (1 + MAX_CONVEXITY_SHARE) * scaled_kw);
    return clamp(continued_kw, (1 - MAX_CONVEXITY_SHARE) * scaled_kw, scaled_kw);
}

static double flow_kw(const struct tabulator *tabulator, double condition, double load, int flow)
{
    const struct sample_set *set = tabulator->set;
    if (flow == CURVE_MAIN_FLOW)
        return datasheet_output_kw(set->log, condition, load);
    if (!log_fits(set->log, flow))
        return datasheet_flow_kw(set->log, condition, load, flow);

    double edge = clamp(load, tabulator->modelled.low, tabulator->modelled.high);
    if (edge == load)
        return model_flow_kw(tabulator->model, set, condition, load, flow);
    return extended_flow_kw(tabulator, condition, load, edge, flow);
}

/* Whether a straight line from one load to another is close enough at all the loads between them. */
static bool is_straight(const struct tabulator *tabulator, int from, int to)
{
    const double *loads = tabulator->loads;

    for (int table = 0; table < tabulator->condition_count; table++) {
        double condition = tabulator->conditions[table];

        for (int flow = 0; flow < log_datasheet(tabulator->set->log)->flow_count; flow++) {
            double from_kw = flow_kw(tabulator, condition, loads[from], flow);
            double slope_kw =
                (flow_kw(tabulator, condition, loads[to], flow) - from_kw) / (loads[to] - loads[from]);
            double tolerance_kw = POINT_TOLERANCE * flow_kw(tabulator, condition, 1, flow);

            for (int i = from + 1; i < to; i++) {
                double line_kw = from_kw + slope_kw * (loads[i] - loads[from]);
                if (fabs(line_kw - flow_kw(tabulator, condition, loads[i], flow)) > tolerance_kw)
                    return false;
            }
        }
    }
    return true;
}

static void drop_needless_loads(struct tabulator *tabulator)
{
    bool is_needed[MAX_LOADS] = {0};
    int last_needed = 0;

    for (int i = 0; i < tabulator->load_count; i++) {
        is_needed[i] = i == 0 || i + 1 == tabulator->load_count || !is_straight(tabulator, last_needed, i + 1);
        if (is_needed[i])
            last_needed = i;
    }

    int count = 0;
    for (int i = 0; i < tabulator->load_count; i++) {
        if (is_needed[i]) {
            tabulator->loads[count] = tabulator->loads[i];
            count++;
        }
    }
    tabulator->load_count = count;
}

/* Rounds in the carrier's own unit, in which the YAML has it. */
static double rounded_kw(const struct tabulator *tabulator, double condition, int point, int flow)
{
    const struct machine_log *log = tabulator->set->log;
    double size_kw = carrier_power_unit(log->site, log_datasheet(log)->carriers[flow]).size;
    double full = flow_kw(tabulator, condition, 1, flow) / size_kw;

    int decimals = significant_decimals(full, FLOW_DIGITS);
    if (flow == CURVE_MAIN_FLOW && (point == 0 || point == tabulator->load_count - 1)) {
        decimals = significant_decimals(full, RATING_DIGITS);
    } else if (flow == CURVE_MAIN_FLOW) {
        double range = full - flow_kw(tabulator, condition, 0, flow) / size_kw;
        decimals = (int)max_i64(decimals, significant_decimals(range, RANGE_DIGITS + 1));
    }

    double scale = pow(10, decimals);
    return round(flow_kw(tabulator, condition, tabulator->loads[point], flow) / size_kw * scale) / scale * size_kw;
}

static void fill_table(const struct tabulator *tabulator, struct curve *curve, int table)
{
    const struct machine_log *log = tabulator->set->log;

    for (int flow = 0; flow < curve->flow_count; flow++) {
        double previous_kw = 0;

        for (int point = 0; point < curve->point_count; point++) {
            double value_kw = rounded_kw(tabulator, tabulator->conditions[table], point, flow);
            if (log_fits(log, flow))
                value_kw = fmax(value_kw, previous_kw);

            curve_point_flows_kw(curve, table, point)[flow] = log_consumes(log, flow) ? -value_kw : value_kw;
            previous_kw = value_kw;
        }
    }
}

struct curve tabulate(const struct flow_model *model, const struct sample_set *set)
{
    struct tabulator tabulator = {.model = model, .set = set, .modelled = set->loads};
    if (model->knot_count == 1 || set->loads.low <= MAX_CONTINUATION)
        tabulator.modelled.low = 0;
    if (model->knot_count == 1 || set->loads.high >= 1 - MAX_CONTINUATION)
        tabulator.modelled.high = 1;

    choose_conditions(&tabulator);
    choose_loads(&tabulator);
    drop_needless_loads(&tabulator);

    struct arena *arena = set->log->arena;
    struct curve curve = *log_datasheet(set->log);
    curve.point_count = tabulator.load_count;
    curve.column_count = tabulator.load_count;
    curve.table_count = tabulator.condition_count;
    curve.table_at = ARENA_COPY(arena, tabulator.conditions, tabulator.condition_count);
    curve.kw = ARENA_ARRAY(arena, double, curve_value_count(&curve));

    for (int table = 0; table < curve.table_count; table++)
        fill_table(&tabulator, &curve, table);
    return curve;
}
