/* The SQL that reads history, documents and messages from an open file. Private to io/database/. */
#ifndef RHEMS_IO_DATABASE_QUERIES_H
#define RHEMS_IO_DATABASE_QUERIES_H

#include "io/database/sqlite_file.h"

void query_history(struct sqlite_file *file, int64_t from_ms, int64_t to_ms, history_visitor visit, void *context);
void query_history_and_record(struct sqlite_file *file, int64_t from_ms, int64_t to_ms, history_visitor visit,
                              void *context);

/* Returns a new reference, or NULL. */
json_t *query_document(struct sqlite_file *file, const char *name);

void query_messages(struct sqlite_file *file, message_visitor visit, void *context);

#endif
