/* Draws the imperfections of single assets, within one plant's budget of delay. */
#ifndef RHEMS_TOOLS_DEV_SWEEP_FLAWS_H
#define RHEMS_TOOLS_DEV_SWEEP_FLAWS_H

#include <stdbool.h>

#include "common/random.h"
#include "config/imperfections.h"

#define MAX_ACTUATOR_ERROR 0.04

/* Any actuator and any meter together stay within the sum of the two budgets. */
struct flaw_source {
    struct random random;
    double actuator_budget_ms, meter_budget_ms;
};

/* The total budget is at most 5 s. */
struct flaw_source flaw_source_create(int seed);

bool draw_chance(struct flaw_source *source, double probability);
double draw_between(struct flaw_source *source, double low, double high);
int draw_integer(struct flaw_source *source, int low, int high);

/* Every order of magnitude is as likely as the next. */
double draw_magnitude(struct flaw_source *source, double low, double high);

/* Zero, or else with this probability a value in the range. */
double draw_sometimes(struct flaw_source *source, double probability, double low, double high);

struct meter_imperfections draw_meter(struct flaw_source *source, double max_gain_error);

/* A power meter and an actuator. */
struct imperfections draw_equipment(struct flaw_source *source);

#endif
