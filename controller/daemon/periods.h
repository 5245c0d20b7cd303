/* The totals of the last days and months in local time, for `state.totals` and the `periods` topic. They outlive a
 * restart if there is a database. */
#ifndef RHEMS_CONTROLLER_DAEMON_PERIODS_H
#define RHEMS_CONTROLLER_DAEMON_PERIODS_H

#include <jansson.h>

#include "controller/assets/state_estimate.h"
#include "io/database/database.h"

/* Each day and month is a JSON object, which is saved as it is. Its networks go by name, and so outlive a reload.
 */
struct periods {
    struct database *database; /* or NULL */
    json_t *days, *months;     /* by "2026-03-09" and "2026-03" */
    json_t *resumed;           /* the open day and month of an earlier run, until the time zone is known */

    json_t *today, *month; /* the open ones; NULL until the first count */
    int64_t quarter_ms;
    json_t *quarter_kwh; /* each network's import in that quarter hour */
};

void periods_open(struct periods *periods, struct database *database);
void periods_close(struct periods *periods);

/* Counts the control period that has just ended. Returns whether another quarter hour has begun. */
bool periods_count(struct periods *periods, const struct state_estimate *estimate, bool in_shadow);

json_t *periods_totals(const struct periods *periods);

/* `savings` is from saved_reports_take(), or NULL. The caller frees the text. */
char *periods_payload(const struct periods *periods, const json_t *savings);

#endif
