#include "tools/report/csv.h"

#include <math.h>
#include <string.h>

#include "tools/report/flows.h"

#define FORMULA_CHARACTERS "=+-@\t\r"
#define CHARACTERS_TO_QUOTE ",;\"\t\r\n"

/* Values are rounded to six decimals, which hides the solver's rounding errors. */
#define ROUNDING_FACTOR 1e6

struct csv_column {
    const char *title;
    const double *values; /* by step */
};

struct sheet {
    struct arena arena;
    struct csv_column *columns;
    int column_count;
};

static bool looks_like_formula(const char *text)
{
    char first = text[strspn(text, " ")];
    return first != '\0' && strchr(FORMULA_CHARACTERS, first) != NULL;
}

void csv_write_text(const char *text, FILE *out)
{
    bool is_formula = looks_like_formula(text);
    if (!is_formula && !strpbrk(text, CHARACTERS_TO_QUOTE)) {
        fputs(text, out);
        return;
    }

    fputc('"', out);
    if (is_formula)
        fputc('\'', out);

    /* A quote inside a field is doubled. */
    for (const char *c = text; *c; c++) {
        if (*c == '"')
            fputc('"', out);
        fputc(*c, out);
    }
    fputc('"', out);
}

static void add_column(struct sheet *sheet, const char *asset, const char *quantity, const double *values)
{
    struct csv_column *column = ARENA_APPEND(&sheet->arena, sheet->columns, sheet->column_count);
    column->title = arena_printf(&sheet->arena, "%s %s", asset, quantity);
    column->values = values;
}

static void add_carrier_columns(struct sheet *sheet, const struct plan *plan, int carrier)
{
    const char *name = plan->problem->site->carriers[carrier].name;
    struct flows flows = carrier_flows(&sheet->arena, plan, carrier);

    for (int i = 0; i < flows.count; i++) {
        const char *quantity = arena_printf(&sheet->arena, "from %s kW", flows.items[i].name);
        add_column(sheet, name, quantity, flows.items[i].supply_kw);
    }

    if (plan->header.priced)
        add_column(sheet, name, "marginal price", plan->carriers[carrier].price);
}

static void add_network_columns(struct sheet *sheet, const struct problem *problem, int index)
{
    const struct network *network = &problem->site->networks[index];

    add_column(sheet, network->name, "buy", problem->networks[index].buy);
    if (network->sell.given)
        add_column(sheet, network->name, "sell", problem->networks[index].sell);
}

static void add_machine_columns(struct sheet *sheet, const struct plan *plan, int index)
{
    const struct unit *unit = site_unit_of(plan->problem->site, index);
    const char *machine_name = plan->problem->site->machines[index].name;

    add_column(sheet, machine_name, "on", plan->machines[index].on);

    for (int i = 0; i < unit->part_count; i++) {
        const struct part *part = &unit->parts[i];
        const struct part_plan *planned = &plan->machines[index].parts[i];
        const char *name = machine_name;
        if (part->name)
            name = arena_printf(&sheet->arena, "%s %s", machine_name, part->name);

        add_column(sheet, name, "output kW", planned->output_kw);
        if (part_has_second(part))
            add_column(sheet, name, "second output kW", planned->second_kw);
        if (part->mode_count > 1)
            add_column(sheet, name, "mode", planned->mode);
    }
}

static void write_heading(const struct sheet *sheet, FILE *out)
{
    fputs("time,hours", out);

    for (int i = 0; i < sheet->column_count; i++) {
        fputc(',', out);
        csv_write_text(sheet->columns[i].title, out);
    }
    fputc('\n', out);
}

static void write_row(const struct sheet *sheet, const struct problem *problem, int t, FILE *out)
{
    fprintf(out, "%s,%.10g", timestamp_text(problem->steps[t].start_ms).text, problem->steps[t].hours);

    for (int i = 0; i < sheet->column_count; i++) {
        double rounded = round(sheet->columns[i].values[t] * ROUNDING_FACTOR) / ROUNDING_FACTOR;
        fprintf(out, ",%.13g", rounded + 0.0); /* Adding zero turns -0 into 0. */
    }
    fputc('\n', out);
}

void plan_write_csv(const struct plan *plan, FILE *out)
{
    const struct problem *problem = plan->problem;
    const struct site *site = problem->site;
    struct sheet sheet = {0};

    for (int i = 0; i < site->carrier_count; i++)
        add_carrier_columns(&sheet, plan, i);
    for (int i = 0; i < site->network_count; i++)
        add_network_columns(&sheet, problem, i);
    for (int i = 0; i < site->storage_count; i++)
        add_column(&sheet, site->storages[i].name, "soc", plan->storages[i].soc);
    for (int i = 0; i < site->machine_count; i++)
        add_machine_columns(&sheet, plan, i);

    write_heading(&sheet, out);
    for (int t = 0; t < problem->step_count; t++)
        write_row(&sheet, problem, t, out);

    arena_release(&sheet.arena);
}
