/* The state that the database's two halves share: database.c queues and commits changes, and reading.c reads. */
#ifndef RHEMS_IO_DATABASE_DATABASE_PRIVATE_H
#define RHEMS_IO_DATABASE_DATABASE_PRIVATE_H

#include <pthread.h>

#include "io/database/changes.h"
#include "io/database/database.h"

struct database {
    int folder_descriptor; /* It holds the lock on the folder; -1 if there is none. */
    int64_t keep_ms;
    bool writable;
    pthread_t writer;

    pthread_mutex_t file_lock;
    struct sqlite_file file;

    pthread_mutex_t queue_lock; /* guards what follows; never held while waiting for the disk */
    pthread_cond_t changed;
    struct changes queued;
    int64_t last_ticket;
    bool commit_requested;
    bool closing;
    struct database_health health;
    struct saved_document saved_state; /* until it is taken in */
    bool control_suspended;            /* in the newest state */
};

#endif
