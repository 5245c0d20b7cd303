/* An assessment for people: as text, and as one page that can be printed. */
#ifndef RHEMS_TOOLS_ASSESSMENT_PAGE_H
#define RHEMS_TOOLS_ASSESSMENT_PAGE_H

#include <stdio.h>

#include "tools/assessment/assessment.h"

void assessment_write_text(const struct assessment *assessment, FILE *out);
void assessment_write_html(const struct assessment *assessment, FILE *out);

#endif
