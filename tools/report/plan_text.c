#include "tools/report/plan_text.h"

#include <math.h>
#include <string.h>

#include "common/units/amount_text.h"
#include "config/carrier_units.h"
#include "tools/report/flows.h"
#include "tools/report/plan_summary.h"

enum { TABLE_WIDTH = 116, TIME_WIDTH = 11, MIN_COLUMN_WIDTH = 7, COLUMN_GAP = 2 };
enum { POWER_DECIMALS = 0, PERCENT_DECIMALS = 1, PRICE_DECIMALS = 4 };

struct column {
    const char *title;
    const double *values; /* by step */
    double scale;
    int decimals;
};

struct schedule_table {
    struct column *columns;
    int column_count;
};

static int column_width(const struct column *column)
{
    int width = (int)strlen(column->title);
    if (width < MIN_COLUMN_WIDTH)
        width = MIN_COLUMN_WIDTH;
    return COLUMN_GAP + width;
}

/* A value that rounds to zero is shown as a dot, so that the others are easier to see. */
static void write_cell(const struct column *column, int t, FILE *out)
{
    double value = column->scale * column->values[t];
    bool rounds_to_zero = fabs(value) < 0.5 * pow(10, -column->decimals);

    if (rounds_to_zero)
        fprintf(out, "%*s", column_width(column), ".");
    else
        fprintf(out, "%*s", column_width(column), grouped_number(value, column->decimals).text);
}

/* How many of the columns fit side by side. The first always does. */
static int columns_that_fit(const struct column *columns, int count)
{
    int width = TIME_WIDTH + column_width(&columns[0]);

    for (int i = 1; i < count; i++) {
        width += column_width(&columns[i]);
        if (width > TABLE_WIDTH)
            return i;
    }
    return count;
}

static void write_columns(const struct problem *problem, const struct column *columns, int count, FILE *out)
{
    fprintf(out, "%*s", TIME_WIDTH, "");
    for (int i = 0; i < count; i++)
        fprintf(out, "%*s", column_width(&columns[i]), columns[i].title);
    fputc('\n', out);

    for (int t = 0; t < problem->step_count; t++) {
        struct time_text start = zone_text(problem->site->calendar.zone, problem->steps[t].start_ms);
        fputs(start.text + strlen("YYYY-"), out);
        for (int i = 0; i < count; i++)
            write_cell(&columns[i], t, out);
        fputc('\n', out);
    }
    fputc('\n', out);
}

/* A table that is too wide for a terminal continues below. */
static void write_table(const struct problem *problem, const struct schedule_table *table, FILE *out)
{
    int first = 0;

    while (first < table->column_count) {
        int count = columns_that_fit(&table->columns[first], table->column_count - first);
        write_columns(problem, &table->columns[first], count, out);
        first += count;
    }
}

static void add_column(struct arena *arena, struct schedule_table *table, const char *title, const double *values,
                       double scale, int decimals)
{
    struct column *column = ARENA_APPEND(arena, table->columns, table->column_count);
    *column = (struct column){.title = title, .values = values, .scale = scale, .decimals = decimals};
}

static void write_carrier(struct arena *arena, const struct plan *plan, int carrier, FILE *out)
{
    const struct site *site = plan->problem->site;
    struct shown_unit power = carrier_power_unit(site, carrier);
    struct shown_unit energy = carrier_energy_unit(site, carrier);
    struct schedule_table table = {0};

    struct flows flows = carrier_flows(arena, plan, carrier);
    for (int i = 0; i < flows.count; i++)
        add_column(arena, &table, flows.items[i].name, flows.items[i].supply_kw, 1 / power.size,
                   amount_decimals(power, POWER_DECIMALS));

    for (int i = 0; i < site->storage_count; i++) {
        if (site->storages[i].carrier != carrier)
            continue;

        const char *title = arena_printf(arena, "%s %%", site->storages[i].name);
        add_column(arena, &table, title, plan->storages[i].soc, 100, PERCENT_DECIMALS);
    }

    if (plan->header.priced) {
        const char *title = "marginal price";
        if (!is_site_unit(energy))
            title = arena_printf(arena, "%s/%s", title, energy.name);
        add_column(arena, &table, title, plan->carriers[carrier].price, energy.size,
                   price_decimals(energy, PRICE_DECIMALS));
    }

    fprintf(out, "%s, %s (supply is positive)\n", site->carriers[carrier].name, power.name);
    write_table(plan->problem, &table, out);
}

/* A running machine that has several modes is marked with the number of its mode. */
static int activity_mark(const struct plan *plan, int machine, int t)
{
    enum machine_activity activity = machine_activity(plan, machine, t);
    if (activity == ACTIVITY_STOPPED)
        return '.';
    if (activity == ACTIVITY_OUT_OF_SERVICE)
        return 'x';

    const struct part *main_part = &site_unit_of(plan->problem->site, machine)->parts[0];
    if (main_part->mode_count > 1)
        return '1' + (int)plan->machines[machine].parts[0].mode[t];
    return '#';
}

static void write_machine(const struct plan *plan, int machine, FILE *out)
{
    const struct site *site = plan->problem->site;
    const struct part *main_part = &site_unit_of(site, machine)->parts[0];

    fprintf(out, "  %-22s ", site->machines[machine].name);
    for (int t = 0; t < plan->problem->step_count; t++)
        fputc(activity_mark(plan, machine, t), out);

    if (main_part->mode_count > 1) {
        for (int mode = 0; mode < main_part->mode_count; mode++)
            fprintf(out, "  %d %s", mode + 1, main_part->modes[mode].name);
    }
    fputc('\n', out);
}

static void write_machines(const struct plan *plan, FILE *out)
{
    int machine_count = plan->problem->site->machine_count;
    if (machine_count == 0)
        return;

    fputs("Machines, one mark a step (# running, . stopped, x out of service)\n", out);
    for (int i = 0; i < machine_count; i++)
        write_machine(plan, i, out);
    fputc('\n', out);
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

    struct text_table changes = plan_changes_table(&arena, plan);
    struct text_table costs = plan_costs_table(&arena, plan);
    table_write_text(&changes, out);
    table_write_text(&costs, out);

    for (int i = 0; i < plan->violation_count; i++)
        fprintf(out, "No plan keeps every rule: %s.\n", rule_violation_text(&arena, plan, &plan->violations[i]));
    fprintf(out, "%s\n", plan_headline(&arena, plan));

    arena_release(&arena);
}
