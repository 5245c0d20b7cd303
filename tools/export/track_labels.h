/* What the heading of an exported column says of its track: the unit, and where the values came from. */
#ifndef RHEMS_TOOLS_EXPORT_TRACK_LABELS_H
#define RHEMS_TOOLS_EXPORT_TRACK_LABELS_H

#include "config/site.h"

enum value_origin { ORIGIN_MEASURED, ORIGIN_CALCULATED, ORIGIN_FILE, ORIGIN_COUNT };
extern const char *const value_origin_names[ORIGIN_COUNT];

struct track_label {
    const char *unit;                         /* "" if it has none, or if that is not known */
    enum value_origin if_marked, if_unmarked; /* by the database's mark for a measured value */
};

/* The site need not have the track any more. */
struct track_label track_label(struct arena *arena, const struct site *site, const char *track);

#endif
