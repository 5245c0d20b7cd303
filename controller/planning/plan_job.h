/* One replan. It holds a copy of all that it needs, so that it can run on another thread while the loop goes on. */
#ifndef RHEMS_CONTROLLER_PLANNING_PLAN_JOB_H
#define RHEMS_CONTROLLER_PLANNING_PLAN_JOB_H

#include "controller/assets/asset.h"
#include "controller/planning/past_days.h"
#include "forecast/forecast.h"
#include "milp/explain/explanation.h"
#include "milp/planner.h"

struct plan_job {
    struct arena arena;

    /* The question. */
    const struct site *site;
    int64_t start_ms;
    const int64_t *step_ms; /* the length of each of the site's steps */
    struct plant_state state;
    struct records records;
    double *live_kw;                           /* by forecast quantity */
    double unmetered_kw[SITE_MAX_CARRIERS];    /* demand that no load meter shows */
    double uncontrolled_kw[SITE_MAX_CARRIERS]; /* supply that cannot be planned, less unmetered demand */
    int **previous_on;                         /* the warm start, by machine and step; NULL if there was no plan */
    struct past_days past_days;                /* the job adds those that are missing */
    int64_t bills_end_ms;                      /* as in the core's options, or FOREVER_MS */

    /* The answer. */
    struct forecast *forecasts; /* by forecast quantity */
    struct problem *problem;
    struct plan *plan; /* NULL if there is none, and `failure` then says why */
    struct solver_failure failure;
    const struct explanation *explanation; /* NULL until plan_job_explain() */
};

/* `previous` may be NULL. */
struct plan_job *plan_job_create(const struct state_estimate *estimate, const struct asset_list *assets,
                                 const struct records *records, const struct plan *previous);
void plan_job_destroy(struct plan_job *job);

/* Forecasts, builds the problem, solves it and verifies the plan. It touches nothing but the job. */
void plan_job_run(struct plan_job *job, const struct planner_settings *settings);

/* Works out the reasons of the job's plan, which must exist. Only people need them: control does not. */
void plan_job_explain(struct plan_job *job);

/* Only builds the problem, from the job's state and forecasts. */
void plan_job_build_problem(struct plan_job *job);

/* How the loop asks the planner: for control.solve_time, but giving up soon after the plan stops improving. */
struct planner_settings plan_job_settings(const struct site *site);

/* For simulated time. The time limit becomes a limit on work: a tenth as much, since a gateway is about ten times
 * slower than a desktop. */
struct planner_settings plan_job_repeatable(struct planner_settings settings);

/* The coming prices and availability, with the present loads held. That is all that the rules need. NULL if a
 * column of prices is empty. */
struct problem *outlook_create(const struct state_estimate *estimate, const struct asset_list *assets);

#endif
