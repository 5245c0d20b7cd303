/* Turns signals into flags that a long-running command can poll. */
#ifndef RHEMS_TOOLS_CLI_SIGNALS_H
#define RHEMS_TOOLS_CLI_SIGNALS_H

#include <stdatomic.h>

/* From now on, SIGINT and SIGTERM set the returned flag. SIGPIPE and SIGXFSZ are ignored, so that a failed write
 * gives an error and does not end the process. */
const atomic_bool *catch_stop_signals(void);

/* From now on, SIGHUP sets the returned flag. The caller clears it. */
atomic_bool *catch_reload_signal(void);

#endif
