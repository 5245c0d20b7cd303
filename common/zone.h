/* IANA time zones, read from the system's tzdata. The C library's own are global to the process and, on 32-bit
 * ARM, end in 2038. A zone is immutable and may be shared between threads. */
#ifndef RHEMS_COMMON_ZONE_H
#define RHEMS_COMMON_ZONE_H

#include "common/memory.h"
#include "common/timestamp.h"

struct zone;

/* NULL if there is no such zone. */
const struct zone *zone_load(struct arena *arena, const char *name);

/* What the zone's clocks read at an instant, as milliseconds since their 1970. */
int64_t zone_to_local(const struct zone *zone, int64_t utc_ms);

/* Returns how many instants have this clock reading: 1, 2 where clocks go back, 0 where they skip it.
 * Both outputs are always set; a skipped reading is taken with the offset from before the change. */
int zone_to_utc(const struct zone *zone, int64_t local_ms, int64_t *earlier_ms, int64_t *later_ms);

/* The first instant with this clock reading. */
int64_t zone_first_utc(const struct zone *zone, int64_t local_ms);

/* The local calendar day, counted from 1970. */
int64_t zone_day(const struct zone *zone, int64_t utc_ms);

/* "2026-03-01 08:00", local. */
struct time_text zone_text(const struct zone *zone, int64_t utc_ms);

/* Reads ISO 8601; a stamp without an offset is local. Returns NULL, or why the text names no single instant. */
const char *zone_parse(const struct zone *zone, const char *text, int64_t *utc_ms);

#endif
