/* The quarter-hour records of the last day, and the running totals of the day and the month. They outlive a restart
 * if there is a database. */
#ifndef RHEMS_CONTROLLER_DAEMON_LEDGER_H
#define RHEMS_CONTROLLER_DAEMON_LEDGER_H

#include <jansson.h>

#include "controller/core/core.h"
#include "io/database/database.h"

enum { LEDGER_RECORDS = 96 };

struct ledger_total {
    double cost, co2_kg;
    int64_t period; /* a number for the quarter hour, day or month; 0 before the first */
};

struct ledger {
    struct database *database;       /* or NULL */
    json_t *records[LEDGER_RECORDS]; /* by the quarter hour of the UTC day */
    json_t *sums;                    /* of the open quarter hour, by point: [value x hours, hours] */
    struct ledger_total quarter, today, month;
};

void ledger_open(struct ledger *ledger, struct database *database);
void ledger_close(struct ledger *ledger);

/* Counts one period, whose `state` payload is given. If a quarter hour has just ended, it returns that one's
 * record, which the caller frees. Otherwise it returns NULL. */
char *ledger_record(struct ledger *ledger, const struct core *core, json_t *state);

json_t *ledger_totals(const struct ledger *ledger);

/* The records, oldest first. The caller frees the text. */
char *ledger_history(const struct ledger *ledger);

#endif
