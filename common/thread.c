#include "common/thread.h"

#include <sched.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/memory.h"

/* With the default of 8 MB, the threads of 256 connections would use up a 32-bit address space. */
enum { STACK_BYTES = 512 * 1024 };

struct task_queue {
    atomic_int next_index;
    int count;
    void (*task)(void *context, int index);
    void *context;
};

pthread_t thread_start(void *(*run)(void *context), void *context)
{
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, STACK_BYTES);

    /* A thread inherits the signal mask of the thread that creates it. */
    sigset_t all_signals;
    sigset_t previous_mask;
    sigfillset(&all_signals);
    pthread_sigmask(SIG_SETMASK, &all_signals, &previous_mask);

    pthread_t thread;
    int error = pthread_create(&thread, &attributes, run, context);

    pthread_sigmask(SIG_SETMASK, &previous_mask, NULL);
    pthread_attr_destroy(&attributes);

    if (error) {
        fprintf(stderr, "rhems: cannot start a thread: %s\n", strerror(error));
        abort();
    }
    return thread;
}

static void *run_tasks(void *context)
{
    struct task_queue *queue = context;

    for (;;) {
        int index = atomic_fetch_add(&queue->next_index, 1);
        if (index >= queue->count)
            return NULL;

        queue->task(queue->context, index);
    }
}

void threads_parallel_for(int threads, int count, void (*task)(void *context, int index), void *context)
{
    struct task_queue queue = {.count = count, .task = task, .context = context};
    int useful_threads = threads < count ? threads : count;
    int worker_count = useful_threads - 1;

    pthread_t *workers = NEW_ARRAY(pthread_t, threads);
    for (int i = 0; i < worker_count; i++)
        workers[i] = thread_start(run_tasks, &queue);

    run_tasks(&queue);

    for (int i = 0; i < worker_count; i++)
        pthread_join(workers[i], NULL);
    free(workers);
}

int threads_available(void)
{
    cpu_set_t cores;
    if (sched_getaffinity(0, sizeof cores, &cores) != 0)
        return 1;

    return CPU_COUNT(&cores);
}
