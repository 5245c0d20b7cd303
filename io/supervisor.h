/* Talks to systemd with the sd_notify protocol: readiness, status and the watchdog, as datagrams to $NOTIFY_SOCKET.
 * No call waits. */
#ifndef RHEMS_IO_SUPERVISOR_H
#define RHEMS_IO_SUPERVISOR_H

#include <stdint.h>

#include "common/memory.h"

struct supervisor;

/* Returns NULL if systemd is not listening. The other calls accept NULL, and then do nothing. */
struct supervisor *supervisor_open(void);
void supervisor_close(struct supervisor *supervisor);

/* Sends lines such as "READY=1". */
void supervisor_notify(struct supervisor *supervisor, const char *format, ...) PRINTF_LIKE(2);

/* Lengthens the watchdog's timeout, if it is shorter than a few control periods. */
void supervisor_extend_watchdog(struct supervisor *supervisor, int64_t period_us);

/* Call it after each control period. systemctl shows `status`, which must stay valid. */
void supervisor_feed_watchdog(struct supervisor *supervisor, const char *status);

#endif
