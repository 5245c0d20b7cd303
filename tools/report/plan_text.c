#include "tools/report/plan_text.h"

#include <math.h>
#include <string.h>

#include "tools/report/flows.h"

enum { TABLE_WIDTH = 116, TIME_WIDTH = 11, MIN_COLUMN_WIDTH = 7 };

struct text_column {
    const char *title;
    const double *values;
    double factor;
    int decimals;
};

static int width_of(const struct text_column *column)
{
    int width = (int)strlen(column->title);
    return 2 + (width > MIN_COLUMN_WIDTH ? width : MIN_COLUMN_WIDTH);
}

static void write_cell(const struct text_column *column, int t, FILE *out)
{
    double value = column->factor * column->values[t];
    if (fabs(value) < 0.5 * pow(10, -column->decimals))
        fprintf(out, "%*s", width_of(column), ".");
    else
        fprintf(out, "%*.*f", width_of(column), column->decimals, value);
}

/* A table too wide for a terminal goes on below. */
static void write_table(const struct problem *problem, const struct text_column *columns, int count, FILE *out)
{
    for (int first = 0, end = 0; first < count; first = end) {
        int width = fprintf(out, "%-*s", TIME_WIDTH, "");
        for (; end < count && (end == first || width + width_of(&columns[end]) <= TABLE_WIDTH); end++)
            width += fprintf(out, "%*s", width_of(&columns[end]), columns[end].title);
        for (int t = 0; t < problem->step_count; t++) {
            fprintf(out, "\n%s",
                    zone_text(problem->site->calendar.zone, problem->steps[t].start_ms).text + strlen("2026-"));
            for (int i = first; i < end; i++)
                write_cell(&columns[i], t, out);
        }
        fputs("\n\n", out);
    }
}

static void write_carrier(struct arena *arena, const struct plan *plan, int carrier, FILE *out)
{
    const struct site *site = plan->problem->site;
    struct flows flows = carrier_flows(arena, plan, carrier);
    struct text_column *columns = ARENA_ARRAY(arena, struct text_column, flows.count + site->storage_count + 1);
    int count = 0;
    for (int i = 0; i < flows.count; i++)
        columns[count++] = (struct text_column){flows.items[i].name, flows.items[i].into_kw, 1, 0};
    for (int i = 0; i < site->storage_count; i++)
        if (site->storages[i].carrier == carrier)
            columns[count++] = (struct text_column){arena_printf(arena, "%s %%", site->storages[i].name),
                                                    plan->storages[i].soc, 100, 1};
    if (plan->header.priced)
        columns[count++] = (struct text_column){"marginal price", plan->carriers[carrier].price, 1, 4};
    fprintf(out, "%s, kW (supply is positive)\n", site->carriers[carrier].name);
    write_table(plan->problem, columns, count, out);
}

static char activity_mark(const struct plan *plan, int machine, int t)
{
    const struct part *part = &site_unit_of(plan->problem->site, machine)->parts[0];
    enum machine_activity activity = machine_activity(plan, machine, t);
    if (activity != ACTIVITY_RUNNING)
        return activity == ACTIVITY_STOPPED ? '.' : 'x';
    return part->mode_count > 1 ? (char)('1' + (int)plan->machines[machine].parts[0].mode[t]) : '#';
}

static void write_machines(const struct plan *plan, FILE *out)
{
    const struct site *site = plan->problem->site;
    if (site->machine_count)
        fputs("Machines, one mark a step (# running, . stopped, x out of service)\n", out);
    for (int i = 0; i < site->machine_count; i++) {
        const struct part *part = &site_unit_of(site, i)->parts[0];
        fprintf(out, "  %-22s ", site->machines[i].name);
        for (int t = 0; t < plan->problem->step_count; t++)
            fputc(activity_mark(plan, i, t), out);
        for (int mode = 0; mode < part->mode_count && part->mode_count > 1; mode++)
            fprintf(out, "  %d %s", mode + 1, part->modes[mode].name);
        fputs(i + 1 < site->machine_count ? "\n" : "\n\n", out);
    }
}

static void write_costs(const struct plan *plan, FILE *out)
{
    fprintf(out, "Costs%s%s\n", *plan->problem->site->currency ? ", " : "", plan->problem->site->currency);
    for (int kind = 0; kind < COST_KIND_COUNT; kind++)
        for (int i = 0; i < plan->cost_count; i++)
            if (plan->costs[i].kind == (enum cost_kind)kind)
                fprintf(out, "  %-18s %-22s %12.2f\n", cost_kind_names[kind], plan->costs[i].asset,
                        plan->costs[i].amount);
    fprintf(out, "  %-41s %12.2f\n", "total", plan->cost);
    if (plan->co2_kg > 0)
        fprintf(out, "  %-41s %12.0f\n", "CO2 emitted, kg", plan->co2_kg);
}

void plan_write_text(const struct plan *plan, FILE *out)
{
    const struct problem *problem = plan->problem;
    const struct site *site = problem->site;
    struct arena arena = {0};
    fprintf(out, "Plan for %s: %d steps from %s (%s)\n\n", site->name, problem->step_count,
            zone_text(site->calendar.zone, problem->steps[0].start_ms).text, site->timezone);
    for (int carrier = 0; carrier < site->carrier_count; carrier++)
        write_carrier(&arena, plan, carrier, out);
    write_machines(plan, out);
    write_costs(plan, out);
    fputc('\n', out);
    for (int i = 0; i < plan->concession_count; i++)
        fprintf(out, "No plan keeps every rule: %s.\n", concession_text(&arena, plan, &plan->concessions[i]));
    fprintf(out, "%s\n", plan_headline(&arena, plan));
    arena_release(&arena);
}
