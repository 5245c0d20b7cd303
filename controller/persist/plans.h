/* A finished plan job as JSON, to be followed again after a restart or in a replay. */
#ifndef RHEMS_CONTROLLER_PERSIST_PLANS_H
#define RHEMS_CONTROLLER_PERSIST_PLANS_H

#include <jansson.h>

#include "controller/planning/plan_job.h"

json_t *plan_job_json(const struct plan_job *job);

/* The plan is checked again. If it was made for another plant, or there was none, the job has only a failure. */
struct plan_job *plan_job_from_json(const struct site *site, const json_t *json);

#endif
