/* What a sizing study found, for people and for programs. */
#ifndef RHEMS_TOOLS_DESIGN_REPORT_H
#define RHEMS_TOOLS_DESIGN_REPORT_H

#include <jansson.h>

#include "milp/design/year/second_step.h"

struct design_report {
    const struct timetable *timetable;
    struct sizing_result result;
    struct whole_year year;
    bool single;
};

/* The result has a design. */
json_t *design_json(const struct design_report *report);
void design_write_text(const struct design_report *report, FILE *out);
void design_write_html(const struct design_report *report, FILE *out);

/* The result is that of the search for a shortfall, and may be empty. */
json_t *shortfall_json(const struct design_report *report);
void shortfall_write_text(const struct design_report *report, FILE *out);

#endif
