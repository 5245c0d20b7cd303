/* Curves given as tables of operating points. */
#include <string.h>

#include "config/site/reader.h"

static int find_flow(const struct curve *curve, const int *signs, int carrier, int sign)
{
    for (int flow = 0; flow < curve->flow_count; flow++)
        if (curve->carriers[flow] == carrier && signs[flow] == sign)
            return flow;
    return NO_FLOW;
}

bool read_flows(struct site_reader *reader, struct fields *fields, struct curve *curve,
                const struct node *values[CURVE_MAX_FLOWS], int signs[CURVE_MAX_FLOWS])
{
    const struct source *source = reader->source;
    const struct node *produces = fields_require(fields, "produces");
    struct items outputs = read_entries(source, produces, CURVE_MAX_FLOWS);
    struct items inputs = read_entries(source, fields_get(fields, "consumes"), CURVE_MAX_FLOWS);
    int count = outputs.count + inputs.count, errors_before = source->errors->count;
    if (!produces)
        return false;
    if (!outputs.count || count > CURVE_MAX_FLOWS) {
        NODE_ERROR(source, produces, "produces: a curve has at least one output, and at most %d flows in all",
                   CURVE_MAX_FLOWS);
        return false;
    }
    bool first_table = !curve->flow_count, matches = first_table || count == curve->flow_count;
    for (int i = 0; i < count && matches; i++) {
        const struct node *entry = i < outputs.count ? &outputs.at[i] : &inputs.at[i - outputs.count];
        int carrier = read_carrier_named(reader, entry, entry->key), sign = i < outputs.count ? 1 : -1;
        int flow = first_table ? curve->flow_count++ : find_flow(curve, signs, carrier, sign);
        matches = flow != NO_FLOW && (first_table || source->errors->count == errors_before);
        if (matches) {
            curve->carriers[flow] = carrier;
            signs[flow] = sign;
            values[flow] = entry;
        }
    }
    if (!matches && source->errors->count == errors_before)
        NODE_ERROR(source, produces, "tables: every table must name the same carriers as the first");
    return matches;
}

static bool is_grid(const struct node *values)
{
    return values->kind == NODE_LIST && values->count && values->children[0].kind == NODE_LIST;
}

/* The main output's values set the size that all other lists must have. */
static bool size_curve(struct site_reader *reader, const struct node *values, struct curve *curve)
{
    curve->row_count = is_grid(values) ? values->count : 1;
    curve->column_count = is_grid(values) ? values->children[0].count : values->count;
    if (values->kind != NODE_LIST || !curve->column_count) {
        NODE_ERROR(reader->source, values, "%s: expected a list of kW from least to full load", values->key);
        return false;
    }
    if (curve->row_count > CURVE_MAX_POINTS / curve->column_count) {
        NODE_ERROR(reader->source, values, "%s: more points than the limit of %d", values->key, CURVE_MAX_POINTS);
        return false;
    }
    curve->point_count = curve->row_count * curve->column_count;
    curve->kw =
        ARENA_ARRAY(&reader->site->arena, double, curve->table_count * curve->point_count * curve->flow_count);
    return true;
}

/* In a grid, a flow that is the same in every row may be given once. */
static void read_flow_values(struct site_reader *reader, const struct node *values, int sign, struct curve *curve,
                             double *first_kw)
{
    if (is_grid(values) && values->count != curve->row_count) {
        NODE_ERROR(reader->source, values, "%s: %d rows, but the main output has %d", values->key, values->count,
                   curve->row_count);
        return;
    }
    int errors_before = reader->source->errors->count;
    for (int row = 0; row < curve->row_count && reader->source->errors->count == errors_before; row++) {
        const struct node *list = is_grid(values) ? &values->children[row] : values;
        if (list->kind != NODE_LIST || list->count != curve->column_count) {
            NODE_ERROR(reader->source, list,
                       "%s: a list of %d, but the main output's has %d; they must be of equal length", values->key,
                       list->kind == NODE_LIST ? list->count : 1, curve->column_count);
            return;
        }
        for (int column = 0; column < list->count; column++)
            first_kw[(row * curve->column_count + column) * curve->flow_count] =
                sign * read_number(reader->source, &list->children[column], NOT_NEGATIVE, 0);
    }
}

