/* Writes the sizing report as text for a terminal. */
#include <math.h>

#include "tools/design/phrases.h"
#include "tools/design/summary.h"
#include "tools/design/tables.h"

void design_write_text(const struct design_report *report, FILE *out)
{
    struct arena arena = {0};
    const struct text_table *tables = design_tables_create(&arena, report);
    struct design_summary summary = design_summary_create(&arena, report);

    fprintf(out, "Design for %s\n\n", report->period_set->site->name);
    for (int i = 0; i < DESIGN_TABLE_COUNT; i++)
        table_write_text(&tables[i], out);

    /* The summary comes last, where it stays on the screen. */
    fprintf(out, "%s\n%s\n", summary.headline, summary.comparison);
    for (int i = 0; i < summary.warning_count; i++)
        fprintf(out, "%s\n", summary.warnings[i]);

    arena_release(&arena);
}

static void write_nearest_design(const struct site *site, const struct evaluation *nearest, FILE *out)
{
    struct arena arena = {0};

    fprintf(out, "The nearest is to build %s. Then:\n", design_phrase(&arena, &site->study, &nearest->design));
    for (int i = 0; i < site->carrier_count; i++)
        if (nearest->annual.unserved[i].worst_kw > 0)
            fprintf(out, "  %s\n", shortfall_phrase(&arena, site, &nearest->annual, i));
    if (nearest->violation[0] != '\0')
        fprintf(out, "  %s\n", nearest->violation);

    arena_release(&arena);
}

void shortfall_write_text(const struct design_report *report, FILE *out)
{
    const struct site *site = report->period_set->site;

    fprintf(out, "%s:%d: no design in the catalogue can serve this study.\n", site->path, site->study.line);
    if (report->result.ranked > 0)
        write_nearest_design(site, &report->result.ranking[0], out);
    else if (report->result.bound == INFINITY)
        fputs("What 'at_least' asks for does not fit the choices, slots or areas.\n", out);
}
