/* The table of events, alarms and commands. Private to io/database/. */
#ifndef RHEMS_IO_DATABASE_EVENT_TABLE_H
#define RHEMS_IO_DATABASE_EVENT_TABLE_H

#include "io/database/sqlite_file.h"

/* Returns a copy in one block with its texts, to be released with free(). */
struct stored_event *stored_event_copy(const struct stored_event *event);

/* Now and then it also makes room, so that there are never more than `max_events`. The events that go are the
 * oldest of those codes and subjects that have the most. */
void event_table_put(struct sqlite_file *file, const struct stored_event *event, int max_events);

/* A file from before the record has no events. */
void event_table_read(struct sqlite_file *file, int64_t from_ms, int64_t to_ms, event_visitor visit, void *context);
void event_table_read_last(struct sqlite_file *file, int count, event_visitor visit, void *context);

#endif
