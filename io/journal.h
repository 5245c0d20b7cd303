/* Appends lines to a file from a thread of its own, so that the control loop never waits for the disk. */
#ifndef RHEMS_IO_JOURNAL_H
#define RHEMS_IO_JOURNAL_H

#include <stdbool.h>
#include <stdio.h>

struct journal;

/* The caller still owns the file, and closes it after the journal. */
struct journal *journal_open(FILE *file);

/* Takes ownership of `line`, which is from malloc. Once 32 MB are waiting, this line and all later ones are
 * dropped, so that the file has no hole. */
void journal_add(struct journal *journal, char *line);

/* Writes the lines that are waiting. Returns false if any line was dropped. */
bool journal_close(struct journal *journal);

#endif
