#include "tools/backtest/report_html.h"

#include "config/carrier_units.h"
#include "tools/backtest/comparison.h"
#include "tools/report/amounts.h"
#include "tools/report/chart.h"
#include "tools/report/html.h"

enum { PRICE_DECIMALS = 4 };

/* These are places in the charts' palette. */
enum { SAVING_COLOUR = 6 };
static const int strategy_colours[STRATEGY_COUNT] = {
    [STRATEGY_RHEMS] = 0, [STRATEGY_RULES] = 11, [STRATEGY_PERFECT] = 1};

/* Later traces cover earlier ones, so the controller's is drawn last. */
static const enum strategy drawing_order[STRATEGY_COUNT] = {STRATEGY_PERFECT, STRATEGY_RULES, STRATEGY_RHEMS};

static const char *const row_classes[] = {[ROW_TOTAL_COST] = "total", [ROW_PART] = "part", [ROW_OTHER] = ""};

struct chart_section {
    const char *title;
    const char *note;
    const char *unit;
    struct trace traces[STRATEGY_COUNT];
    int trace_count;
};

static void write_table(const struct comparison *comparison, FILE *out)
{
    fputs("<section><table><tr><th><th>rhems<th>rules<th>perfect\n", out);

    for (int i = 0; i < comparison->row_count; i++) {
        const struct comparison_row *row = &comparison->rows[i];
        if (!comparison_row_is_shown(row))
            continue;

        html_printf(out, "<tr class='%s'><td>%s", row_classes[row->kind], row->label);
        for (int s = 0; s < STRATEGY_COUNT; s++)
            fprintf(out, "<td>%s", grouped_number(row->values[s] / row->unit_size, row->decimals).text);
    }

    fputs("</table><p class=note><b>rules</b> is the fallback controller, which makes no plans. "
          "<b>perfect</b> is the best schedule found with every series known in advance. "
          "<b>Penalties</b> are the site file's prices for unserved load and missing reserve. Nobody bills them."
          "</p></section>\n",
          out);
}

static void write_chart_section(const struct backtest *backtest, const struct chart_section *section, FILE *out)
{
    struct time_axis axis = {backtest->site->calendar.zone, backtest->timeline.slots,
                             backtest->timeline.slot_count};

    html_printf(out, "<section><h2>%s</h2><p class=note>%s</p>\n", section->title, section->note);
    chart_write(out, &axis, section->unit, section->traces, section->trace_count);
    fputs("</section>\n", out);
}

static struct chart_section saving_chart(struct arena *arena, const struct backtest *backtest)
{
    const double *rules_money = backtest->outcomes[STRATEGY_RULES].cumulative_money;
    const double *rhems_money = backtest->outcomes[STRATEGY_RHEMS].cumulative_money;

    double *saving = ARENA_ARRAY(arena, double, backtest->timeline.slot_count);
    for (int slot = 0; slot < backtest->timeline.slot_count; slot++)
        saving[slot] = rules_money[slot] - rhems_money[slot];

    return (struct chart_section){
        .title = "Money saved so far",
        .note = "What the rules have spent, less what rhems has. Penalties and stored energy are not counted here.",
        .unit = backtest->site->currency,
        .traces = {{.name = "saved by rhems", .values = saving, .style = TRACE_LEVEL, .colour = SAVING_COLOUR}},
        .trace_count = 1,
    };
}

static struct chart_section import_chart(struct arena *arena, const struct backtest *backtest, int network)
{
    struct time_text slot_length = duration_text(backtest->timeline.slot_ms);
    struct shown_unit unit = carrier_power_unit(backtest->site, backtest->site->networks[network].carrier);

    const char *note = "Import: the mean of each quarter hour.";
    if (backtest->timeline.slot_ms > 15 * MINUTE_MS)
        note = arena_printf(arena, "Import: the highest quarter hour of each %s.", slot_length.text);

    struct chart_section section = {
        .title = backtest->site->networks[network].name,
        .note = note,
        .unit = unit.name,
        .trace_count = STRATEGY_COUNT,
    };

    for (int i = 0; i < STRATEGY_COUNT; i++) {
        enum strategy strategy = drawing_order[i];
        section.traces[i] = (struct trace){
            .name = strategy_names[strategy],
            .values = amounts_in(arena, unit, backtest->outcomes[strategy].import_kw[network],
                                 backtest->timeline.slot_count),
            .style = TRACE_STEPS,
            .colour = strategy_colours[strategy],
        };
    }
    return section;
}

static struct chart_section storage_chart(struct arena *arena, const struct backtest *backtest, int storage)
{
    const struct site *site = backtest->site;
    const struct storage_valuation *valuation = backtest->valuation;
    const struct shown_unit percent = {"%", 0.01};
    struct shown_unit unit = carrier_energy_unit(site, site->storages[storage].carrier);
    struct chart_section section = {
        .title = site->storages[storage].name,
        .note = arena_printf(arena, "A %s left at the end is valued at %.*f %s.", unit.name,
                             price_decimals(unit, PRICE_DECIMALS), valuation->value_per_kwh[storage] * unit.size,
                             site->currency),
        .unit = "state of charge, %",
        .trace_count = STRATEGY_COUNT,
    };

    for (int i = 0; i < STRATEGY_COUNT; i++) {
        enum strategy strategy = drawing_order[i];
        section.traces[i] = (struct trace){
            .name = strategy_names[strategy],
            .values = amounts_in(arena, percent, backtest->outcomes[strategy].soc[storage],
                                 backtest->timeline.slot_count),
            .style = TRACE_LEVEL,
            .colour = strategy_colours[strategy],
            .initial = 100 * valuation->initial_kwh[storage] / site->storages[storage].capacity_kwh,
        };
    }
    return section;
}

static void write_charts(struct arena *arena, const struct backtest *backtest, FILE *out)
{
    struct chart_section section = saving_chart(arena, backtest);
    write_chart_section(backtest, &section, out);

    for (int i = 0; i < backtest->site->network_count; i++) {
        section = import_chart(arena, backtest, i);
        write_chart_section(backtest, &section, out);
    }

    for (int i = 0; i < backtest->site->storage_count; i++) {
        section = storage_chart(arena, backtest, i);
        write_chart_section(backtest, &section, out);
    }
}

void backtest_write_html(const struct backtest *backtest, FILE *out)
{
    struct arena arena = {0};
    struct comparison comparison = comparison_create(backtest);

    html_begin(out, arena_printf(&arena, "Backtest of %s", backtest->site->name));
    html_printf(out, "<p class=note>%s</p>\n<p>", comparison.subtitle);
    for (int i = 0; i < comparison.results.count; i++)
        html_printf(out, "%s<br>\n", comparison.results.items[i]);
    for (int i = 0; i < comparison.warnings.count; i++)
        html_printf(out, "<p class=warning>%s</p>\n", comparison.warnings.items[i]);

    write_table(&comparison, out);
    write_charts(&arena, backtest, out);
    html_end(out);

    comparison_release(&comparison);
    arena_release(&arena);
}
