#include "config/curve.h"

#include <math.h>

#include "common/number.h"

/* A place on the straight line between two points. */
struct place {
    int from, to;
    double share;
};

struct curve_points curve_table(const struct curve *curve, int table)
{
    const double *kw = curve->kw + table * curve->point_count * curve->flow_count;
    return (struct curve_points){curve, kw, kw, 0};
}

struct curve_points curve_at(const struct curve *curve, double condition)
{
    int table = 0;
    while (table + 1 < curve->table_count && curve->table_at[table + 1] <= condition)
        table++;
    struct curve_points points = curve_table(curve, table);
    if (table + 1 < curve->table_count && condition > curve->table_at[table]) {
        points.above = curve_table(curve, table + 1).below;
        points.share_above =
            (condition - curve->table_at[table]) / (curve->table_at[table + 1] - curve->table_at[table]);
    }
    return points;
}

double curve_min_kw(const struct curve_points *points, int flow)
{
    double least_kw = INFINITY;
    for (int point = 0; point < points->curve->point_count; point++)
        least_kw = fmin(least_kw, curve_kw(points, point, flow));
    return least_kw;
}

double curve_max_kw(const struct curve_points *points, int flow)
{
    double most_kw = -INFINITY;
    for (int point = 0; point < points->curve->point_count; point++)
        most_kw = fmax(most_kw, curve_kw(points, point, flow));
    return most_kw;
}

int curve_triangle_count(const struct curve *curve)
{
    if (curve->shape == CURVE_REGION)
        return curve->point_count - 2;
    return 2 * (curve->row_count - 1) * (curve->column_count - 1);
}

/* All triangles turn the same way round: anticlockwise, with columns to the right and rows upwards. */
void curve_triangle(const struct curve *curve, int index, int corners[3])
{
    if (curve->shape == CURVE_REGION) {
        corners[0] = 0;
        corners[1] = index + 1;
        corners[2] = index + 2;
        return;
    }
    int row = index / 2 / (curve->column_count - 1), column = index / 2 % (curve->column_count - 1);
    int low_left = row * curve->column_count + column, high_left = low_left + curve->column_count;
    int around[] = {low_left, low_left + 1, high_left + 1, high_left};
    int first = (row + column) % 2 + 2 * (index % 2);
    for (int i = 0; i < 3; i++)
        corners[i] = around[(first + i) % 4];
}

static double place_kw(const struct curve_points *points, struct place place, int flow)
{
    double from_kw = curve_kw(points, place.from, flow);
    return from_kw + place.share * (curve_kw(points, place.to, flow) - from_kw);
}

static struct place place_between(const struct curve_points *points, int from, int to, double output_kw)
{
    double from_kw = curve_kw(points, from, 0), rise_kw = curve_kw(points, to, 0) - from_kw;
    return (struct place){from, to, rise_kw ? clamp((output_kw - from_kw) / rise_kw, 0, 1) : 0};
}

/* Where a triangle's edges reach this output: the places with the least and the most of the second quantity. */
static bool cut_triangle(const struct curve_points *points, int triangle, double output_kw, struct place ends[2])
{
    int corners[3], second = points->curve->second;
    bool reached = false;
    curve_triangle(points->curve, triangle, corners);
    for (int i = 0; i < 3; i++) {
        struct place place = place_between(points, corners[i], corners[(i + 1) % 3], output_kw);
        if (fabs(place_kw(points, place, 0) - output_kw) > 1e-9 * (1 + fabs(output_kw)))
            continue;
        if (!reached || place_kw(points, place, second) < place_kw(points, ends[0], second))
            ends[0] = place;
        if (!reached || place_kw(points, place, second) > place_kw(points, ends[1], second))
            ends[1] = place;
        reached = true;
    }
    return reached;
}

static void surface_flows(const struct curve_points *points, double output_kw, double second_kw, double *flows_kw)
{
    const struct curve *curve = points->curve;
    double nearest_kw = INFINITY;
    for (int triangle = 0; triangle < curve_triangle_count(curve) && nearest_kw > 0; triangle++) {
        struct place ends[2];
        if (!cut_triangle(points, triangle, output_kw, ends))
            continue;
        double low_kw = place_kw(points, ends[0], curve->second),
               high_kw = place_kw(points, ends[1], curve->second);
        double allowed_kw = clamp(second_kw, low_kw, high_kw);
        if (fabs(allowed_kw - second_kw) >= nearest_kw)
            continue;
        nearest_kw = fabs(allowed_kw - second_kw);
        double share = high_kw > low_kw ? (allowed_kw - low_kw) / (high_kw - low_kw) : 0;
        for (int flow = 0; flow < curve->flow_count; flow++)
            flows_kw[flow] =
                (1 - share) * place_kw(points, ends[0], flow) + share * place_kw(points, ends[1], flow);
    }
}

void curve_flows(const struct curve_points *points, double output_kw, double second_kw,
                 double flows_kw[CURVE_MAX_FLOWS])
{
    const struct curve *curve = points->curve;
    if (curve->shape != CURVE_LINE) {
        surface_flows(points, clamp(output_kw, curve_min_kw(points, 0), curve_max_kw(points, 0)),
                      clamp(second_kw, curve_min_kw(points, curve->second), curve_max_kw(points, curve->second)),
                      flows_kw);
        return;
    }
    int last = curve->point_count - 1, from = 0;
    while (from + 1 < last && curve_kw(points, from + 1, 0) < output_kw)
        from++;
    struct place place = place_between(points, from, from < last ? from + 1 : from, output_kw);
    for (int flow = 0; flow < curve->flow_count; flow++)
        flows_kw[flow] = place_kw(points, place, flow);
}
