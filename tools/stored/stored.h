/* A span of the daemon's record, read into memory as an array for each track. controller/record/tracks.h names the
 * tracks. */
#ifndef RHEMS_TOOLS_STORED_STORED_H
#define RHEMS_TOOLS_STORED_STORED_H

#include "controller/record/tracks.h"
#include "io/database/database.h"

/* The longest span that a command reads at once. */
#define STORED_MAX_SPAN_MS (2 * (YEAR_MS + DAY_MS))

/* A machine that ran for less than this share of a quarter hour started or stopped within it. */
#define STEADY_RUNNING_SHARE 0.99

/* Both arrays are by quarter hour. */
struct stored_track {
    const char *name;
    double *values; /* NAN: nothing is stored */
    bool *measured;
};

struct stored {
    struct arena *arena;
    struct span span;   /* whole quarter hours */
    int count;          /* of quarter hours */
    int64_t *stamps_ms; /* the start of each, and then the end of the last */

    struct stored_track *tracks;
    int track_count;
    struct stored_track absent; /* stands for any track that has no value */
};

/* Reads the quarter hours that overlap the span, which must be finite. With `prefixes`, a list that ends in NULL,
 * it reads only the tracks whose names begin with one of them. */
struct stored stored_read(struct arena *arena, struct database *database, struct span span,
                          const char *const *prefixes);

/* It is never NULL. */
const struct stored_track *stored_track(const struct stored *stored, struct track_name name);

/* The index of the quarter hour that holds the time. */
static inline int stored_quarter(const struct stored *stored, int64_t time_ms)
{
    return (int)((time_ms - stored->span.from_ms) / QUARTER_HOUR_MS);
}

bool stored_has_values(const struct stored *stored, const double *values);

/* The quarter hours that have a value, in a span that lies within the stored one. */
int stored_count_values(const struct stored *stored, const double *values, struct span span);

/* A series of values by quarter hour. It points to them, and to the stamps. */
struct series *stored_series(const struct stored *stored, const double *values);

/* Where a data column of the site has no value, it gets the stored one. The stored arena must outlive the site's
 * use. */
void stored_fill_columns(const struct stored *stored, struct site *site);

#endif
