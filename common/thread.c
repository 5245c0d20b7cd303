#include "common/thread.h"

#include <sched.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/memory.h"

/* With the usual 8 MB, 256 connections would use up a 32-bit address space. */
enum { STACK_BYTES = 512 * 1024 };

pthread_t thread_start(void *(*run)(void *context), void *context)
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

struct shared_work {
    atomic_int next;
    int count;
    void (*task)(void *context, int index);
    void *context;
};

static void *take_tasks(void *context)
{
    struct shared_work *work = context;
    for (int index; (index = work->next++) < work->count;)
        work->task(work->context, index);
    return NULL;
}

void threads_share(int threads, int count, void (*task)(void *context, int index), void *context)
{
    struct shared_work work = {0, count, task, context};
    pthread_t *helpers = NEW_ARRAY(pthread_t, threads);
    for (int i = 1; i < threads && i < count; i++)
        helpers[i] = thread_start(take_tasks, &work);
    take_tasks(&work);
    for (int i = 1; i < threads && i < count; i++)
        pthread_join(helpers[i], NULL);
    free(helpers);
}

int threads_available(void)
{
    cpu_set_t cores;
    return sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores) : 1;
}
