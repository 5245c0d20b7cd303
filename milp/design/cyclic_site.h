/* A representative period repeats, so nothing in it may depend on today. This module gives the site and the state
 * for such a period. Private to milp/design/. */
#ifndef RHEMS_MILP_DESIGN_CYCLIC_SITE_H
#define RHEMS_MILP_DESIGN_CYCLIC_SITE_H

#include "milp/problem/problem.h"

/* The study's plant with a design built. It has no lead times and no revisions, and its storages have no initial or
 * final level. */
struct site *cyclic_site_create(struct arena *arena, const struct site *study, const struct design *design);

/* A state in which every machine has long been off, and no peak has been billed. */
struct plant_state cyclic_state_create(struct arena *arena, const struct site *site);

#endif
