/* Starting threads, and running a loop on several of them. */
#ifndef RHEMS_COMMON_THREAD_H
#define RHEMS_COMMON_THREAD_H

#include <pthread.h>

/* The new thread, and any that it starts, blocks all signals. Signals must reach the control loop, to end its
 * sleep. A failure ends the process, as running out of memory does. */
pthread_t thread_start(void *(*run)(void *context), void *context);

/* A parallel loop. It calls `task` once with each index below `count`, in any order, and returns when all are done.
 * It uses up to `threads` threads, of which the caller's is one. */
void threads_parallel_for(int threads, int count, void (*task)(void *context, int index), void *context);

/* The number of cores that this process may use. */
int threads_available(void);

#endif
