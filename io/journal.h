/* A file of lines that a thread writes, so that whoever adds them never waits for the disk. */
#ifndef RHEMS_IO_JOURNAL_H
#define RHEMS_IO_JOURNAL_H

#include <stdbool.h>
#include <stdio.h>

struct journal;

/* The file stays the caller's. */
struct journal *journal_open(FILE *file);

/* Takes ownership of `line`, from malloc. Once 32 MB wait, this and all later lines are dropped. */
void journal_add(struct journal *journal, char *line);

/* Writes what waits. False if a line was dropped. */
bool journal_close(struct journal *journal);

#endif
