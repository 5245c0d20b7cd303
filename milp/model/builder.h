/* Shared by the files that each write one family of constraints. Private to milp/model/.
 * Unmarked int arrays hold a column for each step, or NO_COLUMN. */
#ifndef RHEMS_MILP_MODEL_BUILDER_H
#define RHEMS_MILP_MODEL_BUILDER_H

#include <math.h>

#include "milp/model/formulation.h"

struct mode_columns {
    int *running;      /* how many machines are in this mode */
    int *first_weight; /* of point 1; points 2 and on follow it, and point 0 has what is left of `running` */
};

/* Machines of one unit that are interchangeable, and so share one integer count. */
struct group {
    int index, unit;
    int *machines, size;
    int *on;
    int *starts[UNIT_MAX_STARTS]; /* by kind; all NULL where nothing depends on starts */
    struct mode_columns modes[UNIT_MAX_PARTS][PART_MAX_MODES];
    int *revision_begins[UNIT_MAX_REVISIONS]; /* by task */
};

struct storage_columns {
    int *charge, *discharge; /* a lossless store has one signed column, under `discharge` */
    int *level, *under, *over;
    int *level_row;
};

struct network_columns {
    int *import, *export;
};

/* A column whose cost is no part of the plan's. */
struct penalty {
    int column;
    enum soft_rule rule; /* SOFT_RULE_COUNT for a tie-break */
};

struct formulation {
    struct arena arena;
    const struct problem *problem;
    const struct site *site;
    struct model model;
    double elastic_cost; /* of a kWh, above anything else that a kWh can cost */
    double most_tie_cost;
    unsigned conceded; /* rules that the state at the start breaks already */

    struct group *groups;
    struct penalty *penalties;
    int group_count, penalty_count;
    struct storage_columns *storages;
    struct network_columns *networks;
    int **unserved, **used;      /* by load; by renewable */
    int **dumped, **balance_row; /* by carrier */
};

/* Also places the columns added in the loop at that step. */
#define FOR_EACH_STEP(f, t)                                                                                        \
    for (int(t) = 0; (t) < (f)->problem->step_count && ((f)->model.place.step = (t), true); (t)++)

/* formulation.c */
int *step_columns(struct formulation *f);
/* A column by which a rule gives way, at `cost` each; a `penalty` of 0 makes it elastic, at `elastic_scale` kWh
 * each. */
int slack_column(struct formulation *f, enum soft_rule rule, double high, double penalty, double elastic_scale);

/* groups.c */
void form_groups(struct formulation *f);
bool ramps_can_bind(const struct formulation *f, int unit);
double unit_most_kw(const struct formulation *f, int unit, int t);

/* commitment.c. The add_ functions add to the model's open sum; `t` may be -1 for add_on(). */
void write_commitment(struct formulation *f, struct group *group);
void add_on(struct formulation *f, const struct group *group, int t, double factor);
void add_starts(struct formulation *f, const struct group *group, int t, double factor);
void add_stops(struct formulation *f, const struct group *group, int t, double factor);

/* starts.c, ramps.c, revisions.c */
void write_starts(struct formulation *f, const struct group *group);
void write_ramps(struct formulation *f, const struct group *group);
void write_revisions(struct formulation *f, struct group *group);

/* curves.c. ANY_CARRIER takes the main output whatever it is. */
enum { ANY_CARRIER = -1 };
void write_curves(struct formulation *f, struct group *group);
void write_fixed_output(struct formulation *f, const struct group *group);
void add_carrier_flow(struct formulation *f, const struct group *group, int carrier, int t);
void add_main_output(struct formulation *f, const struct group *group, int carrier, int t, double factor);
void add_headroom(struct formulation *f, const struct group *group, int carrier, int t);

/* storages.c */
void write_storage(struct formulation *f, int index);
bool burning_is_dumping(const struct formulation *f, int storage);
void add_storage_power(struct formulation *f, int storage, int t, double factor);

/* trade.c, balances.c */
void write_networks(struct formulation *f);
void write_balances(struct formulation *f);
void write_billing(struct formulation *f);

#endif
