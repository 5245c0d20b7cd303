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

/* Whether an earlier run's state exists but cannot be read. Nothing is saved for as long as that lasts. */
bool persistence_is_unreadable(const struct persistence *persistence);

/* What an earlier run saved, for core_resume(). Each returns a new reference, or NULL. The snapshot is taken once,
 * when it is readable, and saving begins then. For `interim`, see resumed_state_choose(). */
json_t *persistence_take_snapshot(struct persistence *persistence, const json_t *interim);
json_t *persistence_read_plan(struct persistence *persistence);

/* Tells the operators that a state which was unreadable no longer holds the daemon in shadow mode. */
void persistence_report_recovery(struct alarms *alarms);

/* Saves the history that the core took from the data files, and adds the saved history to the core's. */
void persistence_load_history(struct persistence *persistence, struct core *core, int64_t now_ms);

/* Call after each step. To spare the flash, the state is saved only each quarter hour and on important changes. */
void persistence_save_changes(struct persistence *persistence, struct core *core);

/* Call at the end of each period, so that all that it has queued for the database is one commit. */
void persistence_commit(struct persistence *persistence);

/* Saves the state and commits it, whether or not it has changed. */
void persistence_save_now(struct persistence *persistence, struct core *core);

/* Call with each new plan. Not every plan is saved. */
void persistence_save_plan(struct persistence *persistence, const struct plan_job *job);

/* The time of the newest state that is safely on disk; -FOREVER_MS if there is none yet. */
int64_t persistence_saved_ms(const struct persistence *persistence);

/* Whether there is a database, and the core has no alarm that saving fails. */
bool persistence_is_working(const struct persistence *persistence, const struct core *core);

#endif
