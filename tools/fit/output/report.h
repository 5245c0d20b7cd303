/* A fit's report, for a terminal, as a page, and as JSON. */
#ifndef RHEMS_TOOLS_FIT_OUTPUT_REPORT_H
#define RHEMS_TOOLS_FIT_OUTPUT_REPORT_H
#include <jansson.h>

#include "tools/fit/output/findings.h"

void fit_write_text(const struct findings *findings, FILE *out);
void fit_write_html(const struct fit *fit, const struct findings *findings, FILE *out);
json_t *fit_json(const struct fit *fit, const struct findings *findings);

#endif
