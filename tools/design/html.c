#include "tools/report/html.h"
#include "tools/design/tables.h"
#include "tools/report/chart.h"

/* The tables up to here are the answer; charts come before the rest. */
enum { FIRST_TABLES = 4 };

static struct time_axis block_axis(struct arena *arena, const struct timetable *timetable)
{
    struct step *steps = ARENA_ARRAY(arena, struct step, timetable->block_count);
    for (int i = 0; i < timetable->block_count; i++) {
        struct span span = timetable->blocks[i].span;
        steps[i] = (struct step){span.from_ms, span.to_ms, hours_of(span.to_ms - span.from_ms)};
    }
    return (struct time_axis){timetable->site->calendar.zone, steps, timetable->block_count};
}

static void write_unserved(const struct design_report *report, const struct time_axis *axis, FILE *out)
{
    const struct site *site = report->timetable->site;
    struct trace traces[SITE_MAX_CARRIERS];
    int count = 0;
    for (int i = 0; i < site->carrier_count && !*report->year.problem; i++)
        if (report->year.annual.unserved[i].worst_kw)
            traces[count++] =
                (struct trace){site->carriers[i].name, report->year.unserved_kwh[i], TRACE_STACKED, i, 0};
    if (!count)
        return;
    fputs("<section><h2>Unserved demand</h2><p class=note>Day by day, over the whole year.</p>\n", out);
    chart_write(out, axis, "kWh", traces, count);
    fputs("</section>\n", out);
}

static void write_load(struct arena *arena, const struct timetable *timetable, const struct driver *load,
                       const struct time_axis *axis, FILE *out)
{
    double *own_kw = ARENA_ARRAY(arena, double, axis->step_count);
    double *stand_in_kw = ARENA_ARRAY(arena, double, axis->step_count);
    for (int i = 0; i < axis->step_count; i++) {
        const struct block *block = &timetable->blocks[i];
        int64_t start_ms = timetable->periods[block->stand_in].start_ms;
        own_kw[i] = profile_bridged(load->profile, block->span.from_ms, block->span.to_ms);
        stand_in_kw[i] = profile_bridged(load->profile, start_ms, start_ms + site_horizon_ms(timetable->site));
    }
    html_printf(out,
                "<section><h2>%s</h2><p class=note>Each day's mean load, and that of the period that stands in "
                "for it.</p>\n",
                load->name);
    chart_write(out, axis, "kW",
                (struct trace[]){{"the year", own_kw, TRACE_STACKED, 13, 0},
                                 {"the periods", stand_in_kw, TRACE_STEPS, COLOUR_INK, 0}},
                2);
    fputs("</section>\n", out);
}

void design_write_html(const struct design_report *report, FILE *out)
{
    const struct timetable *timetable = report->timetable;
    struct findings findings = {0};
    findings_write(&findings, report);
    struct time_axis axis = block_axis(&findings.arena, timetable);
    html_begin(out, arena_printf(&findings.arena, "Design for %s", timetable->site->name));
    html_printf(out, "<p>%s</p>\n", findings.headline);
    for (int i = 0; i < findings.warning_count; i++)
        html_printf(out, "<p class=warning>%s</p>\n", findings.warnings[i]);
    for (int i = 0; i < FIRST_TABLES; i++)
        table_write_html(&findings.tables[i], out);
    write_unserved(report, &axis, out);
    for (int i = 0; i < timetable->driver_count && timetable->block_count; i++)
        if (timetable->drivers[i].load_carrier >= 0)
            write_load(&findings.arena, timetable, &timetable->drivers[i], &axis, out);
    for (int i = FIRST_TABLES; i < DESIGN_TABLES; i++)
        table_write_html(&findings.tables[i], out);
    html_end(out);
    arena_release(&findings.arena);
}
