#include "tools/fit/output/yaml.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "common/number.h"
#include "config/carrier_units.h"
#include "config/data/column_units.h"
#include "config/yaml/node.h"

enum { INDENT = 2 };

static void write_scalar(FILE *out, const char *text)
{
    double number;
    bool is_plain = isalpha((unsigned char)text[0]) && !node_text_means_null(text);
    for (const char *c = text; *c; c++)
        if (!isalnum((unsigned char)*c) && !strchr("_-/", *c))
            is_plain = false;

    if (is_plain || number_parse(text, &number)) {
        fputs(text, out);
        return;
    }

    fputc('"', out);
    for (const char *c = text; *c; c++) {
        if (iscntrl((unsigned char)*c))
            fprintf(out, "\\x%02x", *c);
        else
            fprintf(out, "%s%c", strchr("\"\\", *c) ? "\\" : "", *c);
    }
    fputc('"', out);
}

static void write_key(FILE *out, int depth, const char *key)
{
    fprintf(out, "%*s", depth * INDENT, "");
    write_scalar(out, key);
    fputc(':', out);
}

/* Opens a map, and returns the depth of its keys. */
static int write_heading(FILE *out, int depth, const char *key)
{
    write_key(out, depth, key);
    fputc('\n', out);
    return depth + 1;
}

static void write_node(FILE *out, const struct node *node)
{
    if (node->kind == NODE_SCALAR) {
        write_scalar(out, node->text);
        return;
    }

    fputc(node->kind == NODE_MAP ? '{' : '[', out);
    for (int i = 0; i < node->count; i++) {
        fputs(i > 0 ? ", " : "", out);
        if (node->kind == NODE_MAP)
            fprintf(out, "%s: ", node->children[i].key);
        write_node(out, &node->children[i]);
    }
    fputc(node->kind == NODE_MAP ? '}' : ']', out);
}

/* The datasheet's `varies_with`, as the site file has it. NULL if there is none. */
static const struct node *written_condition(const struct machine_log *log)
{
    struct diagnostics errors = {0};
    const struct node *root = node_read_file(log->arena, log->site->path, &errors);
    diagnostics_release(&errors);

    const struct node *owner = node_find(node_find(root, "units"), log->unit->name);
    if (log->unit->parts[0].name)
        owner = node_find(node_find(owner, "parts"), log->unit->parts[0].name);
    if (log->mode->name)
        owner = node_find(node_find(owner, "modes"), log->mode->name);
    return node_find(owner, "varies_with");
}

static void write_condition(FILE *out, const struct fit *fit)
{
    const struct node *written = written_condition(fit->log);
    if (written) {
        write_node(out, written);
        return;
    }

    const struct log_temperature *temperature = &fit->log->temperatures[fit->temperature];
    const char *unit = temperature->profile.unit;
    const char *header_unit = column_condition_unit(temperature->profile.column, fit->log->site->currency);
    if (!unit || (header_unit && strcmp(unit, header_unit) == 0)) {
        write_scalar(out, temperature->name);
        return;
    }

    fputs("{column: ", out);
    write_scalar(out, temperature->name);
    fputs(", unit: ", out);
    write_scalar(out, unit);
    fputc('}', out);
}

static void write_flow(FILE *out, const struct fit *fit, const struct curve_points *points, int flow)
{
    struct shown_unit unit = carrier_power_unit(fit->log->site, fit->curve.carriers[flow]);

    write_key(out, 0, log_carrier_name(fit->log, flow));
    if (!is_site_unit(unit)) {
        fputs(" {unit: ", out);
        write_scalar(out, unit.name);
        fputs(", values:", out);
    }

    for (int point = 0; point < fit->curve.point_count; point++)
        fprintf(out, "%s%.10g", point == 0 ? " [" : ", ", fabs(curve_kw(points, point, flow)) / unit.size);
    fputs(is_site_unit(unit) ? "]" : "]}", out);
}

static void write_flows(FILE *out, int depth, const struct fit *fit, int table, bool consumed)
{
    struct curve_points points = curve_table(&fit->curve, table);
    int count = 0;

    for (int flow = 0; flow < fit->curve.flow_count; flow++) {
        if (log_consumes(fit->log, flow) != consumed)
            continue;

        if (count == 0)
            write_key(out, depth, consumed ? "consumes" : "produces");
        fputs(count == 0 ? " {" : ", ", out);
        write_flow(out, fit, &points, flow);
        count++;
    }

    if (count > 0)
        fputs("}\n", out);
}

static void write_curve(FILE *out, int depth, const struct fit *fit)
{
    bool has_tables = fit->curve.table_count > 1;
    if (has_tables) {
        write_key(out, depth, "varies_with");
        fputc(' ', out);
        write_condition(out, fit);
        fputc('\n', out);
        depth = write_heading(out, depth, "tables") + 1;
    }

    for (int table = 0; table < fit->curve.table_count; table++) {
        if (has_tables)
            fprintf(out, "%*s- at: %.10g\n", (depth - 1) * INDENT, "", fit->curve.table_at[table]);
        write_flows(out, depth, fit, table, false);
        write_flows(out, depth, fit, table, true);
    }
}

const char *fit_yaml(const struct fit *fit)
{
    const struct machine_log *log = fit->log;
    char *text = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&text, &size);
    if (!out)
        abort();

    int depth = write_heading(out, write_heading(out, 0, "units"), log->unit->name);
    if (log->unit->parts[0].name)
        depth = write_heading(out, write_heading(out, depth, "parts"), log->unit->parts[0].name);
    if (log->mode->name)
        depth = write_heading(out, write_heading(out, depth, "modes"), log->mode->name);
    write_curve(out, depth, fit);
    fclose(out);

    const char *yaml = arena_printf(log->arena, "%s", text);
    free(text);
    return yaml;
}
