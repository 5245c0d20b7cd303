/* Threads beside the main one. */
#ifndef RHEMS_COMMON_THREAD_H
#define RHEMS_COMMON_THREAD_H

#include <pthread.h>

/* The thread, and any that it starts, takes no signals: those are for the control loop, whose sleep they must cut
 * short. Failure ends the process, as running out of memory does. */
pthread_t thread_start(void *(*run)(void *context), void *context);

/* Calls `task` with each index below `count`, on up to `threads` threads, and returns when all are done. */
void threads_share(int threads, int count, void (*task)(void *context, int index), void *context);

/* How many cores this process may use. */
int threads_available(void);

#endif
