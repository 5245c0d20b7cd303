/* Data files: rows in time, with named columns. */
#ifndef RHEMS_CONFIG_DATA_TABLE_H
#define RHEMS_CONFIG_DATA_TABLE_H

#include "common/diagnostics.h"
#include "common/series.h"
#include "common/zone.h"

enum { TABLE_MAX_MB = 512, TABLE_MAX_COLUMNS = 256 };

struct table {
    struct series *columns; /* in the arena */
    int column_count;
};

/* Reads a CSV file with a `time` column. Stamps without an offset are in `zone`. False, with errors, if it is
 * wrong. */
bool table_read(struct table *table, struct arena *arena, const char *path, const struct zone *zone,
                struct diagnostics *errors);

#endif
