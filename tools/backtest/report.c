#include "tools/backtest/report.h"

#include <math.h>

#include "common/json.h"
#include "common/number.h"
#include "tools/report/chart.h"
#include "tools/report/html.h"
#include "tools/sim/summary.h"

/* One line of the comparison, as every form of the report has it. */
struct figure {
    const char *group, *name; /* in JSON; `name` may be NULL */
    const char *label;
    double values[CONTENDER_COUNT];
    int decimals;
};

struct comparison {
    struct arena arena;
    const struct backtest *backtest;
    struct figure *figures;
    const char **notes;
    int count, note_count;
};

#define ADD_FIGURE(comparison, group, name, label, decimals, expression)                                           \
    do {                                                                                                           \
        struct figure figure = {(group), (name), (label), {0}, (decimals)};                                        \
        for (int contender = 0; contender < CONTENDER_COUNT; contender++) {                                        \
            const struct outcome *outcome = &(comparison)->backtest->outcomes[contender];                          \
            figure.values[contender] = (expression);                                                               \
        }                                                                                                          \
        *ARENA_APPEND(&(comparison)->arena, (comparison)->figures, (comparison)->count) = figure;                  \
    } while (0)

static void add_figures(struct comparison *all)
{
    const struct site *site = all->backtest->site;
    ADD_FIGURE(all, "cost", NULL, *site->currency ? arena_printf(&all->arena, "Cost, %s", site->currency) : "Cost",
               2, outcome_cost(outcome));
    for (int kind = 0; kind < COST_KIND_COUNT; kind++)
        ADD_FIGURE(all, "costs", cost_kind_names[kind], arena_printf(&all->arena, "  %s", cost_kind_names[kind]), 2,
                   outcome->cost[kind]);
    for (int i = 0; i < site->network_count; i++)
        ADD_FIGURE(all, "peak_kw", site->networks[i].name,
                   arena_printf(&all->arena, "Peak of %s, kW", site->networks[i].name), 1, outcome->peak_kw[i]);
    ADD_FIGURE(all, "co2_kg", NULL, "CO2, kg", 0, outcome->co2_kg);
    for (int i = 0; i < site->unit_count; i++)
        ADD_FIGURE(all, "starts", site->units[i].name,
                   arena_printf(&all->arena, "Starts of %s", site->units[i].name), 0, outcome->starts[i]);
    for (int i = 0; i < site->carrier_count; i++)
        ADD_FIGURE(all, "unserved_kwh", site->carriers[i].name,
                   arena_printf(&all->arena, "Unserved %s, kWh", site->carriers[i].name), 1,
                   outcome->unserved_kwh[i]);
    ADD_FIGURE(all, "plans", NULL, "Plans made", 0, outcome->plans);
}

static void add_note(struct comparison *all, const char *note)
{
    *ARENA_APPEND(&all->arena, all->notes, all->note_count) = note;
}

static void add_notes(struct comparison *all)
{
    enum { VIOLATIONS_LISTED = 10 };
    const struct backtest *backtest = all->backtest;
    const struct zone *zone = backtest->site->calendar.zone;
    for (const struct data_gap *gap = backtest->gaps; gap && gap < backtest->gaps + backtest->gap_count; gap++)
        add_note(all, arena_printf(
                          &all->arena,
                          "The column '%s' lacks %.1f h, first at %s. The same hours of an earlier day stand in.",
                          gap->column->name, hours_of(gap->missing_ms), zone_text(zone, gap->first_ms).text));
    if (backtest->outcomes[CONTENDER_RHEMS].failed_plans)
        add_note(all, arena_printf(&all->arena, "The planner failed %d times.",
                                   backtest->outcomes[CONTENDER_RHEMS].failed_plans));
    for (int contender = 0; contender < CONTENDER_COUNT; contender++) {
        const struct outcome *outcome = &backtest->outcomes[contender];
        for (int i = 0; i < outcome->violation_count && i < VIOLATIONS_LISTED; i++)
            add_note(all, arena_printf(&all->arena, "Violation by %s at %s: %s %s.", contender_names[contender],
                                       zone_text(zone, outcome->violations[i].at_ms).text,
                                       outcome->violations[i].asset, outcome->violations[i].description));
    }
}

static struct comparison compare(const struct backtest *backtest)
{
    struct comparison all = {.backtest = backtest};
    add_figures(&all);
    add_notes(&all);
    return all;
}