static bool read_table(struct site_reader *reader, struct fields *fields, int table, struct curve *curve,
                       int *signs)
{
    const struct node *values[CURVE_MAX_FLOWS] = {0};
    if (!read_flows(reader, fields, curve, values, signs) || !values[0])
        return false;
    const struct node *widest = values[0];
    for (int flow = 1; flow < curve->flow_count && !is_grid(widest); flow++)
        if (values[flow] && is_grid(values[flow]))
            widest = values[flow];
    if (!curve->kw && !size_curve(reader, widest, curve))
        return false;
    for (int flow = 0; flow < curve->flow_count && values[flow]; flow++)
        read_flow_values(reader, values[flow], signs[flow], curve,
                         curve->kw + table * curve->point_count * curve->flow_count + flow);
    return true;
}

static bool read_tables(struct site_reader *reader, const struct node *node, struct curve *curve, int *signs)
{
    struct items items = read_list(reader->source, node, CURVE_MAX_TABLES);
    bool read = items.count > 0;
    if (!read)
        NODE_ERROR(reader->source, node, "tables: list from 1 to %d tables", CURVE_MAX_TABLES);
    curve->table_count = items.count;
    curve->table_at = ARENA_ARRAY(&reader->site->arena, double, items.count);
    for (int i = 0; i < items.count && read; i++) {
        struct fields fields = fields_open(reader->source, &items.at[i]);
        curve->table_at[i] = read_number(reader->source, fields_require(&fields, "at"), ANY_NUMBER, NAN);
        if (i && curve->table_at[i] <= curve->table_at[i - 1])
            NODE_ERROR(reader->source, &items.at[i], "tables: 'at' must rise from one table to the next");
        read = read_table(reader, &fields, i, curve, signs);
        fields_close(&fields);
    }
    return read;
}

static bool read_second(struct site_reader *reader, const struct node *node, const struct node *owner,
                        struct curve *curve, const int *signs)
{
    const char *name = read_text(reader->source, node, NULL);
    curve->second = name ? find_flow(curve, signs, read_carrier_named(reader, node, name), 1) : 1;
    if (curve->second > 0 && curve->second < curve->flow_count && signs[curve->second] > 0)
        return true;
    NODE_ERROR(reader->source, node ? node : owner, "%s: a map's second quantity must be another of its outputs",
               owner->key);
    return false;
}

void read_curve(struct site_reader *reader, struct fields *fields, struct curve *curve)
{
    const struct source *source = reader->source;
    int errors_before = source->errors->count, signs[CURVE_MAX_FLOWS] = {0};
    const struct node *tables = fields_get(fields, "tables"), *polynomial = fields_get(fields, "polynomial");
    const struct node *bypass = fields_get(fields, "bypass"), *firing = fields_get(fields, "post_firing");
    const struct node *second = fields_get(fields, "second"), *owner = fields->map;
    bool region = read_flag(source, fields_get(fields, "region"), false);
    *curve = (struct curve){.second = NO_FLOW, .table_count = 1};
    curve->condition = read_profile(reader, fields_get(fields, "varies_with"), ANY_NUMBER, 0);
    bool plain = fields_get(fields, "produces"), consumes = fields_get(fields, "consumes");
    bool read = false;
    if ((plain || consumes) + !!tables + !!polynomial > 1)
        NODE_ERROR(source, owner, "%s: give only one of produces and consumes, tables, or polynomial", owner->key);
    else if (polynomial)
        read = read_polynomial(reader, polynomial, curve, signs);
    else
        read = tables ? read_tables(reader, tables, curve, signs) : read_table(reader, fields, 0, curve, signs);

    if (read && source->errors->count == errors_before) {
        curve->shape = region ? CURVE_REGION : (curve->row_count > 1 ? CURVE_GRID : CURVE_LINE);
        if ((curve->table_count > 1) != curve->condition.given)
            NODE_ERROR(source, owner, "%s: varies_with and tables at several values of it go together", owner->key);
        else if ((curve->row_count > 1) + region + !!bypass + !!firing > 1)
            NODE_ERROR(source, owner, "%s: give only one of a grid, region, bypass or post_firing", owner->key);
        else if (curve->shape != CURVE_LINE)
            read = read_second(reader, second, owner, curve, signs);
        else if (second)
            NODE_ERROR(source, second, "second: only a grid or a region has a second quantity to name");
    }
    read = read && source->errors->count == errors_before && curve_check_shape(reader, owner, curve) &&
           (!bypass || curve_add_bypass(reader, bypass, curve, signs)) &&
           (!firing ||
            (curve_add_post_firing(reader, firing, curve, signs) && curve_check_shape(reader, owner, curve)));
    if (!read)
        curve->table_count = 0;
}
