#include "tools/fit/model/selection.h"

#include <string.h>

#include "tools/fit/quantile.h"

/* Rows that cover less than this share of the range of loads cannot show a slope. */
#define MIN_LOAD_COVERAGE 0.15

/* Neighbouring knots have at least this share of the covered loads between them, and this many rows. */
#define MIN_KNOT_SPACING 0.04
enum { MIN_SEGMENT_ROWS = 10 };

/* With fewer rows, a temperature would only explain the noise. */
enum { MIN_TEMPERATURE_ROWS = 60 };

enum { MAX_CHOSEN_KNOTS = 6, CANDIDATE_KNOTS = 7, SEARCH_ITERATIONS = 4 };

/* One unit of complexity must lower the error by this share of itself, and by this share of the flow. With few rows
 * it takes more, because the error is then uncertain. */
#define RELATIVE_PRICE 0.01
#define ABSOLUTE_PRICE 0.0002

/* In those units. A temperature that is not the weather is hard to know ahead. */
enum { KNOT_UNITS = 1, NOT_CONVEX_UNITS = 3, TEMPERATURE_UNITS = 4, NOT_WEATHER_UNITS = 2, BEND_UNITS = 3 };

static int rows_between(const struct sample_set *set, double low, double high)
{
    int count = 0;

    for (int i = 0; i < set->count; i++)
        if (set->samples[i].load > low && set->samples[i].load < high)
            count++;
    return count;
}

static void offer_knot(struct flow_model *model, const struct sample_set *set, double load)
{
    double *knots = model->knots;
    int next = 1;
    while (next + 1 < model->knot_count && knots[next] < load)
        next++;

    double spacing = MIN_KNOT_SPACING * (set->loads.high - set->loads.low);
    if (model->knot_count == MAX_KNOTS || load < knots[next - 1] + spacing || load > knots[next] - spacing)
        return;
    if (rows_between(set, knots[next - 1], load) < MIN_SEGMENT_ROWS ||
        rows_between(set, load, knots[next]) < MIN_SEGMENT_ROWS)
        return;

    memmove(&knots[next + 1], &knots[next], (size_t)(model->knot_count - next) * sizeof *knots);
    knots[next] = load;
    model->knot_count++;
}

/* The candidates are the datasheet's own points if it has few, then quantiles of the loads, then even steps. */
static void place_candidate_knots(struct flow_model *model, const struct sample_set *set)
{
    const struct machine_log *log = set->log;
    model->knots[0] = set->loads.low;
    model->knots[1] = set->loads.high;
    model->knot_count = 2;

    double condition = set->typical_temperatures[0];
    struct curve_points points = curve_at(log_datasheet(log), condition);
    for (int point = 0; point < points.curve->point_count && points.curve->point_count <= MAX_CHOSEN_KNOTS; point++)
        offer_knot(model, set, datasheet_load(log, condition, curve_kw(&points, point, CURVE_MAIN_FLOW)));

    double *loads = ARENA_ARRAY(log->arena, double, set->count);
    for (int i = 0; i < set->count; i++)
        loads[i] = set->samples[i].load;

    for (int i = 1; i <= CANDIDATE_KNOTS; i++)
        offer_knot(model, set, quantile_of(loads, set->count, i / (CANDIDATE_KNOTS + 1.0)));
    for (int i = 1; i < MAX_KNOTS; i++)
        offer_knot(model, set, set->loads.low + (set->loads.high - set->loads.low) * i / MAX_KNOTS);
}

static struct flow_model without_knot(const struct flow_model *model, int knot)
{
    struct flow_model smaller = *model;

    smaller.knot_count--;
    memmove(&smaller.knots[knot], &model->knots[knot + 1], (size_t)(smaller.knot_count - knot) * sizeof(double));
    return smaller;
}

/* Backward elimination. Unlike adding knots one by one, it finds a step, which needs two at once. */
static struct flow_model without_least_useful_knot(const struct flow_model *model, const struct sample_set *set)
{
    int best_knot = 1;
    double best_error = INFINITY;

    for (int knot = 1; knot + 1 < model->knot_count; knot++) {
        struct flow_model smaller = without_knot(model, knot);
        model_train(&smaller, set, NO_FOLD, 1);

        double error = model_error_sum(&smaller, set, NO_FOLD);
        if (error < best_error) {
            best_error = error;
            best_knot = knot;
        }
    }
    return without_knot(model, best_knot);
}

static int complexity(const struct flow_model *model, const struct machine_log *log)
{
    int units = KNOT_UNITS * model->knot_count;
    if (!model->is_convex)
        units += NOT_CONVEX_UNITS;
    if (model->temperature == NO_TEMPERATURE)
        return units;

    units += TEMPERATURE_UNITS;
    if (model->is_bent)
        units += BEND_UNITS;
    if (!log->needs_temperature && !log->temperatures[model->temperature].is_weather)
        units += NOT_WEATHER_UNITS;
    return units;
}

static void consider(struct choice *best, struct flow_model model, const struct sample_set *set)
{
    int flow_count = 0;
    for (int flow = 0; flow < CURVE_MAX_FLOWS; flow++)
        if (log_fits(set->log, flow))
            flow_count++;

    double error = 0;
    for (int fold = 0; fold < FOLD_COUNT; fold++) {
        model_train(&model, set, fold, SEARCH_ITERATIONS);
        error += model_error_sum(&model, set, fold) / (set->count * flow_count);
    }

    double price = error * (RELATIVE_PRICE + 1.0 / set->count) + ABSOLUTE_PRICE;
    double score = error + price * complexity(&model, set->log);
    if (score < best->score)
        *best = (struct choice){model, error, score};
}

static void consider_shapes(struct choice *best, struct flow_model model, const struct sample_set *set)
{
    place_candidate_knots(&model, set);

    for (model.is_convex = false; model.knot_count > 2; model = without_least_useful_knot(&model, set)) {
        if (model.knot_count > MAX_CHOSEN_KNOTS)
            continue;

        struct flow_model convex = model;
        convex.is_convex = true;
        consider(best, convex, set);
        consider(best, model, set);
    }

    model.is_convex = true;
    consider(best, model, set);
}

static bool can_learn_temperature(const struct sample_set *set, int temperature)
{
    struct interval covered = set->temperatures[temperature];

    return set->count >= MIN_TEMPERATURE_ROWS && covered.high > covered.low;
}

struct choice choose_model(const struct sample_set *set, int temperature)
{
    struct flow_model model = {.knot_count = 1, .is_convex = true, .temperature = temperature};
    struct choice best = {model, INFINITY, INFINITY};
    if (temperature != NO_TEMPERATURE && !can_learn_temperature(set, temperature))
        return best;

    consider(&best, model, set);
    if (set->loads.high - set->loads.low >= MIN_LOAD_COVERAGE)
        consider_shapes(&best, model, set);
    if (temperature == NO_TEMPERATURE)
        return best;

    double typical = set->typical_temperatures[temperature];
    struct flow_model bent = best.model;
    bent.is_bent = true;
    if (typical > set->temperatures[temperature].low && typical < set->temperatures[temperature].high)
        consider(&best, bent, set);
    return best;
}
