/* Rolling windows: a long span is planned with hindsight, one window after another. Each window starts from the
 * state in which the plan before it ends. */
#ifndef RHEMS_MILP_ROLLING_WINDOW_H
#define RHEMS_MILP_ROLLING_WINDOW_H

#include "milp/plan.h"

enum { ROLLING_WINDOW_MAX_STEPS = 336 };

/* The problem for the first `max_steps` of the span, with gaps in the data bridged. Its steps last 15, 30 or 60
 * minutes, to match the site's data. Returns NULL as problem_create() does. */
struct problem *rolling_window_create(const struct site *site, const struct plant_state *state, struct span span,
                                      int max_steps, struct diagnostics *errors);

/* Advances the state to the plan's end. Each unit's starts are added to `starts`, unless that is NULL. */
void rolling_window_advance(const struct plan *plan, struct plant_state *state, int *starts);

#endif
