/* The state of a data file that is being read, and the steps that CSV and JSON share. Private to config/data/. */
#ifndef RHEMS_CONFIG_DATA_IMPORT_PRIVATE_H
#define RHEMS_CONFIG_DATA_IMPORT_PRIVATE_H

#include "config/data/stamps.h"

/* One mistake often repeats in every row, so reading stops after this many errors. */
enum { IMPORT_MAX_ERRORS = 10 };

struct import {
    struct table *table;  /* the result */
    struct arena *arena;  /* for the result */
    struct arena scratch; /* released when the file has been read */
    const char *path;
    struct data_format format;
    struct diagnostics *errors;
    int errors_before; /* how many errors the list had before this file */
};

#define IMPORT_ERROR(import, line, ...) diagnostics_add((import)->errors, (import)->path, (line), __VA_ARGS__)

static inline bool import_has_failed(const struct import *import)
{
    return import->errors->count > import->errors_before;
}

static inline bool import_has_too_many_errors(const struct import *import)
{
    return import->errors->count - import->errors_before >= IMPORT_MAX_ERRORS;
}

/* The times of the rows, as the file has them. Each array is indexed by row. */
struct row_times {
    struct stamp *stamps;
    struct stamp *ends; /* NULL if the rows do not state their ends as well */
    int *lines;
    bool *blank; /* The row has no value in any column. May be NULL. */
    int count;
    bool stamps_end; /* Each stamp is the end of its interval. */
};

enum { GAP_ROW = -1 };

/* Consecutive intervals in UTC, in rising order. */
struct timeline {
    int64_t *stamps_ms; /* the start of each interval, and then the end of the last */
    int *rows;          /* the file's row for each interval, or GAP_ROW */
    int count;
};

/* timeline.c: returns false if the import has an error, also an earlier one. */
bool timeline_build(struct import *import, const struct row_times *times, struct timeline *timeline);

/* columns.c: adds a column to the table. `values` is indexed by the file's rows. If `unit` is NULL, the unit is
 * taken from the name. */
struct series *import_add_column(struct import *import, const struct timeline *timeline, const char *name,
                                 const char *unit, const double *values);

/* csv_import.c: overwrites the text as it reads it. */
void import_csv(struct import *import, char *text);

/* json_import.c */
void import_json(struct import *import, const char *text);

#endif
