#include "io/journal.h"

#include <stdlib.h>
#include <string.h>

#include "common/memory.h"
#include "common/thread.h"

enum { MAX_WAITING_BYTES = 32 << 20 };

struct buffer {
    char *text;
    int length;
    int capacity;
};

struct journal {
    FILE *file;
    pthread_t thread;

    pthread_mutex_t lock; /* guards what follows */
    pthread_cond_t changed;
    struct buffer waiting;
    bool closing;
    bool overflowed;
};

static void write_buffer(FILE *file, struct buffer buffer)
{
    if (buffer.length == 0)
        return;

    size_t written = fwrite(buffer.text, 1, (size_t)buffer.length, file);
    if (written > 0)
        fflush(file);
}

static void *run_writer(void *context)
{
    struct journal *journal = context;
    bool closing = false;

    while (!closing) {
        pthread_mutex_lock(&journal->lock);
        while (journal->waiting.length == 0 && !journal->closing)
            pthread_cond_wait(&journal->changed, &journal->lock);

        struct buffer taken = journal->waiting;
        journal->waiting = (struct buffer){0};
        closing = journal->closing;
        pthread_mutex_unlock(&journal->lock);

        write_buffer(journal->file, taken);
        free(taken.text);
    }
    return NULL;
}

struct journal *journal_open(FILE *file)
{
    struct journal *journal = NEW(struct journal);
    journal->file = file;
    pthread_mutex_init(&journal->lock, NULL);
    pthread_cond_init(&journal->changed, NULL);

    journal->thread = thread_start(run_writer, journal);
    return journal;
}

static void append_line(struct buffer *buffer, const char *line)
{
    int length = (int)strlen(line);
    RESERVE(buffer->text, buffer->capacity, buffer->length + length + 1);

    char *end = stpcpy(buffer->text + buffer->length, line);
    *end = '\n';
    buffer->length += length + 1;
}

void journal_add(struct journal *journal, char *line)
{
    pthread_mutex_lock(&journal->lock);
    if (journal->waiting.length > MAX_WAITING_BYTES)
        journal->overflowed = true;
    if (!journal->overflowed)
        append_line(&journal->waiting, line);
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

    bool complete = !journal->overflowed;
    pthread_cond_destroy(&journal->changed);
    free(journal);
    return complete;
}
