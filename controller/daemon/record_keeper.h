/* Keeps the record: it samples every track after each step, and gives each quarter hour that ends to the database.
 */
#ifndef RHEMS_CONTROLLER_DAEMON_RECORD_KEEPER_H
#define RHEMS_CONTROLLER_DAEMON_RECORD_KEEPER_H

#include "controller/core/core.h"
#include "controller/record/quarter.h"
#include "io/database/database.h"

/* Counts the period that has just ended. The core may be another one than in the last call. */
void record_period(struct quarter *quarter, struct database *database, const struct core *core);

#endif
