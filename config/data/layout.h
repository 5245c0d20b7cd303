/* Finds a sheet's separator, header and time columns from its first rows. Private to config/data/. */
#ifndef RHEMS_CONFIG_DATA_LAYOUT_H
#define RHEMS_CONFIG_DATA_LAYOUT_H

#include "config/data/csv.h"
#include "config/data/stamps.h"

enum { NO_CELL = -1, LAYOUT_MAX_TITLE_ROWS = 100 };

struct time_cells {
    int date, time; /* `time` if it stands apart */
};

struct layout {
    char separator;
    int first_line; /* of the first row of values; 0: there is none */
    int header_line, width;
    const char **names, **units; /* by cell; NULL where there is none */
    struct time_cells stamp, end;
    bool *is_time;    /* by cell */
    bool stamps_end;  /* its header says so */
    const char *zone; /* that its header names, or NULL */
};

struct layout layout_find(struct arena *arena, const char *text);

/* The row's stamp, and its end if it has one. False if it is no row of values. */
bool layout_read_times(const struct layout *layout, const struct csv *row, struct stamp *stamp, struct stamp *end);

#endif
