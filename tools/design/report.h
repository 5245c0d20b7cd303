/* The report of a sizing study, as text, as an HTML page and as JSON. */
#ifndef RHEMS_TOOLS_DESIGN_REPORT_H
#define RHEMS_TOOLS_DESIGN_REPORT_H

#include <jansson.h>

#include "milp/design/baseline.h"
#include "milp/design/year/whole_year.h"

struct design_report {
    const struct period_set *period_set;
    struct sizing_result result;
    struct baseline baseline;
    struct whole_year year;
    bool single; /* the study was solved as one MILP */
};

static inline bool design_report_has_year(const struct design_report *report)
{
    return report->year.problem[0] == '\0';
}

/* These need a result that has at least one design. */
static inline struct payback design_report_payback(const struct design_report *report)
{
    return payback_of(&report->period_set->site->study, &report->result.ranking[0], &report->baseline);
}

json_t *design_json(const struct design_report *report);
void design_write_text(const struct design_report *report, FILE *out);
void design_write_html(const struct design_report *report, FILE *out);

/* These explain an infeasible study. The result is that of minimising the shortfall, and may have no design. */
json_t *shortfall_json(const struct design_report *report);
void shortfall_write_text(const struct design_report *report, FILE *out);

#endif
