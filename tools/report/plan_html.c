#include "tools/report/plan_html.h"

#include <math.h>

#include "tools/report/chart.h"
#include "tools/report/flows.h"
#include "tools/report/html.h"

struct page {
    struct arena arena;
    FILE *out;
    const struct plan *plan;
    const struct site *site;
    struct time_axis axis;
    struct trace *traces;
    int trace_count;
};

static void add_trace(struct page *page, struct trace trace)
{
    *ARENA_APPEND(&page->arena, page->traces, page->trace_count) = trace;
}

static void write_section(struct page *page, const char *title, const char *note, const char *unit)
{
    if (!page->trace_count)
        return;
    html_printf(page->out, "<section><h2>%s</h2><p class=note>%s</p>\n", title, note);
    chart_write(page->out, &page->axis, unit, page->traces, page->trace_count);
    fputs("</section>\n", page->out);
    page->trace_count = 0;
}

static void write_carrier(struct page *page, int carrier)
{
    struct flows flows = carrier_flows(&page->arena, page->plan, carrier);
    double *demand_kw = ARENA_ARRAY(&page->arena, double, page->axis.step_count);
    const char *demand_name = NULL;
    for (const struct flow *flow = flows.items; flow && flow < flows.items + flows.count; flow++) {
        if (!flow->is_load) {
            add_trace(page, (struct trace){flow->name, flow->into_kw, TRACE_STACKED, flow->asset, 0});
            continue;
        }
        demand_name = demand_name ? "all loads" : flow->name;
        for (int t = 0; t < page->axis.step_count; t++)
            demand_kw[t] -= flow->into_kw[t];
    }
    if (demand_name)
        add_trace(page, (struct trace){demand_name, demand_kw, TRACE_STEPS, COLOUR_INK, 0});
    write_section(page, page->site->carriers[carrier].name,
                  "Supply is above the axis; what machines, stores and exports take is below it.", "kW");
}

static void write_levels(struct page *page)
{
    const struct site *site = page->site;
    for (int i = 0; i < site->storage_count; i++) {
        double *percent = ARENA_ARRAY(&page->arena, double, page->axis.step_count);
        for (int t = 0; t < page->axis.step_count; t++)
            percent[t] = 100 * page->plan->storages[i].soc[t];
        add_trace(page, (struct trace){site->storages[i].name, percent, TRACE_LEVEL,
                                       site->network_count + site->renewable_count + site->unit_count + i,
                                       100 * page->plan->problem->state.storages[i].soc});
    }
    write_section(page, "Store levels", "State of charge.", "%");
}

static void write_prices(struct page *page)
{
    const struct site *site = page->site;
    const char *unit = arena_printf(&page->arena, "%s per kWh", site->currency);
    for (int i = 0; i < site->network_count; i++) {
        const struct network_data *data = &page->plan->problem->networks[i];
        add_trace(page, (struct trace){arena_printf(&page->arena, "%s buy", site->networks[i].name), data->buy,
                                       TRACE_STEPS, i, 0});
        if (site->networks[i].sell.given)
            add_trace(page, (struct trace){arena_printf(&page->arena, "%s sell", site->networks[i].name),
                                           data->sell, TRACE_STEPS, site->network_count + i, 0});
    }
    write_section(page, "Prices", "What the networks charge and pay.", unit);
    for (int i = 0; i < site->carrier_count && page->plan->header.priced; i++)
        add_trace(page, (struct trace){site->carriers[i].name, page->plan->carriers[i].price, TRACE_STEPS, i, 0});
    write_section(page, "Marginal prices",
                  "What one more kWh of demand would cost, with the same machines running.", unit);
}

static struct band_cell machine_cell(struct page *page, int machine, int t)
{
    const struct part *part = &site_unit_of(page->site, machine)->parts[0];
    const struct part_plan *planned = &page->plan->machines[machine].parts[0];
    enum machine_activity activity = machine_activity(page->plan, machine, t);
    if (activity != ACTIVITY_RUNNING)
        return (struct band_cell){activity == ACTIVITY_MAINTENANCE ? "out of service" : NULL, COLOUR_INK, 0.85};
    int mode = (int)planned->mode[t];
    return (struct band_cell){arena_printf(&page->arena, "%.0f kW %s", planned->output_kw[t],
                                           part->modes[mode].name ? part->modes[mode].name : ""),
                              page->site->network_count + page->site->renewable_count +
                                  page->site->machines[machine].unit + 5 * mode,
                              0.25 + 0.75 * planned->output_kw[t] / fmax(1, part_rating_kw(part, false))};
}

static void write_machines(struct page *page)
{
    if (!page->site->machine_count)
        return;
    struct band *bands = ARENA_ARRAY(&page->arena, struct band, page->site->machine_count);
    for (int i = 0; i < page->site->machine_count; i++) {
        struct band_cell *cells = ARENA_ARRAY(&page->arena, struct band_cell, page->axis.step_count);
        for (int t = 0; t < page->axis.step_count; t++)
            cells[t] = machine_cell(page, i, t);
        bands[i] = (struct band){page->site->machines[i].name, cells};
    }
    fputs("<section><h2>Machines</h2><p class=note>A stronger colour is a higher load, another colour another "
          "mode, and black is out of service.</p>\n",
          page->out);
    chart_write_bands(page->out, &page->axis, bands, page->site->machine_count);
    fputs("</section>\n", page->out);
}

static void write_costs(struct page *page)
{
    const struct plan *plan = page->plan;
    html_printf(page->out, "<section><h2>Costs</h2><table><tr><th>Kind<th>Asset<th>%s\n", page->site->currency);
    for (int kind = 0; kind < COST_KIND_COUNT; kind++)
        for (int i = 0; i < plan->cost_count; i++)
            if (plan->costs[i].kind == (enum cost_kind)kind)
                html_printf(page->out, "<tr><td>%s<td>%s<td>%.2f\n", cost_kind_names[kind], plan->costs[i].asset,
                            plan->costs[i].amount);
    html_printf(page->out, "<tr class=total><td>total<td><td>%.2f</table>\n", plan->cost);
    if (plan->co2_kg > 0)
        html_printf(page->out, "<p class=note>CO2 emitted: %.0f kg.</p>", plan->co2_kg);
    fputs("</section>\n", page->out);
}

void plan_write_html(const struct plan *plan, FILE *out)
{
    const struct problem *problem = plan->problem;
    const struct site *site = problem->site;
    struct page page = {
        .out = out, .plan = plan, .site = site, .axis = {site->calendar.zone, problem->steps, problem->step_count}};
    html_begin(out, arena_printf(&page.arena, "Plan for %s", site->name));
    html_printf(out, "<p class=note>%s to %s, %s.</p><p>%s</p>\n",
                zone_text(site->calendar.zone, problem->steps[0].start_ms).text,
                zone_text(site->calendar.zone, problem->steps[problem->step_count - 1].end_ms).text, site->timezone,
                plan_headline(&page.arena, plan));
    for (int i = 0; i < plan->concession_count; i++)
        html_printf(out, "<p class=warning>No plan keeps every rule: %s.</p>\n",
                    concession_text(&page.arena, plan, &plan->concessions[i]));
    for (int carrier = 0; carrier < site->carrier_count; carrier++)
        write_carrier(&page, carrier);
    write_levels(&page);
    write_prices(&page);
    write_machines(&page);
    write_costs(&page);
    html_end(out);
    arena_release(&page.arena);
}
