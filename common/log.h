/* One line a message on standard error, from any thread. A line is dropped, and counted in the next one, rather
 * than waited for when whoever reads the log has stopped reading. In systemd's journal each has its priority. */
#ifndef RHEMS_COMMON_LOG_H
#define RHEMS_COMMON_LOG_H

#include "common/clock.h"
#include "common/memory.h"

enum log_level { LOG_INFO, LOG_WARNING, LOG_ERROR, LOG_NOTHING };

/* Stamps lines with simulated time. Call before any thread starts. */
void log_use_clock(const struct plant_clock *clock);
void log_set_least_level(enum log_level level);
void log_message(enum log_level level, const char *format, ...) PRINTF_LIKE(2);

#endif
