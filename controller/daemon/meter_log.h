/* Stores what a bill is worked out from, as quarter-hour means in the database's history: each network's import and
 * export, and the data columns that its prices come from. Price files are replaced as time goes on, and prices that
 * come over MQTT are in no file. */
#ifndef RHEMS_CONTROLLER_DAEMON_METER_LOG_H
#define RHEMS_CONTROLLER_DAEMON_METER_LOG_H

#include "controller/assets/state_estimate.h"
#include "controller/record/tracks.h"
#include "io/database/database.h"

/* It starts as {0}. */
struct meter_log {
    int64_t start_ms; /* of the open quarter hour */
    json_t *sums;     /* by track: [value x hours, hours, whether it is measured] */
};

/* Counts the period that has just ended. If a quarter hour has ended with it, that is queued for the database. */
void meter_log_record(struct meter_log *log, struct database *database, const struct state_estimate *estimate);

/* The open quarter hour, so that a restart does not lose it. A log that has counted already resumes nothing, and
 * `saved` may be NULL. */
json_t *meter_log_json(const struct meter_log *log);
void meter_log_resume(struct meter_log *log, const json_t *saved);

void meter_log_release(struct meter_log *log);

/* The names of the tracks are part of the database's format. An export of zero is not stored. */
struct track_name import_track(const struct network *network);
struct track_name export_track(const struct network *network);
struct track_name column_track(const struct series *column);

/* Whether a track of this name is one of these. */
bool meter_log_has_track(const char *name);

#endif
