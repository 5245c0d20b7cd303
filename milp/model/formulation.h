/* The unit-commitment MILP of a problem, and the way back from its columns to a plan. docs/model.md has the
 * equations. */
#ifndef RHEMS_MILP_MODEL_FORMULATION_H
#define RHEMS_MILP_MODEL_FORMULATION_H

#include "milp/lp/model.h"
#include "milp/plan.h"

struct formulation;

/* The problem must outlive the result. */
struct formulation *formulation_create(const struct problem *problem);
void formulation_destroy(struct formulation *formulation);
struct model *formulation_model(struct formulation *formulation);

/* Fills the plan from a value for each column and a proven bound on the model's objective. `duals`, by row, may be
 * NULL; the plan then has no prices. */
void formulation_extract(const struct formulation *formulation, const double *values, const double *duals,
                         double bound, struct plan *plan);

/* Adds an error if the site's model would be past the size limit. */
enum { FORMULATION_MAX_COLUMNS = 200000 };
void formulation_check_size(const struct site *site, struct diagnostics *errors);

#endif
