/* What the core must not forget, as JSON. Assets go by name, so it can be taken into a changed site. */
#ifndef RHEMS_CONTROLLER_PERSIST_SNAPSHOT_H
#define RHEMS_CONTROLLER_PERSIST_SNAPSHOT_H

#include <jansson.h>

#include "controller/core/core.h"

json_t *snapshot_take(const struct core *core);

/* Before the core's first step. What the snapshot lacks stays as the site file has it. The plan, from
 * plan_job_json(), is followed if no new one can be made. Either may be NULL. */
void core_resume(struct core *core, const json_t *snapshot, const json_t *plan);

/* It changes when something happens that must be saved at once. */
uint64_t snapshot_fingerprint(const struct core *core);

#endif
