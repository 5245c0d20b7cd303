/* Takes the savings from the reports that `rhems report --save` leaves in the state folder. A thread reads the
 * files, so no call but the last waits for the disk. */
#ifndef RHEMS_CONTROLLER_DAEMON_SAVED_REPORTS_H
#define RHEMS_CONTROLLER_DAEMON_SAVED_REPORTS_H

#include <jansson.h>
#include <stdint.h>

struct saved_reports;

struct saved_reports *saved_reports_open(const char *state_dir);

/* Call it in each period. If the reports have changed, it returns a new reference to {saving, saving_kind} by day
 * and month, such as "2026-03-09" and "2026-03". Otherwise it returns NULL. */
json_t *saved_reports_take(struct saved_reports *reports, int64_t now_ms);

/* It accepts NULL. */
void saved_reports_close(struct saved_reports *reports);

#endif
