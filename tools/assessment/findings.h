/* An assessment in sentences. The text, the page and the JSON all use them, so that they agree. */
#ifndef RHEMS_TOOLS_ASSESSMENT_FINDINGS_H
#define RHEMS_TOOLS_ASSESSMENT_FINDINGS_H

#include "tools/assessment/assessment.h"
#include "tools/report/sentences.h"

struct assessment_findings {
    const char *title, *subtitle;
    struct sentences results;  /* the most important first */
    struct sentences warnings; /* what the reader must know before quoting them */
};

struct assessment_findings assessment_findings(struct arena *arena, const struct assessment *assessment);

/* "1,234 EUR". Small totals get cents. */
const char *assessment_money(struct arena *arena, const struct assessment *assessment, double amount);
int assessment_money_decimals(const struct assessment *assessment);

/* "12.3 t" or "450 kg". */
const char *co2_text(struct arena *arena, double co2_kg);

#endif
