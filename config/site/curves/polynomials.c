/* Curves given as polynomials in the load x and the condition c, sampled into tables. */
#include "config/site/reader.h"

enum { MAX_TERMS = 6, SAMPLES_AN_INTERVAL = 16 };

/* scale x sum of terms[i][j] x^i c^j */
struct polynomial {
    double scale, terms[MAX_TERMS][MAX_TERMS];
};

struct polynomial_curve {
    double from[MAX_TERMS], to[MAX_TERMS]; /* the range of x, as polynomials in c */
    struct polynomial flows[CURVE_MAX_FLOWS];
};

static double power_series(const double *terms, double value)
{
    double sum = 0;
    for (int i = MAX_TERMS - 1; i >= 0; i--)
        sum = sum * value + terms[i];
    return sum;
}

/* Every flow at a share of the way from least to full load. */
static void evaluate(const struct polynomial_curve *formulas, int flow_count, double share, double condition,
                     double *flows_kw)
{
    double x =
        (1 - share) * power_series(formulas->from, condition) + share * power_series(formulas->to, condition);
    for (int flow = 0; flow < flow_count; flow++) {
        double in_x[MAX_TERMS];
        for (int i = 0; i < MAX_TERMS; i++)
            in_x[i] = power_series(formulas->flows[flow].terms[i], condition);
        flows_kw[flow] = formulas->flows[flow].scale * power_series(in_x, x);
    }
}

static void read_terms(struct site_reader *reader, const struct node *node, const struct curve *curve,
                       double *terms)
{
    struct items items = read_list(reader->source, node, MAX_TERMS);
    if (items.count > 1 && !curve->condition.given)
        NODE_ERROR(reader->source, node, "%s: terms in a condition need varies_with", node->key);
    for (int i = 0; i < items.count; i++)
        terms[i] = read_number(reader->source, &items.at[i], ANY_NUMBER, 0);
}

static void read_formula(struct site_reader *reader, const struct node *node, const struct curve *curve, int sign,
                         struct polynomial *formula)
{
    struct fields fields = fields_open(reader->source, node);
    formula->scale = sign * read_number(reader->source, fields_get(&fields, "scale"), POSITIVE, 1);
    struct items powers = read_list(reader->source, fields_require(&fields, "terms"), MAX_TERMS);
    for (int i = 0; i < powers.count; i++)
        read_terms(reader, &powers.at[i], curve, formula->terms[i]);
    fields_close(&fields);
}

static void read_conditions(struct site_reader *reader, const struct node *node, struct curve *curve)
{
    struct items items = read_list(reader->source, node, CURVE_MAX_TABLES);
    curve->table_count = items.count ? items.count : 1;
    curve->table_at = ARENA_ARRAY(&reader->site->arena, double, curve->table_count);
    for (int i = 0; i < items.count; i++) {
        curve->table_at[i] = read_number(reader->source, &items.at[i], ANY_NUMBER, NAN);
        if (i && curve->table_at[i] <= curve->table_at[i - 1])
            NODE_ERROR(reader->source, &items.at[i], "at: the values must rise");
    }
}

static bool sample(struct site_reader *reader, const struct node *node, const struct polynomial_curve *formulas,
                   struct curve *curve, const int *signs)
{
    curve->kw =
        ARENA_ARRAY(&reader->site->arena, double, curve->table_count * curve->point_count * curve->flow_count);
    double *flows_kw = curve->kw;
    for (int table = 0; table < curve->table_count; table++)
        for (int point = 0; point < curve->point_count; point++, flows_kw += curve->flow_count) {
            evaluate(formulas, curve->flow_count, point / (curve->point_count - 1.0), curve->table_at[table],
                     flows_kw);
            for (int flow = 0; flow < curve->flow_count; flow++) {
                double kw = signs[flow] * flows_kw[flow];
                if (kw >= 0 && kw <= LARGEST_FIGURE)
                    continue;
                NODE_ERROR(reader->source, node, "polynomial: %s comes to %g kW at point %d and condition %g",
                           reader->site->carriers[curve->carriers[flow]].name, kw, point + 1,
                           curve->table_at[table]);
                return false;
            }
        }
    return true;
}

/* Compares at equal x: at each table, and midway to the next. */
static void measure_error(const struct polynomial_curve *formulas, struct curve *curve)
{
    int samples = SAMPLES_AN_INTERVAL * (curve->point_count - 1);
    for (int half = 0; half < 2 * curve->table_count - 1; half++) {
        double condition = (curve->table_at[half / 2] + curve->table_at[(half + 1) / 2]) / 2;
        struct curve_points points = curve_at(curve, condition);
        for (int i = 0; i < samples; i++) {
            int point = i / SAMPLES_AN_INTERVAL;
            double exact_kw[CURVE_MAX_FLOWS], share = (double)(i % SAMPLES_AN_INTERVAL) / SAMPLES_AN_INTERVAL;
            evaluate(formulas, curve->flow_count, (double)i / samples, condition, exact_kw);
            for (int flow = 0; flow < curve->flow_count; flow++) {
                double line_kw =
                    (1 - share) * curve_kw(&points, point, flow) + share * curve_kw(&points, point + 1, flow);
                curve->linearisation_error_kw[flow] =
                    fmax(curve->linearisation_error_kw[flow], fabs(line_kw - exact_kw[flow]));
            }
        }
    }
}

bool read_polynomial(struct site_reader *reader, const struct node *node, struct curve *curve,
                     int signs[CURVE_MAX_FLOWS])
{
    int errors_before = reader->source->errors->count;
    struct fields fields = fields_open(reader->source, node);
    struct polynomial_curve formulas = {.to = {1}};
    const struct node *values[CURVE_MAX_FLOWS] = {0};
    int intervals = read_integer(reader->source, fields_require(&fields, "intervals"), 1, CURVE_MAX_POINTS - 1, 1);
    curve->from_polynomial = true;
    curve->row_count = 1;
    curve->point_count = curve->column_count = intervals + 1;
    read_terms(reader, fields_require(&fields, "from"), curve, formulas.from);
    read_terms(reader, fields_get(&fields, "to"), curve, formulas.to);
    read_conditions(reader, (curve->condition.given ? fields_require : fields_get)(&fields, "at"), curve);
    bool read = read_flows(reader, &fields, curve, values, signs);
    for (int flow = 0; read && flow < curve->flow_count; flow++)
        read_formula(reader, values[flow], curve, signs[flow], &formulas.flows[flow]);
    fields_close(&fields);
    if (!read || reader->source->errors->count > errors_before || !sample(reader, node, &formulas, curve, signs))
        return false;
    measure_error(&formulas, curve);
    return true;
}
