/* What the study knows of the whole year, passed to plans that see one day. Private to milp/design/year/. */
#ifndef RHEMS_MILP_DESIGN_YEAR_STEERING_H
#define RHEMS_MILP_DESIGN_YEAR_STEERING_H

#include "milp/design/appraisal.h"

struct steering {
    const struct timetable *timetable;
    const struct site *built;
    const struct appraisal *chosen;
    struct accounts accounts;
    int in_study[STUDY_MAX_NETWORKS]; /* by the built site's network */
};

/* By account: what the days so far have left of their allowances. It starts as {0}. */
struct credit {
    double left[STUDY_MAX_ACCOUNTS];
};

/* Changes the built site's charges. */
struct steering steering_create(struct arena *arena, const struct timetable *timetable, struct site *built,
                                const struct appraisal *chosen);

/* Before a day is planned, and after. */
void steer_problem(const struct steering *steering, struct credit *credit, struct problem *problem);
void steering_debit(const struct steering *steering, const struct plan *plan, struct credit *credit);

#endif
