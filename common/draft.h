/* Replaces a file in one step, so that neither a reader nor a power cut finds half of it. */
#ifndef RHEMS_COMMON_DRAFT_H
#define RHEMS_COMMON_DRAFT_H
#include <stdbool.h>
#include <stdio.h>

/* Opens a draft beside the file. Returns NULL, with errno set, on failure. */
FILE *draft_open(const char *path);

/* Closes the draft, and puts it in the file's place. On failure it removes the draft, and returns false with errno
 * set. */
bool draft_finish(FILE *draft, const char *path);

#endif
