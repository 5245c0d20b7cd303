/* The sentences of the sizing report: its headline, its saving, and the warnings that a reader must not overlook.
 * Private to tools/design/. */
#ifndef RHEMS_TOOLS_DESIGN_SUMMARY_H
#define RHEMS_TOOLS_DESIGN_SUMMARY_H

#include "tools/design/report.h"

struct design_summary {
    const char *headline;
    const char *comparison; /* with building nothing */
    const char **warnings;
    int warning_count;
};

struct design_summary design_summary_create(struct arena *arena, const struct design_report *report);

#endif
