/* Backtests some recorded days on the plant's twin, with rhems or with its rules in control. */
#ifndef RHEMS_TOOLS_ASSESSMENT_REPLAY_H
#define RHEMS_TOOLS_ASSESSMENT_REPLAY_H

#include "tools/assessment/twin.h"

struct replay_options {
    bool rules_only;
    bool weak_plant; /* see twin_create() */
};

/* Writes the result over those quarter hours of `operation`, except where the record has a gap. The forecasts begin
 * with the history that the database had before the span. */
void replay_days(const struct evidence *evidence, struct database *database, struct span span,
                 struct replay_options how, const struct operation *operation);

#endif
