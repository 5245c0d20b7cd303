/* A group's flows of energy, as linear expressions in the weights on its curves' points. Private to milp/model/. */
#ifndef RHEMS_MILP_MODEL_MACHINES_FLOWS_H
#define RHEMS_MILP_MODEL_MACHINES_FLOWS_H

#include "milp/model/machines/groups.h"

enum { ANY_CARRIER = -1 };

/* One mode of one part of a group, in one step: its curve and its columns. */
struct operation {
    struct curve_points points;
    int running, first_weight; /* as in struct mode_columns */
    int on;                    /* the same as `running`, except that it is integer at a free size too */
    const double *fixed_kw;    /* by flow: the part that does not scale with a free size; or NULL */
};

struct operation operation_of(const struct formulation *f, const struct group *group, int part, int mode, int t);

/* Adds what the group gives to the carrier, less what it takes. */
void add_carrier_flow(struct formulation *f, const struct group *group, int carrier, int t);

/* Adds only what the group takes from the carrier, as a positive amount. */
void add_carrier_use(struct formulation *f, const struct group *group, int carrier, int t);

/* Adds factor x the main output, in the modes where that goes to the carrier; in all modes for ANY_CARRIER. */
void add_main_output(struct formulation *f, const struct group *group, int carrier, int t, double factor);

/* Adds how much more main output the running machines could give to the carrier. */
void add_headroom(struct formulation *f, const struct group *group, int carrier, int t);

/* Adds how much less they could give, without a stop. */
void add_footroom(struct formulation *f, const struct group *group, int carrier, int t);

#endif
