/* Text files as people save them, and help with misspelt words. */
#ifndef RHEMS_COMMON_TEXT_H
#define RHEMS_COMMON_TEXT_H

#include "common/diagnostics.h"

/* A code page cannot be told from the bytes, so it is assumed only where a wrong guess cannot pass unseen. */
enum text_encodings { TEXT_UNICODE, TEXT_UNICODE_OR_WINDOWS_1252 };

/* Reads a file as UTF-8 with "\n" line ends and no byte-order mark. The caller frees the result. NULL, with an
 * error, if it is unreadable, in another encoding or over `limit_mb`. */
char *text_read_file(const char *path, int limit_mb, enum text_encodings encodings, struct diagnostics *errors);

/* The same for bytes from elsewhere, under a name for the error. */
char *text_decode(const char *name, const char *bytes, size_t size, enum text_encodings encodings,
                  struct diagnostics *errors);

/* Keeps the candidate that is the fewest edits away from `word`. Start as {.word = ...}. */
struct nearest_word {
    const char *word, *best;
    int distance;
};

void nearest_word_consider(struct nearest_word *nearest, const char *candidate);

#endif
