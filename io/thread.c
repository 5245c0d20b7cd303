#include "io/thread.h"

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* With the usual 8 MB, 256 connections would use up a 32-bit address space. */
enum { STACK_BYTES = 512 * 1024 };

pthread_t io_thread_start(void *(*run)(void *context), void *context)
{
    sigset_t all, before;
    pthread_attr_t attributes;
    pthread_t thread;
    sigfillset(&all);
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, STACK_BYTES);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    int error = pthread_create(&thread, &attributes, run, context);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    pthread_attr_destroy(&attributes);
    if (error) {
        fprintf(stderr, "rhems: cannot start a thread: %s\n", strerror(error));
        abort();
    }
    return thread;
}
