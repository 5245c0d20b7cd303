#include "tools/report/plan_html.h"

#include <math.h>
#include <string.h>

#include "config/carrier_units.h"
#include "tools/report/amounts.h"
#include "tools/report/chart.h"
#include "tools/report/flows.h"
#include "tools/report/html.h"
#include "tools/report/plan_summary.h"

/* A running machine's cell gets stronger with its load, from this opacity up to 1. */
#define IDLE_OPACITY 0.25
#define OUT_OF_SERVICE_OPACITY 0.85

/* The colours of a machine's modes lie this far apart in the palette, so that they differ from its neighbours'. */
enum { MODE_COLOUR_STRIDE = 5 };

struct page {
    struct arena arena;
    FILE *out;
    const struct plan *plan;
    const struct site *site;
    struct time_axis axis;

    /* The traces for the next chart. */
    struct trace *traces;
    int trace_count;
};

static struct trace *add_trace(struct page *page, const char *name, const double *values, enum trace_style style,
                               int colour)
{
    struct trace *trace = ARENA_APPEND(&page->arena, page->traces, page->trace_count);
    *trace = (struct trace){.name = name, .values = values, .style = style, .colour = colour};
    return trace;
}

/* Draws the traces that were added since the last chart. Without any, there is no section. */
static void write_chart_section(struct page *page, const char *title, const char *note, const char *unit)
{
    if (page->trace_count == 0)
        return;

    html_printf(page->out, "<section><h2>%s</h2><p class=note>%s</p>\n", title, note);
    chart_write(page->out, &page->axis, unit, page->traces, page->trace_count);
    fputs("</section>\n", page->out);

    page->trace_count = 0;
}

/* The loads are drawn together, as one line. */
static void add_demand_trace(struct page *page, const struct flows *flows, struct shown_unit unit)
{
    double *demand = ARENA_ARRAY(&page->arena, double, page->axis.step_count);
    const char *name = NULL;
    int load_count = 0;

    for (int i = 0; i < flows->count; i++) {
        const struct flow *flow = &flows->items[i];
        if (!flow->is_load)
            continue;

        name = flow->name;
        load_count++;
        for (int t = 0; t < page->axis.step_count; t++)
            demand[t] -= flow->supply_kw[t] / unit.size;
    }

    if (load_count > 1)
        name = "all loads";
    if (load_count > 0)
        add_trace(page, name, demand, TRACE_STEPS, COLOUR_INK);
}

static void write_carrier(struct page *page, int carrier)
{
    struct flows flows = carrier_flows(&page->arena, page->plan, carrier);
    struct shown_unit unit = carrier_power_unit(page->site, carrier);

    for (int i = 0; i < flows.count; i++) {
        const struct flow *flow = &flows.items[i];
        if (flow->is_load)
            continue;

        const double *supply = amounts_in(&page->arena, unit, flow->supply_kw, page->axis.step_count);
        add_trace(page, flow->name, supply, TRACE_STACKED, flow->colour);
    }
    add_demand_trace(page, &flows, unit);

    write_chart_section(page, page->site->carriers[carrier].name,
                        "Supply is above the axis; what machines, storages and exports take is below it.",
                        unit.name);
}

static void write_storage_levels(struct page *page)
{
    const struct site *site = page->site;

    for (int i = 0; i < site->storage_count; i++) {
        double *percent = ARENA_ARRAY(&page->arena, double, page->axis.step_count);
        for (int t = 0; t < page->axis.step_count; t++)
            percent[t] = 100 * page->plan->storages[i].soc[t];

        struct trace *trace =
            add_trace(page, site->storages[i].name, percent, TRACE_LEVEL, storage_colour(site, i));
        trace->initial = 100 * page->plan->problem->state.storages[i].soc;
    }

    write_chart_section(page, "Storage levels", "State of charge.", "%");
}

/* A chart of prices has one unit of energy. So this leaves out a price whose carrier is shown in another. */
static void add_price_trace(struct page *page, const char *chart_unit, int carrier, const char *name,
                            const double *prices, int colour)
{
    struct shown_unit unit = carrier_energy_unit(page->site, carrier);

    if (strcmp(unit.name, chart_unit) == 0)
        add_trace(page, name, prices_in(&page->arena, unit, prices, page->axis.step_count), TRACE_STEPS, colour);
}

static const char *price_unit(struct page *page, const char *unit)
{
    return arena_printf(&page->arena, "%s per %s", page->site->currency, unit);
}

static const char *price_title(struct page *page, const char *title, const char *unit)
{
    if (site_shows_only_kw(page->site))
        return title;
    return arena_printf(&page->arena, "%s per %s", title, unit);
}

static void write_network_prices(struct page *page, const char *unit)
{
    const struct site *site = page->site;

    for (int i = 0; i < site->network_count; i++) {
        const struct network *network = &site->networks[i];
        const struct network_data *prices = &page->plan->problem->networks[i];

        const char *buy_name = arena_printf(&page->arena, "%s buy", network->name);
        add_price_trace(page, unit, network->carrier, buy_name, prices->buy, i);

        if (network->sell.given) {
            const char *sell_name = arena_printf(&page->arena, "%s sell", network->name);
            add_price_trace(page, unit, network->carrier, sell_name, prices->sell, site->network_count + i);
        }
    }

    write_chart_section(page, price_title(page, "Prices", unit), "What the networks charge and pay.",
                        price_unit(page, unit));
}