/* A line that is zero for all three is left out of tables. */
static bool is_shown(const struct figure *figure)
{
    return fabs(figure->values[0]) + fabs(figure->values[1]) + fabs(figure->values[2]) >=
           pow(10, -figure->decimals) / 2;
}

static bool has_quotas(const struct site *site)
{
    bool any = site->co2.capped;
    for (int i = 0; i < site->network_count; i++)
        any |= site->networks[i].quota_count > 0;
    return any;
}

static const char *headline(struct comparison *all)
{
    const struct backtest *backtest = all->backtest;
    const double *cost = all->figures[0].values;
    double saving = cost[CONTENDER_RULES] - cost[CONTENDER_RHEMS],
           possible = cost[CONTENDER_RULES] - cost[CONTENDER_PERFECT];
    const char *share =
        saving > 0 && possible > 0
            ? arena_printf(&all->arena, ", which is %.0f %% of what hindsight saves", 100 * saving / possible)
            : "";
    return arena_printf(
        &all->arena,
        "rhems costs %.2f %s (%.1f %%) %s than the rules%s. Limits violated: %d by rhems, %d by the rules.%s",
        fabs(saving), backtest->site->currency, 100 * fabs(saving) / fmax(1e-9, fabs(cost[CONTENDER_RULES])),
        saving >= 0 ? "less" : "more", share, backtest->outcomes[CONTENDER_RHEMS].violation_count,
        backtest->outcomes[CONTENDER_RULES].violation_count,
        has_quotas(backtest->site) ? " Quotas and the CO2 cap are not counted there, and the rules ignore them."
                                   : "");
}

static const char *subtitle(struct comparison *all)
{
    const struct site *site = all->backtest->site;
    return arena_printf(&all->arena, "%s to %s (%s), simulated with a %s period and a plan every %s.",
                        zone_text(site->calendar.zone, all->backtest->span.from_ms).text,
                        zone_text(site->calendar.zone, all->backtest->span.to_ms).text, site->timezone,
                        duration_text(site->control.period_ms).text, duration_text(site->control.replan_ms).text);
}

static json_t *violations_json(const struct outcome *outcome)
{
    json_t *list = json_array();
    for (int i = 0; i < outcome->violation_count && i < PLANT_VIOLATIONS_KEPT; i++)
        json_array_append_new(list, violation_json(&outcome->violations[i]));
    return list;
}

json_t *backtest_json(const struct backtest *backtest)
{
    struct comparison all = compare(backtest);
    const struct outcome *rhems = &backtest->outcomes[CONTENDER_RHEMS],
                         *rules = &backtest->outcomes[CONTENDER_RULES];
    json_t *json = json_pack(
        "{ss ss ss si s{so so} si so s[] s{} s{} s{}}", "from", timestamp_text(backtest->span.from_ms).text, "to",
        timestamp_text(backtest->span.to_ms).text, "currency", backtest->site->currency, "violations",
        rhems->violation_count, "violation_list", "rhems", violations_json(rhems), "rules", violations_json(rules),
        "failed_plans", rhems->failed_plans, "bridged_hours", json_rounded(hours_of(rhems->bridged_ms), 3), "gaps",
        "costs", "peak_kw", "starts");
    json_object_set_new(json, "unserved_kwh", json_object());
    for (const struct figure *figure = all.figures; figure < all.figures + all.count; figure++) {
        json_t *values = json_object();
        for (int i = 0; i < CONTENDER_COUNT; i++)
            json_object_set_new(values, contender_names[i], json_rounded(figure->values[i], 3));
        json_object_set_new(figure->name ? json_object_get(json, figure->group) : json,
                            figure->name ? figure->name : figure->group, values);
    }
    for (const struct data_gap *gap = backtest->gaps; gap && gap < backtest->gaps + backtest->gap_count; gap++)
        json_array_append_new(json_object_get(json, "gaps"),
                              json_pack("{ss ss so}", "column", gap->column->name, "first",
                                        timestamp_text(gap->first_ms).text, "hours",
                                        json_rounded(hours_of(gap->missing_ms), 3)));
    arena_release(&all.arena);
    return json;
}

void backtest_write_text(const struct backtest *backtest, FILE *out)
{
    struct comparison all = compare(backtest);
    fprintf(out, "Backtest of %s\n%s\n\n%-32s", backtest->site->name, subtitle(&all), "");
    for (int i = 0; i < CONTENDER_COUNT; i++)
        fprintf(out, " %14s", contender_names[i]);
    for (const struct figure *figure = all.figures; figure < all.figures + all.count; figure++)
        if (figure == all.figures || is_shown(figure))
            fprintf(out, "\n%-32s %14.*f %14.*f %14.*f", figure->label, figure->decimals, figure->values[0] + 0.0,
                    figure->decimals, figure->values[1] + 0.0, figure->decimals, figure->values[2] + 0.0);
    fprintf(out, "\n\n%s\n", headline(&all));
    for (int i = 0; i < all.note_count; i++)
        fprintf(out, "%s\n", all.notes[i]);
    arena_release(&all.arena);
}

