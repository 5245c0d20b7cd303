/* Rows of prices, weather or loads that arrive over MQTT.
 *
 * They form an overlay on one of the site's columns: where the overlay has a value, it replaces the data file's.
 * Overlays are saved in the database, so that they survive a restart. */
#ifndef RHEMS_CONTROLLER_DAEMON_SERIES_UPDATES_H
#define RHEMS_CONTROLLER_DAEMON_SERIES_UPDATES_H

#include "controller/core/core.h"
#include "io/database/database.h"

/* The name of a column follows. The topic is also the name of the overlay's document in the database. */
#define SERIES_TOPIC_PREFIX "series/"

struct series_updates;

/* Reads the saved overlays, which take effect at the first series_updates_apply(). `database` may be NULL. */
struct series_updates *series_updates_open(struct site *site, struct database *database, int64_t now_ms);

/* Removes the overlays from the site. */
void series_updates_close(struct series_updates *updates);

/* Takes a message in any format that a data file may have. An invalid one changes no row, and raises an alarm or
 * an event in the core. */
void series_updates_receive(struct series_updates *updates, struct core *core, const char *column_name,
                            const char *bytes, size_t size);

/* Puts what was received into the site's columns, and asks the core for a new plan. No planner may be running. */
void series_updates_apply(struct series_updates *updates, struct core *core);

#endif
