/* What a fit means, in sentences and tables that the text, the page and the JSON share. */
#ifndef RHEMS_TOOLS_FIT_OUTPUT_FINDINGS_H
#define RHEMS_TOOLS_FIT_OUTPUT_FINDINGS_H
#include "tools/fit/fit.h"
#include "tools/report/sentences.h"
#include "tools/report/table.h"

enum { FINDINGS_TABLE_COUNT = 4 };

struct findings {
    const char *title, *verdict;
    bool is_better; /* than the datasheet, by enough to matter */
    struct sentences warnings;
    struct sentences coverage; /* what the rows covered, and what the curve does outside that */
    struct text_table tables[FINDINGS_TABLE_COUNT];
    const char *yaml, *yaml_advice;
};

struct findings findings_of(const struct fit *fit);

/* Says why fit_log() found too few rows. */
const char *explain_lack_of_rows(const struct fit *fit);

#endif
