/* Quarter-hour records of the state, the last day of them, and the totals of the day and month. */
#ifndef RHEMS_CONTROLLER_TELEMETRY_LEDGER_H
#define RHEMS_CONTROLLER_TELEMETRY_LEDGER_H

#include <jansson.h>

#include "controller/core/core.h"
#include "io/database/database.h"

enum { LEDGER_RECORDS = 96 };

struct total {
    double cost, co2_kg;
    int64_t period; /* the number of its day or month */
};

struct ledger {
    struct database *store;          /* or NULL */
    json_t *records[LEDGER_RECORDS]; /* by the quarter hour of the UTC day */
    json_t *sums;                    /* by point: [value x hours, hours] */
    double hours;                    /* of the period being added */
    struct total open, today, month;
};

void ledger_open(struct ledger *ledger, struct database *store);
void ledger_close(struct ledger *ledger);

/* Counts a period. Returns the record of a quarter hour that has just ended, to free, or NULL. */
char *ledger_record(struct ledger *ledger, const struct core *core, json_t *state);

json_t *ledger_totals(const struct ledger *ledger);
char *ledger_history(const struct ledger *ledger);

#endif
