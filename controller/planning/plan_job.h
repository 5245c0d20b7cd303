/* One replan: a snapshot of all it needs, so that it can run on another thread while the loop goes on. */
#ifndef RHEMS_CONTROLLER_PLANNING_PLAN_JOB_H
#define RHEMS_CONTROLLER_PLANNING_PLAN_JOB_H

#include "controller/view.h"
#include "forecast/forecast.h"
#include "milp/planner.h"

struct plan_job {
    struct arena arena;
    const struct site *site;
    int64_t start_ms;
    struct plant_state state;
    struct records records;
    double *live_kw;                     /* by quantity, like `forecasts` */
    double unruly_kw[SITE_MAX_CARRIERS]; /* supplied by plant that cannot be planned; it is taken off the loads */
    int **previous_on;                   /* by machine and step; NULL if there was no plan */

    struct forecast *forecasts;
    struct problem *problem;
    struct plan *plan; /* NULL: there is none, and `failure` says why */
    struct solver_failure failure;
};

/* `previous` may be NULL. */
struct plan_job *plan_job_create(const struct view *view, const struct records *records,
                                 const struct plan *previous);

/* Forecasts, builds the problem, solves and verifies. It touches nothing but the job. */
void plan_job_run(struct plan_job *job, const struct planner_settings *settings);

/* The middle of those: the problem, from the state and the forecasts. */
void plan_job_pose(struct plan_job *job);
void plan_job_destroy(struct plan_job *job);

/* How the loop asks the planner: for `control.solve_time`, but giving up soon after the plan stops improving. */
struct planner_settings plan_job_settings(const struct site *site);

/* For simulated time: in place of the time limit, the work of a tenth of it, as a gateway is about that much
 * slower. */
struct planner_settings plan_job_repeatable(struct planner_settings settings);

/* The coming prices and duties, with the present loads held: all that the rules need. NULL if a price column is
 * empty. */
struct problem *outlook_create(const struct view *view);

/* A load's power, or what a renewable could give; NAN if that is not known. */
double view_quantity_kw(const struct view *view, int quantity);

#endif