static void write_table(const struct comparison *all, FILE *out)
{
    fputs("<section><table><tr><th><th>rhems<th>rules<th>perfect\n", out);
    for (const struct figure *figure = all->figures; figure < all->figures + all->count; figure++) {
        if (figure != all->figures && !is_shown(figure))
            continue;
        html_printf(out, "<tr class='%s'><td>%s",
                    figure == all->figures ? "total" : (*figure->label == ' ' ? "part" : ""), figure->label);
        for (int i = 0; i < CONTENDER_COUNT; i++)
            fprintf(out, "<td>%.*f", figure->decimals, figure->values[i] + 0.0);
    }
    fputs("</table><p class=note><b>rules</b> is the fallback controller: heat-led CHP, merit order, peak shaving "
          "and time-of-use charging. "
          "<b>perfect</b> is the optimiser with every series known in advance.</p></section>\n",
          out);
}

static void write_chart(const struct backtest *backtest, const char *title, const char *note, const char *unit,
                        const struct trace *traces, int count, FILE *out)
{
    html_printf(out, "<section><h2>%s</h2><p class=note>%s</p>\n", title, note);
    chart_write(out, &(struct time_axis){backtest->site->calendar.zone, backtest->slots, backtest->slot_count},
                unit, traces, count);
    fputs("</section>\n", out);
}

static void write_charts(struct comparison *all, FILE *out)
{
    static const int colours[CONTENDER_COUNT] = {0, 11, 1};
    const struct backtest *backtest = all->backtest;
    const struct site *site = backtest->site;
    const struct outcome *outcomes = backtest->outcomes;
    double *saved = ARENA_ARRAY(&all->arena, double, backtest->slot_count);
    for (int slot = 0; slot < backtest->slot_count; slot++)
        saved[slot] = outcomes[CONTENDER_RULES].spent[slot] - outcomes[CONTENDER_RHEMS].spent[slot];
    write_chart(backtest, "Saving so far",
                "What the rules have spent, less what rhems has. Stored energy is not counted here.",
                site->currency, &(struct trace){"saved by rhems", saved, TRACE_LEVEL, 6, 0}, 1, out);
    struct trace traces[CONTENDER_COUNT];
    for (int i = 0; i < site->network_count; i++) {
        for (int contender = 0; contender < CONTENDER_COUNT; contender++)
            traces[CONTENDER_COUNT - 1 - contender] = (struct trace){
                contender_names[contender], outcomes[contender].import_kw[i], TRACE_STEPS, colours[contender], 0};
        write_chart(backtest, site->networks[i].name,
                    arena_printf(&all->arena, "Import: the highest quarter hour of each %s.",
                                 duration_text(backtest->slots[0].end_ms - backtest->slots[0].start_ms).text),
                    "kW", traces, CONTENDER_COUNT, out);
    }
    for (int i = 0; i < site->storage_count; i++) {
        for (int contender = 0; contender < CONTENDER_COUNT; contender++)
            traces[CONTENDER_COUNT - 1 - contender] =
                (struct trace){contender_names[contender], outcomes[contender].soc[i], TRACE_LEVEL,
                               colours[contender], backtest->initial_kwh[i] / site->storages[i].capacity_kwh};
        write_chart(backtest, site->storages[i].name,
                    arena_printf(&all->arena, "A kWh left at the end is valued at %.4f %s.",
                                 backtest->stored_value[i], site->currency),
                    "state of charge", traces, CONTENDER_COUNT, out);
    }
}

void backtest_write_html(const struct backtest *backtest, FILE *out)
{
    struct comparison all = compare(backtest);
    html_begin(out, arena_printf(&all.arena, "Backtest of %s", backtest->site->name));
    html_printf(out, "<p class=note>%s</p><p>%s</p>\n", subtitle(&all), headline(&all));
    for (int i = 0; i < all.note_count; i++)
        html_printf(out, "<p class=warning>%s</p>\n", all.notes[i]);
    write_table(&all, out);
    write_charts(&all, out);
    html_end(out);
    arena_release(&all.arena);
}
