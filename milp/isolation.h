/* Runs a solver in a process of its own, which is not trusted to end, and reads what it sends. */
#ifndef RHEMS_MILP_ISOLATION_H
#define RHEMS_MILP_ISOLATION_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>
#include <sys/types.h>

struct solver_failure {
    char reason[240]; /* empty if nothing went wrong */
};

struct isolation {
    int64_t deadline_us;       /* monotonic */
    const atomic_bool *cancel; /* optional */
    bool background;           /* run at low priority */
    bool threaded;             /* its main thread may rightly sleep */

    int fd;
    pid_t child;
    int waits_asleep;
    bool ended; /* the solver closed the pipe */
};

/* The first four members are the caller's to set. */
void isolation_start(struct isolation *isolation, void (*solve)(void *context), void *context,
                     struct solver_failure *failure);

/* In the solver's process. */
void isolation_send(const void *data, size_t size);

/* False at the deadline, on cancel, and once the solver has ended or hangs. */
bool isolation_receive(struct isolation *isolation, void *data, size_t size);

/* Kills the solver if need be, and fills `failure` if it had crashed. True if it hung and is worth starting again.
 */
bool isolation_end(struct isolation *isolation, struct solver_failure *failure);

#endif
