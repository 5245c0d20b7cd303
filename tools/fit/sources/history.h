/* Fills a log from the daemon's record. It takes only flows that a meter gave, because any other was computed from
 * the very curve that is to be fitted. */
#ifndef RHEMS_TOOLS_FIT_SOURCES_HISTORY_H
#define RHEMS_TOOLS_FIT_SOURCES_HISTORY_H
#include "io/database/database.h"
#include "tools/fit/log.h"

/* Reads the quarter hours of machine `number` of the unit, counted from 0, or of EVERY_MACHINE. It also gives the
 * site's columns their stored values. `database` is NULL if there is none. Returns why there is nothing to fit, or
 * else NULL. */
const char *history_read_rows(struct machine_log *log, struct database *database, int number, struct span span);

#endif
