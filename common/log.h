/* The log: one line for each message, on standard error, from any thread.
 *
 * Logging never waits. If the log's reader has stopped reading, a line is dropped, and the next line says so. In
 * systemd's journal, each line has its priority. */
#ifndef RHEMS_COMMON_LOG_H
#define RHEMS_COMMON_LOG_H

#include "common/clock.h"
#include "common/memory.h"

enum log_level { LOG_INFO, LOG_WARNING, LOG_ERROR, LOG_NOTHING };

/* Stamps the lines with simulated time. Call it before any thread starts. */
void log_use_clock(const struct plant_clock *clock);

/* Hides the messages below this level. LOG_NOTHING hides all. Call it before any thread starts. */
void log_set_min_level(enum log_level level);

void log_message(enum log_level level, const char *format, ...) PRINTF_LIKE(2);

#endif
