/* A machine's datasheet: its operating points, and where it may run between them.
 *
 * Polynomials, bypasses and post-firing are turned into these tables when the site is read. */
#ifndef RHEMS_CONFIG_CURVE_H
#define RHEMS_CONFIG_CURVE_H

#include "config/profile.h"

enum { CURVE_MAX_POINTS = 128, CURVE_MAX_FLOWS = 8, CURVE_MAX_TABLES = 32, NO_FLOW = -1 };

enum curve_shape {
    /* Straight lines between neighbouring points. One setpoint: the main output. */
    CURVE_LINE,
    /* Rows of points: the main output rises along a row, the second quantity from row to row. Each cell is two
     * triangles, cut between the two corners whose row + column is even. Two setpoints. */
    CURVE_GRID,
    /* The corners of a convex polygon, in order, cut into triangles that fan out from the first. Two setpoints. */
    CURVE_REGION,
};

struct curve {
    enum curve_shape shape;
    int row_count, column_count, point_count; /* point = row x column_count + column */
    int flow_count;
    int carriers[CURVE_MAX_FLOWS]; /* flow 0 is the main output; a carrier may be both produced and consumed */
    int second;                    /* the produced flow that the second setpoint sets, or NO_FLOW */

    /* Points move linearly between tables as the condition changes, and stay put beyond the outer tables. */
    struct profile condition;
    int table_count;
    double *table_at; /* rising */
    double *kw;       /* [table][point][flow]; consumption is negative */

    double linearisation_error_kw[CURVE_MAX_FLOWS]; /* the worst departure from the polynomial, if there was one */
    bool from_polynomial;
};

/* A curve at one condition. */
struct curve_points {
    const struct curve *curve;
    const double *below, *above; /* the two tables around the condition */
    double share_above;
};

struct curve_points curve_at(const struct curve *curve, double condition);
struct curve_points curve_table(const struct curve *curve, int table);

static inline double curve_kw(const struct curve_points *points, int point, int flow)
{
    int at = point * points->curve->flow_count + flow;
    return points->below[at] + points->share_above * (points->above[at] - points->below[at]);
}

/* The least and greatest value of a flow over all points. */
double curve_min_kw(const struct curve_points *points, int flow);
double curve_max_kw(const struct curve_points *points, int flow);

int curve_triangle_count(const struct curve *curve);
void curve_triangle(const struct curve *curve, int index, int corners[3]);

/* Every flow at the allowed operating point nearest to the setpoints, the main output taking precedence.
 * `second_kw` is ignored on a line. */
void curve_flows(const struct curve_points *points, double output_kw, double second_kw,
                 double flows_kw[CURVE_MAX_FLOWS]);

#endif
