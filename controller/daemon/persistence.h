/* Decides when the core's state, its plan and its history go to the database, and raises the database's alarms.
 *
 * Saving only queues the data, so it never waits for the disk. Without a database nothing is read or saved. */
#ifndef RHEMS_CONTROLLER_DAEMON_PERSISTENCE_H
#define RHEMS_CONTROLLER_DAEMON_PERSISTENCE_H

#include "controller/core/core.h"
#include "io/database/database.h"

struct persistence;

/* The database may be NULL. It remains the caller's. */
struct persistence *persistence_create(struct database *database);
void persistence_destroy(struct persistence *persistence);

/* What an earlier run saved, for core_resume(). Each returns a new reference, or NULL. */
json_t *persistence_read_snapshot(struct persistence *persistence);
json_t *persistence_read_plan(struct persistence *persistence);

/* Saves the history that the core took from the data files, and adds the saved history to the core's. */
void persistence_load_history(struct persistence *persistence, struct core *core, int64_t now_ms);

/* Call after each step. To spare the flash, the state is saved only each quarter hour and on important changes. */
void persistence_save_changes(struct persistence *persistence, struct core *core);

/* The same, but the state is always saved. */
void persistence_save_now(struct persistence *persistence, struct core *core);

/* Call with each new plan. Not every plan is saved. */
void persistence_save_plan(struct persistence *persistence, const struct plan_job *job);

/* The time of the newest state that is safely on disk; -FOREVER_MS if there is none yet. */
int64_t persistence_saved_ms(const struct persistence *persistence);

/* Whether there is a database, and the core has no alarm that saving fails. */
bool persistence_is_working(const struct persistence *persistence, const struct core *core);

#endif
