/* Dates and times as they are written. Private to config/data/. */
#ifndef RHEMS_CONFIG_DATA_STAMPS_H
#define RHEMS_CONFIG_DATA_STAMPS_H

#include "config/data/table.h"

struct stamp {
    int32_t day_ms;
    int16_t year, offset_minutes;
    int8_t month, day;
    bool has_date : 1, has_time : 1, has_offset : 1;
    bool unordered : 1; /* `month` and `day` are as in 03/04/2025, and may be the other way round */
    bool dotted : 1;    /* as in 03.04.2025 */
    bool from_number : 1;
};

/* A date, a time of day, or both. If the text is a range, `end` gets its end; otherwise it has neither. */
bool stamp_parse(const char *text, struct stamp *stamp, struct stamp *end);
struct stamp stamp_of_instant(int64_t utc_ms);

/* The date of one with the time of the other. */
struct stamp stamp_join(struct stamp date, struct stamp time);

/* The clock's reading; false if there is no such day. `swapped` turns an unordered date round. */
bool stamp_reading(const struct stamp *stamp, bool swapped, int64_t *local_ms);

#endif
