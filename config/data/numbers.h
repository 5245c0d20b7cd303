/* Numbers as they are written. Private to config/data/. */
#ifndef RHEMS_CONFIG_DATA_NUMBERS_H
#define RHEMS_CONFIG_DATA_NUMBERS_H

#include "config/data/table.h"

struct cell_number {
    bool valid;
    double value;              /* NAN for a word that means "missing" */
    enum decimal_mark implies; /* what it shows the decimal mark to be */
    /* As in 1.234: this mark was taken for the decimal one, but the value may be a thousand times as much. */
    enum decimal_mark doubtful;
};

struct cell_number cell_number_parse(const char *text);

#endif
