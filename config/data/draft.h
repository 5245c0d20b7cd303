/* A file while it is being read. Private to config/data/. */
#ifndef RHEMS_CONFIG_DATA_DRAFT_H
#define RHEMS_CONFIG_DATA_DRAFT_H

#include "config/data/stamps.h"

struct draft {
    struct table *table;
    struct arena *arena, scratch;
    const char *path;
    struct data_format format;
    struct diagnostics *errors;
    int errors_before;
};

#define DRAFT_ERROR(draft, line, ...) diagnostics_add((draft)->errors, (draft)->path, (line), __VA_ARGS__)

static inline bool draft_has_failed(const struct draft *draft)
{
    return draft->errors->count > draft->errors_before;
}

/* The rows' times as written. */
struct row_times {
    struct stamp *stamps, *ends; /* `ends` may be NULL */
    int *lines;
    bool *blank; /* the row has no value at all; may be NULL */
    int count;
    bool stamps_end;
};

/* Rows in rising order. */
struct timeline {
    int64_t *stamps_ms; /* count + 1 */
    int *rows;          /* where each was in the file; -1 for a gap between two */
    int count;
};

/* timeline.c */
bool timeline_build(struct draft *draft, const struct row_times *times, struct timeline *timeline);

/* columns.c. `values` goes by the file's rows. A NULL unit is looked for in the name. */
struct series *draft_add_column(struct draft *draft, const struct timeline *timeline, const char *name,
                                const char *unit, const double *values);

/* sheet.c, replies.c. The text is theirs to cut up. */
void read_sheet(struct draft *draft, char *text);
void read_reply(struct draft *draft, const char *text);

#endif
