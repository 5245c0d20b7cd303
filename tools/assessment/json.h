/* An assessment as JSON. docs/report.md lists the fields. */
#ifndef RHEMS_TOOLS_ASSESSMENT_JSON_H
#define RHEMS_TOOLS_ASSESSMENT_JSON_H

#include <jansson.h>

#include "tools/assessment/assessment.h"

json_t *assessment_json(const struct assessment *assessment);

#endif
