/* Curves with a second degree of freedom: making them from a line, and checking the shape of any curve. */
#include <string.h>

#include "config/site/reader.h"

/* Repeats the line in `row_count` rows, with room for flows added since `old_flow_count`. */
static bool stack_rows(struct site_reader *reader, const struct node *node, struct curve *curve, int row_count,
                       int old_flow_count)
{
    if (curve->column_count < 2 || row_count * curve->column_count > CURVE_MAX_POINTS) {
        NODE_ERROR(reader->source, node, "%s: the curve needs from 2 to %d points", node->key,
                   CURVE_MAX_POINTS / row_count);
        return false;
    }
    const double *line_kw = curve->kw;
    curve->shape = CURVE_GRID;
    curve->row_count = row_count;
    curve->point_count = row_count * curve->column_count;
    curve->kw =
        ARENA_ARRAY(&reader->site->arena, double, curve->table_count * curve->point_count * curve->flow_count);
    for (int table = 0; table < curve->table_count; table++)
        for (int point = 0; point < curve->point_count; point++)
            memcpy(curve->kw + (table * curve->point_count + point) * curve->flow_count,
                   line_kw + (table * curve->column_count + point % curve->column_count) * old_flow_count,
                   (size_t)old_flow_count * sizeof *line_kw);
    return true;
}

/* value = value x factor + added, along one row of every table */
static void adjust_row(struct curve *curve, int row, int flow, double factor, double added_kw)
{
    for (int table = 0; table < curve->table_count; table++)
        for (int column = 0; column < curve->column_count; column++) {
            int point = row * curve->column_count + column;
            double *kw = &curve->kw[(table * curve->point_count + point) * curve->flow_count + flow];
            *kw = *kw * factor + added_kw;
        }
}

bool curve_add_bypass(struct site_reader *reader, const struct node *node, struct curve *curve, const int *signs)
{
    int carrier = read_carrier_named(reader, node, read_text(reader->source, node, ""));
    for (int flow = 1; flow < curve->flow_count; flow++)
        if (curve->carriers[flow] == carrier && signs[flow] > 0)
            curve->second = flow;
    if (curve->second == NO_FLOW) {
        NODE_ERROR(reader->source, node, "bypass: name an output other than the main one");
        return false;
    }
    if (!stack_rows(reader, node, curve, 2, curve->flow_count))
        return false;
    adjust_row(curve, 0, curve->second, 0, 0);
    return true;
}

static int flow_for(struct curve *curve, int *signs, int carrier, int sign)
{
    int flow = 0;
    while (flow < curve->flow_count && (curve->carriers[flow] != carrier || signs[flow] != sign))
        flow++;
    if (flow == CURVE_MAX_FLOWS)
        return NO_FLOW;
    if (flow == curve->flow_count) {
        curve->carriers[curve->flow_count++] = carrier;
        signs[flow] = sign;
    }
    return flow;
}

bool curve_add_post_firing(struct site_reader *reader, const struct node *node, struct curve *curve, int *signs)
{
    struct fields fields = fields_open(reader->source, node);
    struct curve burner = {0};
    const struct node *values[CURVE_MAX_FLOWS] = {0};
    int burner_signs[CURVE_MAX_FLOWS], flows[CURVE_MAX_FLOWS] = {0}, old_flow_count = curve->flow_count;
    bool read = read_flows(reader, &fields, &burner, values, burner_signs) && values[0];
    fields_close(&fields);
    for (int i = 0; read && i < burner.flow_count; i++) {
        flows[i] = flow_for(curve, signs, burner.carriers[i], burner_signs[i]);
        read = flows[i] > 0 && values[i]->kind == NODE_LIST && values[i]->count == values[0]->count &&
               values[i]->count >= 2;
        if (!read)
            NODE_ERROR(
                reader->source, values[i],
                "%s: post_firing takes equal lists of two or more added kW, and leaves the main output alone",
                values[i]->key);
    }
    if (!read || !stack_rows(reader, node, curve, values[0]->count, old_flow_count))
        return false;
    curve->second = flows[0];
    for (int i = 0; i < burner.flow_count; i++)
        for (int row = 0; row < curve->row_count; row++)
            adjust_row(curve, row, flows[i], 1,
                       burner_signs[i] * read_number(reader->source, &values[i]->children[row], NOT_NEGATIVE, 0));
    return true;
}

/* Twice the signed area in the plane of the two setpoints: positive if a, b, c turn anticlockwise. */
static double turn(const struct curve_points *points, int a, int b, int c)
{
    int second = points->curve->second;
    double ax = curve_kw(points, a, 0), ay = curve_kw(points, a, second);
    return (curve_kw(points, b, 0) - ax) * (curve_kw(points, c, second) - ay) -
           (curve_kw(points, c, 0) - ax) * (curve_kw(points, b, second) - ay);
}

static const char *region_fault(const struct curve_points *points)
{
    int count = points->curve->point_count;
    if (count < 3)
        return "a region needs at least three corners";
    double direction = turn(points, 0, 1, 2);
    for (int edge = 0; edge < count; edge++)
        for (int other = 2; other < count; other++)
            if (turn(points, edge, (edge + 1) % count, (edge + other) % count) * direction <= 0)
                return "a region's points must be the corners of a convex shape, in order around it";
    return NULL;
}

static const char *table_fault(const struct curve_points *points)
{
    const struct curve *curve = points->curve;
    if (curve->shape == CURVE_REGION)
        return region_fault(points);
    for (int point = 0; point < curve->point_count; point++) {
        if (point % curve->column_count && curve_kw(points, point, 0) <= curve_kw(points, point - 1, 0))
            return "the main output (the first under 'produces') must rise from point to point";
        if (point >= curve->column_count &&
            curve_kw(points, point, curve->second) < curve_kw(points, point - curve->column_count, curve->second))
            return "the second quantity must not fall from row to row";
    }
    if (curve->shape == CURVE_GRID && curve->column_count < 2)
        return "a grid needs at least two points a row";
    for (int triangle = 0; triangle < curve_triangle_count(curve); triangle++) {
        int corners[3];
        curve_triangle(curve, triangle, corners);
        if (turn(points, corners[0], corners[1], corners[2]) < 0)
            return "the grid folds over itself, so its two setpoints do not name one operating point";
    }
    return NULL;
}

bool curve_check_shape(struct site_reader *reader, const struct node *node, const struct curve *curve)
{
    for (int table = 0; table < curve->table_count; table++) {
        struct curve_points points = curve_table(curve, table);
        const char *fault = table_fault(&points);
        const struct node *produces = node_find(node, "produces");
        if (fault && curve->table_count > 1)
            NODE_ERROR(reader->source, node, "%s: at %g, %s", node->key, curve->table_at[table], fault);
        else if (fault)
            NODE_ERROR(reader->source, produces ? produces->children : node, "%s: %s", node->key, fault);
        if (fault)
            return false;
    }
    return true;
}
