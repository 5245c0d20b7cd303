#include <math.h>

#include "tools/design/tables.h"

void design_write_text(const struct design_report *report, FILE *out)
{
    struct findings findings = {0};
    findings_write(&findings, report);
    fprintf(out, "Design for %s\n\n", report->timetable->site->name);
    for (int i = 0; i < DESIGN_TABLES; i++)
        table_write_text(&findings.tables[i], out);
    fprintf(out, "%s\n", findings.headline);
    for (int i = 0; i < findings.warning_count; i++)
        fprintf(out, "%s\n", findings.warnings[i]);
    arena_release(&findings.arena);
}

void shortfall_write_text(const struct design_report *report, FILE *out)
{
    const struct site *site = report->timetable->site;
    const struct appraisal *nearest = &report->result.ranking[0];
    struct arena arena = {0};
    fprintf(out, "%s:%d: no design in the catalogue can serve this study.\n", site->path, site->study.line);
    if (report->result.ranked)
        fprintf(out, "The nearest is to build %s. Then:\n", design_summary(&arena, &site->study, &nearest->design));
    else if (report->result.bound == INFINITY)
        fputs("What 'at_least' asks for does not fit the choices, slots or areas.\n", out);
    for (int i = 0; i < site->carrier_count; i++)
        if (nearest->annual.unserved[i].worst_kw)
            fprintf(out, "  %s\n", shortfall_text(&arena, site, &nearest->annual, i));
    if (*nearest->concession)
        fprintf(out, "  %s\n", nearest->concession);
    arena_release(&arena);
}
