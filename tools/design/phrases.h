/* Phrases that several parts of the sizing report use. Private to tools/design/. */
#ifndef RHEMS_TOOLS_DESIGN_PHRASES_H
#define RHEMS_TOOLS_DESIGN_PHRASES_H

#include "milp/design/annual_cost.h"

/* "1 turbine, 3 boiler", or "nothing". */
const char *design_phrase(struct arena *arena, const struct study *study, const struct design *design);

/* "heat falls short by up to 40 kW, at ..., and by 1,200 kWh a year". */
const char *shortfall_phrase(struct arena *arena, const struct site *site, const struct annual_totals *annual,
                             int carrier);

#endif
