#include "config/curve.h"

#include <math.h>

#include "common/number.h"

/* An edge reaches an output if it comes this close, relative to the output. This allows for rounding. */
#define OUTPUT_TOLERANCE 1e-9

/* A position on the straight edge between two operating points. */
struct edge_position {
    int from, to;
    double fraction; /* 0 at `from`, 1 at `to` */
};

/* The part of a triangle that has one given main output. Its ends have the lowest and highest second output. */
struct cross_section {
    struct edge_position low, high;
};

struct curve_points curve_table(const struct curve *curve, int table)
{
    const double *table_kw = curve_point_flows_kw(curve, table, 0);

    return (struct curve_points){.curve = curve, .below = table_kw, .above = table_kw};
}

struct curve_points curve_at(const struct curve *curve, double condition)
{
    const double *table_at = curve->table_at;
    int last_table = curve->table_count - 1;

    int table = 0;
    while (table < last_table && table_at[table + 1] <= condition)
        table++;

    struct curve_points points = curve_table(curve, table);
    if (table < last_table && condition > table_at[table]) {
        points.above = curve_point_flows_kw(curve, table + 1, 0);
        points.share_above = (condition - table_at[table]) / (table_at[table + 1] - table_at[table]);
    }
    return points;
}

double curve_min_kw(const struct curve_points *points, int flow)
{
    double min_kw = INFINITY;

    for (int point = 0; point < points->curve->point_count; point++)
        min_kw = fmin(min_kw, curve_kw(points, point, flow));
    return min_kw;
}

double curve_max_kw(const struct curve_points *points, int flow)
{
    double max_kw = -INFINITY;

    for (int point = 0; point < points->curve->point_count; point++)
        max_kw = fmax(max_kw, curve_kw(points, point, flow));
    return max_kw;
}

int curve_triangle_count(const struct curve *curve)
{
    if (curve->shape == CURVE_REGION)
        return curve->point_count - 2;
    return 2 * (curve->row_count - 1) * (curve->column_count - 1);
}

void curve_triangle(const struct curve *curve, int index, int corners[3])
{
    if (curve->shape == CURVE_REGION) {
        corners[0] = 0;
        corners[1] = index + 1;
        corners[2] = index + 2;
        return;
    }

    int cell = index / 2;
    int cells_per_row = curve->column_count - 1;
    int row = cell / cells_per_row;
    int column = cell % cells_per_row;

    int lower_left = row * curve->column_count + column;
    int upper_left = lower_left + curve->column_count;
    int cell_corners[] = {lower_left, lower_left + 1, upper_left + 1, upper_left};

    /* The cell's two triangles begin at opposite ends of its diagonal. */
    int diagonal_start = (row + column) % 2;
    int first = diagonal_start + 2 * (index % 2);
    for (int i = 0; i < 3; i++)
        corners[i] = cell_corners[(first + i) % 4];
}

static double flow_at_kw(const struct curve_points *points, struct edge_position position, int flow)
{
    double from_kw = curve_kw(points, position.from, flow);
    double to_kw = curve_kw(points, position.to, flow);

    return from_kw + position.fraction * (to_kw - from_kw);
}

/* The position on an edge whose main output is nearest to `output_kw`. */
static struct edge_position nearest_on_edge(const struct curve_points *points, int from, int to, double output_kw)
{
    double from_kw = curve_kw(points, from, CURVE_MAIN_FLOW);
    double rise_kw = curve_kw(points, to, CURVE_MAIN_FLOW) - from_kw;
    struct edge_position position = {.from = from, .to = to};

    if (rise_kw != 0)
        position.fraction = clamp((output_kw - from_kw) / rise_kw, 0, 1);
    return position;
}

/* Returns false if the triangle does not reach this main output. */
static bool cut_triangle(const struct curve_points *points, int triangle, double output_kw,
                         struct cross_section *section)
{
    int second = points->curve->second;
    int corners[3];
    bool reached = false;

    curve_triangle(points->curve, triangle, corners);
    for (int i = 0; i < 3; i++) {
        struct edge_position position = nearest_on_edge(points, corners[i], corners[(i + 1) % 3], output_kw);
        double error_kw = fabs(flow_at_kw(points, position, CURVE_MAIN_FLOW) - output_kw);
        if (error_kw > OUTPUT_TOLERANCE * (1 + fabs(output_kw)))
            continue;

        double second_kw = flow_at_kw(points, position, second);
        if (!reached || second_kw < flow_at_kw(points, section->low, second))
            section->low = position;
        if (!reached || second_kw > flow_at_kw(points, section->high, second))
            section->high = position;
        reached = true;
    }
    return reached;
}

/* Of the triangles that reach the main output, uses the one that comes nearest to the second output. */
static void surface_flows(const struct curve_points *points, double output_kw, double second_kw, double *flows_kw)
{
    const struct curve *curve = points->curve;
    int triangle_count = curve_triangle_count(curve);
    double best_distance_kw = INFINITY;

    for (int triangle = 0; triangle < triangle_count && best_distance_kw > 0; triangle++) {
        struct cross_section section;
        if (!cut_triangle(points, triangle, output_kw, &section))
            continue;

        double low_kw = flow_at_kw(points, section.low, curve->second);
        double high_kw = flow_at_kw(points, section.high, curve->second);
        double feasible_kw = clamp(second_kw, low_kw, high_kw);
        double distance_kw = fabs(feasible_kw - second_kw);
        if (distance_kw >= best_distance_kw)
            continue;
        best_distance_kw = distance_kw;

        double fraction = 0;
        if (high_kw > low_kw)
            fraction = (feasible_kw - low_kw) / (high_kw - low_kw);
        for (int flow = 0; flow < curve->flow_count; flow++) {
            flows_kw[flow] = (1 - fraction) * flow_at_kw(points, section.low, flow) +
                             fraction * flow_at_kw(points, section.high, flow);
        }
    }
}

static void line_flows(const struct curve_points *points, double output_kw, double *flows_kw)
{
    int last = points->curve->point_count - 1;

    int from = 0;
    while (from + 1 < last && curve_kw(points, from + 1, CURVE_MAIN_FLOW) < output_kw)
        from++;

    /* A line may consist of a single point. */
    int to = (int)min_i64(from + 1, last);
    struct edge_position position = nearest_on_edge(points, from, to, output_kw);
    for (int flow = 0; flow < points->curve->flow_count; flow++)
        flows_kw[flow] = flow_at_kw(points, position, flow);
}

static double clamp_to_flow_range(const struct curve_points *points, int flow, double power_kw)
{
    return clamp(power_kw, curve_min_kw(points, flow), curve_max_kw(points, flow));
}

void curve_flows(const struct curve_points *points, double output_kw, double second_kw,
                 double flows_kw[CURVE_MAX_FLOWS])
{
    if (points->curve->shape == CURVE_LINE) {
        line_flows(points, output_kw, flows_kw);
        return;
    }

    output_kw = clamp_to_flow_range(points, CURVE_MAIN_FLOW, output_kw);
    second_kw = clamp_to_flow_range(points, points->curve->second, second_kw);
    surface_flows(points, output_kw, second_kw, flows_kw);
}
