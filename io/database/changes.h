/* Changes that wait to be written, and the SQL that writes them. There is no lock here. Private to io/database/. */
#ifndef RHEMS_IO_DATABASE_CHANGES_H
#define RHEMS_IO_DATABASE_CHANGES_H

#include "io/database/record_table.h"

enum change_kind {
    CHANGE_PUT_HISTORY,
    CHANGE_PUT_RECORD,
    CHANGE_PUT_EVENT,
    CHANGE_PUT_DOCUMENT,
    CHANGE_PUT_MESSAGE,
    CHANGE_DROP_MESSAGE
};

/* A change owns what it points to, which is from malloc. */
struct change {
    enum change_kind kind;
    bool may_wait; /* for a commit that has another reason */
    char *name;    /* of the track, the document or the message's topic */
    char *body;    /* of a document or message */
    int64_t message_id;
    struct packed_row row;
    struct stored_event *event;

    /* Of history. */
    int64_t first_ms;
    int64_t step_ms;
    float *values;
    int value_count;
    bool measured;
};

/* A list, oldest first. It starts as {0}. */
struct changes {
    struct change *items;
    int count;
    int capacity;
    bool is_pressing; /* one of them may not wait */
};

/* Takes ownership of the change. A document replaces a waiting one of the same name. If the list is full, any other
 * change replaces the oldest that is not a document. */
void changes_add(struct changes *changes, struct change change);

/* Adds all of `newer`, and leaves that list empty. */
void changes_take_over(struct changes *changes, struct changes *newer);

/* Writes them in one transaction, opening the file if need be. Now and then it also deletes the history beyond
 * `keep_ms`, and the oldest of the record. Returns false if nothing was written. */
bool changes_write(const struct changes *changes, struct sqlite_file *file, int64_t keep_ms);

/* Drops the documents and messages. */
void changes_keep_only_history(struct changes *changes);

void changes_release(struct changes *changes);

#endif
