/* Parses the system's time zone files, whose format is TZif (RFC 8536). Use it through zone.h. */
#ifndef RHEMS_COMMON_TZIF_H
#define RHEMS_COMMON_TZIF_H

#include "common/memory.h"
#include "common/timestamp.h"

/* From this time on, local time = UTC + offset. */
struct transition {
    int64_t utc_ms;
    int64_t offset_ms;
};

struct transitions {
    struct transition *items; /* in order of time; the first is at -FOREVER_MS */
    int count;
};

/* Lists a zone's changes of offset up to the year 2200. A zero byte must follow the file's `size` bytes. Returns
 * false if they are not TZif of version 2 or later. */
bool tzif_parse(struct arena *arena, const unsigned char *bytes, size_t size, struct transitions *transitions);

#endif
