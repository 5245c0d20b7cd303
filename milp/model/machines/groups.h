/* Groups machines that can share one integer count, without losing any plan or allowing a wrong one. That removes
 * the symmetry between identical machines. Private to milp/model/. */
#ifndef RHEMS_MILP_MODEL_MACHINES_GROUPS_H
#define RHEMS_MILP_MODEL_MACHINES_GROUPS_H

#include "milp/model/builder.h"

void form_groups(struct formulation *f);

/* The highest main output of one of the unit's machines, in any mode. */
double unit_max_output_kw(const struct formulation *f, int unit, int t);

/* False if the unit can cross its whole range within the shortest step, or if it sets its own output. */
bool ramps_can_bind(const struct formulation *f, int unit);

static inline const struct unit *group_unit(const struct formulation *f, const struct group *group)
{
    return &f->site->units[group->unit];
}

/* The machines of a group have the same availability, so the first one's data serves for all. */
static inline const struct machine_data *group_data(const struct formulation *f, const struct group *group)
{
    return &f->problem->machines[group->machines[0]];
}

/* The initial state of the group's first machine. In a larger group, the others' timers may differ. */
static inline const struct machine_state *group_state(const struct formulation *f, const struct group *group)
{
    return &f->problem->state.machines[group->machines[0]];
}

/* Whether a study chooses the machine's size from a continuous range. Such a machine is a group of one. */
static inline bool has_free_size(const struct formulation *f, int machine)
{
    return DESIGN_COLUMN(f, machine_share, machine) != NO_COLUMN;
}

static inline bool has_demand_limit(const struct formulation *f, int machine)
{
    return f->site->machines[machine].limit != NO_POINT;
}

#endif
