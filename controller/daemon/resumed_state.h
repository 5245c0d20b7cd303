/* Chooses the snapshot that a core resumes from, so that no restart undoes an operator's choice to suspend
 * automatic control. */
#ifndef RHEMS_CONTROLLER_DAEMON_RESUMED_STATE_H
#define RHEMS_CONTROLLER_DAEMON_RESUMED_STATE_H

#include "io/database/database.h"

/* Whether an operator has chosen shadow or manual mode. The snapshot may be NULL. */
bool snapshot_suspends_control(const json_t *snapshot);

/* Takes over what was saved. Returns a new reference, or NULL on a first start.
 *
 * `interim` is the snapshot of a core that ran while the saved state could not be read, or NULL. What operators
 * have commanded in that time is kept. */
json_t *resumed_state_choose(struct saved_document saved, const json_t *interim);

#endif
