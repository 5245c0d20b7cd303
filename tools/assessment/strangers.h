/* Finds the assets that the record has and the site file does not, because they have been renamed or removed. */
#ifndef RHEMS_TOOLS_ASSESSMENT_STRANGERS_H
#define RHEMS_TOOLS_ASSESSMENT_STRANGERS_H

#include "tools/stored/stored.h"

/* The name of one that has a value in the span, or NULL. The span lies within the stored one. */
const char *stranger_in_record(const struct site *site, const struct stored *stored, struct span span);

#endif
