/* Collects errors in input, so that the user sees all of them at once. A list starts as {0}. */
#ifndef RHEMS_COMMON_DIAGNOSTICS_H
#define RHEMS_COMMON_DIAGNOSTICS_H

#include <stdio.h>

#include "common/memory.h"

enum { DIAGNOSTICS_KEPT = 100 };

struct diagnostic {
    const char *file;
    int line; /* 0: the file as a whole */
    const char *cause;
};

struct diagnostics {
    struct arena arena;
    struct diagnostic kept[DIAGNOSTICS_KEPT];
    int count; /* may exceed DIAGNOSTICS_KEPT */
};

void diagnostics_add(struct diagnostics *list, const char *file, int line, const char *format, ...) PRINTF_LIKE(4);

/* Prints "file:line: cause" for each error, a file's errors in line order. */
void diagnostics_print(const struct diagnostics *list, FILE *out);
void diagnostics_release(struct diagnostics *list);

#endif
