/* Carries a site's records to the store and back. */
#ifndef RHEMS_CONTROLLER_DAEMON_ARCHIVE_H
#define RHEMS_CONTROLLER_DAEMON_ARCHIVE_H

#include "forecast/records.h"
#include "io/database/database.h"

#define ARCHIVE_KEEP_MS (HISTORY_MAX_BINS * HISTORY_BIN_MS)

/* Adds what was stored of the time before `until_ms`. What was measured replaces what the data files gave. */
void archive_load(struct database *store, struct records *records, int64_t until_ms);

/* For records that hold only what the data files gave. */
void archive_seed(struct database *store, const struct records *records);

/* One quarter hour of every track, as measured. */
void archive_bin(struct database *store, const struct records *records, int64_t bin_ms);

#endif
