#include "tools/fit/model/model.h"

#include <string.h>

#include "common/number.h"

/* The weight of a prior, in rows. The shape's only settles what no row decides. A level needs some evidence,
 * because a period that ran at other loads could explain any shape. */
#define SHAPE_PRIOR_ROWS 1e-3
#define LEVEL_PRIOR_ROWS 1.0

/* Huber's loss turns from square to linear at the mean absolute residual, or at this share of the mean flow. */
#define MIN_HUBER_THRESHOLD 1e-4

/* The temperature may change a flow to no less than this share of its typical value. */
#define MIN_TEMPERATURE_FACTOR 0.4

/* Where the datasheet's flow rises by a factor, the model's rises by at least this power of it. A level stretch
 * would offer the planner output for nothing. */
#define MIN_RISE_EXPONENT 0.2

/* The terms are: one for each knot, then the temperature's, and then one for each period but the latest. */
static int temperature_term_count(const struct flow_model *model)
{
    if (model->temperature == NO_TEMPERATURE)
        return 0;

    int side_count = model->is_bent ? 2 : 1;
    return model->knot_count == 1 ? side_count : 2 * side_count;
}

static int curve_term_count(const struct flow_model *model)
{
    return model->knot_count + temperature_term_count(model);
}

static void set_temperature_terms(const struct flow_model *model, const struct sample_set *set, double temperature,
                                  double load, double *terms)
{
    struct interval covered = set->temperatures[model->temperature];
    double excess = clamp(temperature, covered.low, covered.high) - set->typical_temperatures[model->temperature];
    excess /= covered.high - covered.low;

    int side = model->is_bent && excess > 0 ? 1 : 0;
    if (model->knot_count == 1) {
        terms[side] = excess;
        return;
    }

    double share = (load - model->knots[0]) / (model->knots[model->knot_count - 1] - model->knots[0]);
    terms[2 * side] = excess * (1 - share);
    terms[2 * side + 1] = excess * share;
}

static void set_curve_terms(const struct flow_model *model, const struct sample_set *set, double temperature,
                            double load, double terms[MAX_TERMS])
{
    memset(terms, 0, MAX_TERMS * sizeof *terms);
    if (model->temperature != NO_TEMPERATURE)
        set_temperature_terms(model, set, temperature, load, &terms[model->knot_count]);

    if (model->knot_count == 1) {
        terms[0] = 1;
        return;
    }

    int knot = 0;
    while (knot + 2 < model->knot_count && model->knots[knot + 1] < load)
        knot++;

    double share = (load - model->knots[knot]) / (model->knots[knot + 1] - model->knots[knot]);
    terms[knot] = 1 - share;
    terms[knot + 1] = share;
}

static void set_sample_terms(const struct flow_model *model, const struct sample_set *set,
                             const struct sample *sample, int flow, double terms[MAX_TERMS])
{
    double temperature = model->temperature == NO_TEMPERATURE ? 0 : sample->row->temperatures[model->temperature];
    double factor = model->knot_count == 1 ? sample->datasheet_flows[flow] : sample->condition_factors[flow];
    int count = curve_term_count(model);

    set_curve_terms(model, set, temperature, sample->load, terms);
    for (int i = 0; i < count; i++)
        terms[i] *= factor;
    if (sample->period > 0)
        terms[count + sample->period - 1] = sample->datasheet_flows[flow];
}

/* The value of the first terms must be at least this share of the value of the second. */
static void require_at_least(struct inequalities *inequalities, const double *first, double share,
                             const double *second)
{
    for (int i = 0; i < MAX_TERMS; i++)
        inequalities->rows[inequalities->count][i] = first[i] - share * second[i];
    inequalities->count++;
}

static double min_rise_factor(const struct flow_model *model, const struct sample_set *set, int flow, int knot)
{
    if (knot == 0)
        return 1;

    double before_kw = datasheet_flow_kw(set->log, set->typical_temperatures[0], model->knots[knot - 1], flow);
    double after_kw = datasheet_flow_kw(set->log, set->typical_temperatures[0], model->knots[knot], flow);
    return before_kw > 0 ? pow(fmax(1, after_kw / before_kw), MIN_RISE_EXPONENT) : 1;
}

static void require_sensible_at(const struct flow_model *model, const struct sample_set *set, int flow,
                                double temperature, struct inequalities *inequalities)
{
    double previous[MAX_TERMS] = {0};

    for (int knot = 0; knot < model->knot_count; knot++) {
        double terms[MAX_TERMS];
        set_curve_terms(model, set, temperature, model->knots[knot], terms);
        require_at_least(inequalities, terms, min_rise_factor(model, set, flow, knot), previous);
        memcpy(previous, terms, sizeof terms);

        double typical[MAX_TERMS] = {0};
        typical[knot] = 1;
        if (knot == 0 || knot == model->knot_count - 1)
            require_at_least(inequalities, terms, MIN_TEMPERATURE_FACTOR, typical);
    }
}

