/* One period with its operation relaxed, solved for design after design. */
#ifndef RHEMS_MILP_DESIGN_SEARCH_RELAXATION_H
#define RHEMS_MILP_DESIGN_SEARCH_RELAXATION_H

#include "milp/design/catalogue.h"
#include "milp/design/search/cut.h"

struct relaxation;

/* `money` is roughly the most that any design could cost. */
struct relaxation *relaxation_create(const struct catalogue *catalogue, int period, double money,
                                     int64_t deadline_us);

/* The least that the period can cost with any design: INFINITY if none serves it. */
double relaxation_floor(struct relaxation *relaxation);

/* A cut that holds for every design and is tight at these values, or NULL if lp_solve fails. */
struct cut *relaxation_cut(struct relaxation *relaxation, const double *values);

#endif
