/* Judges a run from the simulator's true values. It never looks at the controller. */
#ifndef RHEMS_TOOLS_DEV_SWEEP_JUDGE_H
#define RHEMS_TOOLS_DEV_SWEEP_JUDGE_H

#include "tools/dev/sweep/case.h"
#include "tools/sim/plant.h"

enum criterion {
    CRITERION_BLACKOUT,
    CRITERION_OSCILLATION,
    CRITERION_SHED,
    CRITERION_LIMIT,
    CRITERION_CURTAILMENT, /* Without it, switching the PV off would pass for holding zero export. */
    CRITERION_HEADER,
    CRITERION_COUNT,
};

extern const char *const criterion_names[CRITERION_COUNT];

/* The first failure under each criterion. */
struct findings {
    struct finding {
        bool failed;
        int at_s;
        char detail[128];
    } of[CRITERION_COUNT];
};

struct judge;

/* The case, the site and the plant must outlive it. */
struct judge *judge_create(const struct sweep_case *drawn, const struct site *site, struct plant *plant);
void judge_destroy(struct judge *judge);

/* Call it at the end of each second, from 0 to CASE_DURATION_S - 1. */
void judge_observe(struct judge *judge, int time_s);

const struct findings *judge_findings(const struct judge *judge);

#endif