/* The temperature's terms are linear in the load, so they take no part in this. */
static void require_convex(const struct flow_model *model, double sign, struct inequalities *inequalities)
{
    for (int knot = 1; knot + 1 < model->knot_count; knot++) {
        const double *knots = &model->knots[knot];
        double share = (knots[0] - knots[-1]) / (knots[1] - knots[-1]);
        double *row = inequalities->rows[inequalities->count];

        row[knot - 1] = sign * (1 - share);
        row[knot] = -sign;
        row[knot + 1] = sign * share;
        inequalities->count++;
    }
}

static void set_inequalities(const struct flow_model *model, const struct sample_set *set, int flow,
                             struct inequalities *inequalities)
{
    if (model->is_convex)
        require_convex(model, log_consumes(set->log, flow) ? 1 : -1, inequalities);

    if (model->temperature == NO_TEMPERATURE) {
        require_sensible_at(model, set, flow, 0, inequalities);
        return;
    }

    require_sensible_at(model, set, flow, set->temperatures[model->temperature].low, inequalities);
    require_sensible_at(model, set, flow, set->temperatures[model->temperature].high, inequalities);
    if (model->is_bent)
        require_sensible_at(model, set, flow, set->typical_temperatures[model->temperature], inequalities);
}

static void add_priors(const struct flow_model *model, const struct sample_set *set, int flow,
                       struct least_squares *problem)
{
    for (int term = 0; term < problem->term_count; term++) {
        double value = 0;
        if (model->knot_count == 1 && term == 0)
            value = 1;
        else if (term < model->knot_count)
            value = datasheet_flow_kw(set->log, set->typical_temperatures[0], model->knots[term], flow) /
                    set->mean_kw[flow];

        least_squares_add_prior(problem, term, value,
                                term < curve_term_count(model) ? SHAPE_PRIOR_ROWS : LEVEL_PRIOR_ROWS);
    }
}

/* Iteratively reweighted least squares. The first iteration weighs all rows alike. */
static void train_flow(struct flow_model *model, const struct sample_set *set, int flow, int left_out_fold,
                       int iteration_count)
{
    double *coefficients = model->coefficients[flow];
    struct inequalities inequalities = {0};
    set_inequalities(model, set, flow, &inequalities);

    double threshold = INFINITY;
    for (int iteration = 0; iteration < iteration_count; iteration++) {
        struct least_squares problem = {.term_count = curve_term_count(model) + set->period_count - 1};
        double residual_sum = 0;
        int count = 0;

        for (int i = 0; i < set->count; i++) {
            const struct sample *sample = &set->samples[i];
            if (sample->fold == left_out_fold)
                continue;

            double terms[MAX_TERMS];
            set_sample_terms(model, set, sample, flow, terms);
            double residual = fabs(sample->flows[flow] - terms_times(terms, coefficients, problem.term_count));
            least_squares_add_row(&problem, terms, sample->flows[flow],
                                  residual > threshold ? threshold / residual : 1);
            residual_sum += residual;
            count++;
        }

        add_priors(model, set, flow, &problem);
        least_squares_solve(&problem, &inequalities, coefficients);
        if (iteration > 0)
            threshold = fmax(residual_sum / count, MIN_HUBER_THRESHOLD);
    }
}

void model_train(struct flow_model *model, const struct sample_set *set, int left_out_fold, int iteration_count)
{
    memset(model->coefficients, 0, sizeof model->coefficients);

    for (int flow = 0; flow < CURVE_MAX_FLOWS; flow++)
        if (set->mean_kw[flow] > 0)
            train_flow(model, set, flow, left_out_fold, iteration_count);
}

double model_error_sum(const struct flow_model *model, const struct sample_set *set, int fold)
{
    int term_count = curve_term_count(model) + set->period_count - 1;
    double sum = 0;

    for (int flow = 0; flow < CURVE_MAX_FLOWS; flow++) {
        for (int i = 0; i < set->count && set->mean_kw[flow] > 0; i++) {
            const struct sample *sample = &set->samples[i];
            if (fold != NO_FOLD && sample->fold != fold)
                continue;

            double terms[MAX_TERMS];
            set_sample_terms(model, set, sample, flow, terms);
            sum += fabs(sample->flows[flow] - terms_times(terms, model->coefficients[flow], term_count));
        }
    }
    return sum;
}

double model_flow_kw(const struct flow_model *model, const struct sample_set *set, double temperature, double load,
                     int flow)
{
    double terms[MAX_TERMS];
    set_curve_terms(model, set, temperature, load, terms);
    double value = fmax(0, terms_times(terms, model->coefficients[flow], curve_term_count(model)));

    if (model->knot_count == 1)
        return value * datasheet_flow_kw(set->log, temperature, load, flow);
    return value * condition_factor(set, temperature, flow) * set->mean_kw[flow];
}
