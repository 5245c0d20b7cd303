#include "tools/report/csv.h"

#include <math.h>
#include <string.h>

#include "tools/report/flows.h"

struct csv_column {
    const char *title;
    const double *values;
};

struct sheet {
    struct arena arena;
    struct csv_column *columns;
    int count;
};

void csv_write_text(const char *text, FILE *out)
{
    char first = text[strspn(text, " ")];
    bool formula = first && strchr("=+-@\t\r", first), quoted = formula || strpbrk(text, ",;\"\t\r\n");
    fprintf(out, "%s%s", quoted ? "\"" : "", formula ? "'" : "");
    for (; *text; text++)
        fprintf(out, *text == '"' ? "%c\"" : "%c", *text);
    fputs(quoted ? "\"" : "", out);
}

static void add_column(struct sheet *sheet, const char *asset, const char *quantity, const double *values)
{
    *ARENA_APPEND(&sheet->arena, sheet->columns, sheet->count) =
        (struct csv_column){arena_printf(&sheet->arena, "%s %s", asset, quantity), values};
}

static void add_machine(struct sheet *sheet, const struct plan *plan, int index)
{
    const struct unit *unit = site_unit_of(plan->problem->site, index);
    const char *machine = plan->problem->site->machines[index].name;
    add_column(sheet, machine, "on", plan->machines[index].on);
    for (int i = 0; i < unit->part_count; i++) {
        const struct part_plan *part = &plan->machines[index].parts[i];
        const char *name =
            unit->parts[i].name ? arena_printf(&sheet->arena, "%s %s", machine, unit->parts[i].name) : machine;
        add_column(sheet, name, "output kW", part->output_kw);
        if (part_has_second(&unit->parts[i]))
            add_column(sheet, name, "second output kW", part->second_kw);
        if (unit->parts[i].mode_count > 1)
            add_column(sheet, name, "mode", part->mode);
    }
}

void plan_write_csv(const struct plan *plan, FILE *out)
{
    const struct problem *problem = plan->problem;
    const struct site *site = problem->site;
    struct sheet sheet = {0};
    for (int carrier = 0; carrier < site->carrier_count; carrier++) {
        const char *name = site->carriers[carrier].name;
        struct flows flows = carrier_flows(&sheet.arena, plan, carrier);
        for (int i = 0; i < flows.count; i++)
            add_column(&sheet, name, arena_printf(&sheet.arena, "from %s kW", flows.items[i].name),
                       flows.items[i].into_kw);
        if (plan->header.priced)
            add_column(&sheet, name, "marginal price", plan->carriers[carrier].price);
    }
    for (int i = 0; i < site->network_count; i++) {
        add_column(&sheet, site->networks[i].name, "buy", problem->networks[i].buy);
        if (site->networks[i].sell.given)
            add_column(&sheet, site->networks[i].name, "sell", problem->networks[i].sell);
    }
    for (int i = 0; i < site->storage_count; i++)
        add_column(&sheet, site->storages[i].name, "soc", plan->storages[i].soc);
    for (int i = 0; i < site->machine_count; i++)
        add_machine(&sheet, plan, i);

    fputs("time,hours", out);
    for (int i = 0; i < sheet.count; i++) {
        fputc(',', out);
        csv_write_text(sheet.columns[i].title, out);
    }
    for (int t = 0; t < problem->step_count; t++) {
        fprintf(out, "\n%s,%.10g", timestamp_text(problem->steps[t].start_ms).text, problem->steps[t].hours);
        for (int i = 0; i < sheet.count; i++)
            fprintf(out, ",%.13g", round(sheet.columns[i].values[t] * 1e6) / 1e6 + 0.0);
    }
    fputc('\n', out);
    arena_release(&sheet.arena);
}
