/* A long span planned with hindsight, piece after piece. */
#ifndef RHEMS_MILP_SEQUEL_H
#define RHEMS_MILP_SEQUEL_H

#include "milp/plan.h"

enum { PIECE_MAX_STEPS = 336 };

/* 15, 30 or 60 minutes. Coarser steps than the data's would hide its peaks. */
int64_t site_data_step_ms(const struct site *site);

/* The first `most_steps` of the span, with gaps in the data bridged. NULL as for problem_create(). */
struct problem *piece_create(const struct site *site, const struct plant_state *state, struct span span,
                             int most_steps, struct diagnostics *errors);

/* Moves the state to the plan's end. `starts`, by unit, may be NULL; it is added to. */
void plan_carry(const struct plan *plan, struct plant_state *state, int *starts);

#endif
