/* Copies the history that forecasts learn from to the database and back. A bin is one quarter hour. */
#ifndef RHEMS_CONTROLLER_DAEMON_ARCHIVE_H
#define RHEMS_CONTROLLER_DAEMON_ARCHIVE_H

#include "forecast/records.h"
#include "io/database/database.h"

/* The database keeps as much history as the forecasts can hold. */
#define ARCHIVE_KEEP_MS (HISTORY_MAX_BINS * HISTORY_BIN_MS)

/* Adds the saved history from before `until_ms`. Measured values replace those that came from data files. */
void archive_load(struct database *database, struct records *records, int64_t until_ms);

/* Saves all of the records, marked as not measured. They must hold only what came from the data files. */
void archive_seed(struct database *database, const struct records *records);

/* Saves one bin of every track, marked as measured. */
void archive_save_bin(struct database *database, const struct records *records, int64_t bin_ms);

#endif
