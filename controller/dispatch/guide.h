/* What the dispatcher aims for in one period, and what it should pay to depart from it.
 * It comes from the plan, or from plain rules when there is none. */
#ifndef RHEMS_CONTROLLER_DISPATCH_GUIDE_H
#define RHEMS_CONTROLLER_DISPATCH_GUIDE_H

#include "controller/view.h"
#include "milp/plan.h"

/* A machine switched by the rules, or against the plan, is left so for this long, unless an imbalance forces it.
 * Otherwise a plan for a step's mean load and a dispatcher facing the present one could take turns for ever. */
#define DWELL_MS (15 * MINUTE_MS)

struct network_guide {
    double flow_kw; /* import is positive */
    double buy, sell;
    double max_import_kw, max_export_kw;
    double peak_kw; /* import above this raises the bill or overruns a quota */
};

struct guide {
    struct orders orders;
    struct {
        bool *machines, *storages, *renewables;
    } pinned;    /* by an operator */
    bool manual; /* nothing is started, stopped or shed but by an operator */
    bool planned;
    int64_t *start_at_ms; /* by machine: when a stopped one is next wanted; FOREVER_MS: not soon */
    struct network_guide *networks;
    double *storage_value;           /* of a kWh in the store */
    double price[SITE_MAX_CARRIERS]; /* of a kWh more demand */
    double reserve_kw[SITE_MAX_CARRIERS];
    double demand_kw[SITE_MAX_CARRIERS]; /* expected; used where none is measured */
};

struct guide guide_create(struct arena *arena, const struct site *site);

/* The parts that follow from the problem's data alone: prices, limits and the peak already billed. The orders are
 * set to leave the machines as they are and the stores idle. */
void guide_hold(struct guide *guide, const struct view *view, const struct problem *problem);

void guide_from_plan(struct guide *guide, const struct view *view, const struct plan *plan);

/* Machines as they are, and stores as they were found: for the moments until the first plan. */
void guide_take_over(struct guide *guide, const struct view *view, const struct problem *problem);

/* Nothing moves, except to hold a network's limit. */
void guide_manual(struct guide *guide, const struct view *view, const struct problem *problem);

/* Lays the operators' overrides over any of these. */
void guide_obey(struct guide *guide, const struct view *view);

/* Heat-led CHP, merit order, peak shaving and time-of-use charging. Of `problem` it reads prices and duties. */
void guide_from_rules(struct guide *guide, const struct view *view, const struct problem *problem);

/* What a kWh of `carrier` costs from this mode at full load, after crediting its other outputs; INFINITY if it
 * makes none. `prices` is by carrier. */
double production_cost(const struct view *view, const double *prices, int machine, int mode, int carrier);

/* The machine's first part in a mode, and the others in their first, at a share of the way from least to full load.
 */
struct machine_order order_at_load(const struct view *view, int machine, int mode, double share);

#endif
