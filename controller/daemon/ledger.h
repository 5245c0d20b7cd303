/* The quarter-hour records of the last day, for the topics `interval` and `history`. They have the means of the
 * `state` topic's points, and outlive a restart if there is a database. */
#ifndef RHEMS_CONTROLLER_DAEMON_LEDGER_H
#define RHEMS_CONTROLLER_DAEMON_LEDGER_H

#include <jansson.h>

#include "controller/core/core.h"
#include "io/database/database.h"

enum { LEDGER_RECORDS = 96 };

struct ledger_quarter {
    int64_t start_ms; /* 0 before the first */
    double cost, co2_kg;
    int64_t mode_ms[CONTROL_MODE_COUNT];
};

struct ledger {
    struct database *database;     /* or NULL */
    char *records[LEDGER_RECORDS]; /* as JSON, by the quarter hour of the UTC day; or NULL */
    json_t *sums;                  /* of the open quarter hour, by point: [value x hours, hours] */
    struct ledger_quarter open;
};

void ledger_open(struct ledger *ledger, struct database *database);
void ledger_close(struct ledger *ledger);

/* Counts one period, whose `state` payload is given. If a quarter hour has just ended, it returns that one's
 * record, which the caller frees. Otherwise it returns NULL. */
char *ledger_record(struct ledger *ledger, const struct core *core, json_t *state);

/* The records, oldest first. The caller frees the text. */
char *ledger_history(const struct ledger *ledger);

#endif
