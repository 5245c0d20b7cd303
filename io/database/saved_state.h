/* Finds out what state an earlier run left in the state folder. Private to io/database/.
 *
 * Beside the database there may be an empty file, the marker. It says that an operator has taken the plant out of
 * automatic control. That one fact then outlives a damaged database, and can mostly be saved on a full disk. */
#ifndef RHEMS_IO_DATABASE_SAVED_STATE_H
#define RHEMS_IO_DATABASE_SAVED_STATE_H

#include "io/database/sqlite_file.h"

#define STATE_DOCUMENT "state"

/* Opens the file, for writing if it can, and reads the state. From a damaged file it rescues the state if that part
 * is whole. Returns false if there may be a state that cannot be read. The file is then closed, and its health has
 * the cause. */
bool saved_state_load(struct sqlite_file *file, struct saved_document *state);

/* Creates or removes the marker, as far as the disk allows. */
void saved_state_set_marker(const struct sqlite_file *file, bool control_suspended);

#endif
