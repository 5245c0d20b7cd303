/* Shared by the files that each write one family of constraints. Private to milp/model/.
 * Unmarked int arrays hold a column for each step, or NO_COLUMN. */
#ifndef RHEMS_MILP_MODEL_BUILDER_H
#define RHEMS_MILP_MODEL_BUILDER_H

#include <math.h>

#include "milp/model/formulation.h"

struct mode_columns {
    int *running;      /* how many machines are in this mode; for one of free size, its share if it runs */
    int *first_weight; /* of point 1; points 2 and on follow it, and point 0 has what is left of `running` */
};

/* Machines of one unit that are interchangeable, and so share one integer count. */
struct group {
    int index, unit;
    int *machines, size;
    int *on;
    int built;                    /* in a study, the column of how many there are; or NO_COLUMN */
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
    const struct links *links; /* NULL outside a study */
    struct model model;
    double elastic_cost; /* of a kWh, above anything else that a kWh can cost */
    double most_tie_cost;
    unsigned conceded; /* rules that the state at the start breaks already */

    struct group *groups;
    struct penalty *penalties;
    int group_count, penalty_count;
    struct storage_columns *storages;
    struct network_columns *networks;
    int **unserved, **used;                 /* by load; by renewable */
    int **dumped, **spilled, **balance_row; /* by carrier; `spilled` is elastic, where nothing may be dumped */
};

/* Also places the columns added in the loop at that step. */
#define FOR_EACH_STEP(f, t)                                                                                        \
    for (int(t) = 0; (t) < (f)->problem->step_count && ((f)->model.place.step = (t), true); (t)++)

#define LINK(f, name, index) ((f)->links ? (f)->links->name[index] : NO_COLUMN)

/* In a cyclic problem, steps below zero are those of the cycles before. */
static inline bool step_exists(const struct formulation *f, int t)
{
    return t >= 0 || f->problem->cyclic;
}

static inline int wrapped(const struct formulation *f, int t)
{
    return (t % f->problem->step_count + f->problem->step_count) % f->problem->step_count;
}

static inline int64_t step_start_ms(const struct formulation *f, int t)
{
    const struct step *steps = f->problem->steps;
    int count = f->problem->step_count, cycles = (t - wrapped(f, t)) / count;
    return steps[wrapped(f, t)].start_ms + cycles * (steps[count - 1].end_ms - steps[0].start_ms);
}

/* The first step whose switches can bear on one machine in step t. */
static inline int earliest_step(const struct formulation *f, int t)
{
    return f->problem->cyclic ? t - f->problem->step_count + 1 : 0;
}

/* formulation.c */
int *step_columns(struct formulation *f);
/* Adds factor x the link, or x 1 if there is none. */
void add_link(struct formulation *f, int link, double factor);
/* low x link <= column <= high x link, if there is a link. */
void limit_by_link(struct formulation *f, int column, double low, double high, int link);
/* A column by which a rule gives way, at `cost` each; a `penalty` of 0 makes it elastic, at `elastic_scale` kWh
 * each. */
int slack_column(struct formulation *f, enum soft_rule rule, double high, double penalty, double elastic_scale);

/* groups.c */
void form_groups(struct formulation *f);
bool ramps_can_bind(const struct formulation *f, int unit);
double unit_most_kw(const struct formulation *f, int unit, int t);
bool has_free_size(const struct formulation *f, int machine);

/* commitment.c. The add_ functions add to the model's open sum; `t` may be below zero. */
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
void add_carrier_use(struct formulation *f, const struct group *group, int carrier, int t);
void add_main_output(struct formulation *f, const struct group *group, int carrier, int t, double factor);
void add_headroom(struct formulation *f, const struct group *group, int carrier, int t);

/* storages.c */
void write_storage(struct formulation *f, int index);
bool burning_is_dumping(const struct formulation *f, int storage);
void add_storage_power(struct formulation *f, int storage, int t, double factor);

/* trade.c, balances.c, rounding.c */
void write_networks(struct formulation *f);
void write_balances(struct formulation *f);
void write_billing(struct formulation *f);
void write_rounding(struct formulation *f);

#endif
