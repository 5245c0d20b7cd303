#include "io/journal.h"

#include <stdlib.h>
#include <string.h>

#include "common/memory.h"
#include "common/thread.h"

enum { MAX_WAITING_BYTES = 32 << 20 };

struct journal {
    FILE *file;
    pthread_t thread;
    pthread_mutex_t lock;
    pthread_cond_t changed;
    char *waiting;
    int length, capacity;
    bool closing, overrun;
};

static void *keep_writing(void *context)
{
    struct journal *journal = context;
    for (bool last = false; !last;) {
        pthread_mutex_lock(&journal->lock);
        while (!journal->length && !journal->closing)
            pthread_cond_wait(&journal->changed, &journal->lock);
        char *text = journal->waiting;
        size_t length = (size_t)journal->length;
        journal->waiting = NULL;
        journal->length = journal->capacity = 0;
        last = journal->closing;
        pthread_mutex_unlock(&journal->lock);
        if (length && fwrite(text, 1, length, journal->file))
            fflush(journal->file);
        free(text);
    }
    return NULL;
}

struct journal *journal_open(FILE *file)
{
    struct journal *journal = NEW(struct journal);
    journal->file = file;
    pthread_mutex_init(&journal->lock, NULL);
    pthread_cond_init(&journal->changed, NULL);
    journal->thread = thread_start(keep_writing, journal);
    return journal;
}

void journal_add(struct journal *journal, char *line)
{
    int length = (int)strlen(line);
    pthread_mutex_lock(&journal->lock);
    journal->overrun |= journal->length > MAX_WAITING_BYTES;
    if (!journal->overrun) {
        RESERVE(journal->waiting, journal->capacity, journal->length + length + 1);
        *stpcpy(journal->waiting + journal->length, line) = '\n';
        journal->length += length + 1;
    }
    pthread_cond_signal(&journal->changed);
    pthread_mutex_unlock(&journal->lock);
    free(line);
}

bool journal_close(struct journal *journal)
{
    pthread_mutex_lock(&journal->lock);
    journal->closing = true;
    pthread_cond_signal(&journal->changed);
    pthread_mutex_unlock(&journal->lock);
    pthread_join(journal->thread, NULL);
    bool whole = !journal->overrun;
    pthread_cond_destroy(&journal->changed);
    free(journal);
    return whole;
}
