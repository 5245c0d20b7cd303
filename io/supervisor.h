/* systemd's notification protocol: datagrams to $NOTIFY_SOCKET. Without that, every call does nothing. No call
 * waits. */
#ifndef RHEMS_IO_SUPERVISOR_H
#define RHEMS_IO_SUPERVISOR_H

#include <stdint.h>

#include "common/memory.h"

struct supervisor;

/* NULL, which the others accept, if there is none. */
struct supervisor *supervisor_open(void);
void supervisor_close(struct supervisor *supervisor);

/* Lines such as "READY=1". */
void supervisor_tell(struct supervisor *supervisor, const char *format, ...) PRINTF_LIKE(2);

/* Lengthens the watchdog's time, if it would not last a few periods. */
void supervisor_expect(struct supervisor *supervisor, int64_t period_us);

/* Call once a period has been carried out. `status` is shown by systemctl, and must stay valid. */
void supervisor_feed(struct supervisor *supervisor, const char *status);

#endif
