/* Prints what the daemon has stored as CSV, to standard output. It holds one row in memory at a time. */
#ifndef RHEMS_TOOLS_EXPORT_EXPORT_H
#define RHEMS_TOOLS_EXPORT_EXPORT_H

#include "config/site.h"
#include "io/database/database.h"

struct track_choice {
    /* Without it, the forecasts' history is printed under plain names. With it, so is the record, and a track has a
     * column for each origin of its values. */
    bool whole_record;

    /* Each is a track, the first words of one, or a shell pattern. With none, every track is chosen. */
    const char *const *patterns;
    int pattern_count;
};

/* If a pattern matches no track in the span, it prints nothing and returns that pattern. Otherwise it returns NULL.
 */
const char *export_tracks(struct database *database, const struct site *site, struct span span,
                          struct track_choice choice);

/* `kind` may be NULL, for all. */
void export_events(struct database *database, const struct site *site, struct span span, const char *kind);

#endif
