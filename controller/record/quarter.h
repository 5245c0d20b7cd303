/* The open quarter hour of the record: it sums up a sample of each track in each period.
 *
 * Tracks are known by their place, so that a period formats no names. Each round of samples must therefore give
 * the same tracks in the same order, with NAN for what is unknown, until quarter_forget_tracks(). */
#ifndef RHEMS_CONTROLLER_RECORD_QUARTER_H
#define RHEMS_CONTROLLER_RECORD_QUARTER_H

#include <jansson.h>

#include "controller/record/tracks.h"

/* How the samples of a quarter hour become its value. */
enum track_rule {
    TRACK_MEAN,         /* absent unless it was known for half of the quarter hour */
    TRACK_NONZERO_MEAN, /* the same, and absent if it is zero */
    TRACK_BRIEF_MEAN,   /* however short the time for which it was known */
    TRACK_SHARE,        /* of the whole quarter hour, for which a flag was set; absent if it is zero */
    TRACK_LAST,
    TRACK_SWING, /* the highest less the lowest */
    TRACK_RISES, /* how often a flag was set; absent if it is zero */
    TRACK_FALLS, /* how often it was cleared */
};

enum track_origin { TRACK_CALCULATED, TRACK_MEASURED };

/* The words before a track's field, such as {"machines", "chp 2", "flow"}. Those that are not needed are NULL. */
struct track_owner {
    const char *words[4];
};

struct track_sums {
    char *name;
    enum track_rule rule;
    double total; /* of value x hours, or a count */
    double hours, measured_hours;
    double lowest, highest;
    double last; /* that was known, even in an earlier quarter hour */
};

/* It starts as {0}. Anyone may read it. */
struct quarter {
    int64_t start_ms; /* 0 before the first */
    struct track_sums *tracks;
    int count, capacity;

    int next;      /* the track whose sample comes next */
    double hours;  /* for which this round of samples counts */
    json_t *saved; /* sums by name, which tracks take over at their first sample */
};

void quarter_begin_samples(struct quarter *quarter, double hours);
void track_sample(struct quarter *quarter, const struct track_owner *owner, const char *field, enum track_rule rule,
                  double value, enum track_origin origin);

static inline enum track_origin measured_if(bool has_meter)
{
    return has_meter ? TRACK_MEASURED : TRACK_CALCULATED;
}

/* NAN if it is absent. */
double track_value(const struct track_sums *track);
bool track_is_measured(const struct track_sums *track);

/* Drops the sums, and begins another quarter hour. */
void quarter_open(struct quarter *quarter, int64_t start_ms);

/* The next round may give other tracks. Those of the same name keep their sums. */
void quarter_forget_tracks(struct quarter *quarter);

/* For a restart. A quarter that has begun resumes nothing, and `saved` may be NULL. */
json_t *quarter_json(const struct quarter *quarter);
void quarter_resume(struct quarter *quarter, const json_t *saved);

void quarter_release(struct quarter *quarter);

#endif
