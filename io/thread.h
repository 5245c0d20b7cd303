/* Threads that wait on the network. */
#ifndef RHEMS_IO_THREAD_H
#define RHEMS_IO_THREAD_H

#include <pthread.h>

/* The thread, and any that it starts, takes no signals: those are for the control loop, whose sleep they must cut
 * short. Failure ends the process, as running out of memory does. */
pthread_t io_thread_start(void *(*run)(void *context), void *context);

#endif