static void write_marginal_prices(struct page *page, const char *unit)
{
    if (!page->plan->header.priced)
        return;

    for (int i = 0; i < page->site->carrier_count; i++)
        add_price_trace(page, unit, i, page->site->carriers[i].name, page->plan->carriers[i].price, i);

    const char *note =
        arena_printf(&page->arena, "What one more %s of demand would cost, with the same machines running.", unit);
    write_chart_section(page, price_title(page, "Marginal prices", unit), note, price_unit(page, unit));
}

static void for_each_energy_unit(struct page *page, void (*write_chart)(struct page *page, const char *unit))
{
    const struct carrier *carriers = page->site->carriers;

    for (int i = 0; i < page->site->carrier_count; i++) {
        int first_user = 0;
        while (strcmp(carriers[first_user].shown.energy, carriers[i].shown.energy) != 0)
            first_user++;

        if (first_user == i)
            write_chart(page, carriers[i].shown.energy);
    }
}

static struct band_cell running_cell(struct page *page, int machine, int t)
{
    const struct part *main_part = &site_unit_of(page->site, machine)->parts[0];
    const struct part_plan *planned = &page->plan->machines[machine].parts[0];
    double output_kw = planned->output_kw[t];
    double rating_kw = fmax(1, part_rating_kw(main_part, false));

    int mode = (int)planned->mode[t];
    const char *mode_name = main_part->modes[mode].name;
    if (!mode_name)
        mode_name = "";

    struct shown_unit unit = carrier_power_unit(page->site, main_part->modes[mode].curve.carriers[0]);
    return (struct band_cell){
        .text =
            arena_printf(&page->arena, "%s %s %s", grouped_amount(unit, output_kw, 0).text, unit.name, mode_name),
        .colour = unit_colour(page->site, page->site->machines[machine].unit) + MODE_COLOUR_STRIDE * mode,
        .opacity = IDLE_OPACITY + (1 - IDLE_OPACITY) * output_kw / rating_kw,
    };
}

static struct band machine_band(struct page *page, int machine)
{
    static const struct band_cell out_of_service = {"out of service", COLOUR_INK, OUT_OF_SERVICE_OPACITY};
    struct band_cell *cells = ARENA_ARRAY(&page->arena, struct band_cell, page->axis.step_count);

    /* The cell of a stopped machine stays empty. */
    for (int t = 0; t < page->axis.step_count; t++) {
        enum machine_activity activity = machine_activity(page->plan, machine, t);
        if (activity == ACTIVITY_RUNNING)
            cells[t] = running_cell(page, machine, t);
        else if (activity == ACTIVITY_OUT_OF_SERVICE)
            cells[t] = out_of_service;
    }

    return (struct band){.name = page->site->machines[machine].name, .cells = cells};
}

static void write_machines(struct page *page)
{
    int machine_count = page->site->machine_count;
    if (machine_count == 0)
        return;

    struct band *bands = ARENA_ARRAY(&page->arena, struct band, machine_count);
    for (int i = 0; i < machine_count; i++)
        bands[i] = machine_band(page, i);

    fputs("<section><h2>Machines</h2><p class=note>A stronger colour is a higher load, another colour another "
          "mode, and black is out of service.</p>\n",
          page->out);
    chart_write_bands(page->out, &page->axis, bands, machine_count);
    fputs("</section>\n", page->out);
}

static void write_introduction(struct page *page)
{
    const struct plan *plan = page->plan;
    const struct time_axis *axis = &page->axis;
    struct time_text from = zone_text(axis->zone, axis->steps[0].start_ms);
    struct time_text to = zone_text(axis->zone, axis->steps[axis->step_count - 1].end_ms);

    html_printf(page->out, "<p class=note>%s to %s, %s.</p>", from.text, to.text, page->site->timezone);
    html_printf(page->out, "<p>%s</p>\n", plan_headline(&page->arena, plan));

    for (int i = 0; i < plan->violation_count; i++) {
        const char *violation = rule_violation_text(&page->arena, plan, &plan->violations[i]);
        html_printf(page->out, "<p class=warning>No plan keeps every rule: %s.</p>\n", violation);
    }
}

void plan_write_html(const struct plan *plan, FILE *out)
{
    const struct problem *problem = plan->problem;
    const struct site *site = problem->site;
    struct page page = {
        .out = out,
        .plan = plan,
        .site = site,
        .axis = {.zone = site->calendar.zone, .steps = problem->steps, .step_count = problem->step_count},
    };

    html_begin(out, arena_printf(&page.arena, "Plan for %s", site->name));
    write_introduction(&page);

    for (int carrier = 0; carrier < site->carrier_count; carrier++)
        write_carrier(&page, carrier);
    write_storage_levels(&page);
    for_each_energy_unit(&page, write_network_prices);
    for_each_energy_unit(&page, write_marginal_prices);
    write_machines(&page);

    struct text_table changes = plan_changes_table(&page.arena, plan);
    struct text_table costs = plan_costs_table(&page.arena, plan);
    table_write_html(&changes, out);
    table_write_html(&costs, out);

    html_end(out);
    arena_release(&page.arena);
}
