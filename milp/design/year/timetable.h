/* The periods that a study is judged on, and the year that they stand for. */
#ifndef RHEMS_MILP_DESIGN_YEAR_TIMETABLE_H
#define RHEMS_MILP_DESIGN_YEAR_TIMETABLE_H

#include "config/site.h"

#define YEAR_MS (365 * DAY_MS)
enum { TIMETABLE_MAX_PERIODS = STUDY_MAX_PERIODS + STUDY_MAX_TYPICAL_DAYS + SITE_MAX_CARRIERS };

/* The year is cut into days, or into blocks of as many days as the horizon has. */
struct block {
    struct span span;
    int stand_in; /* a period */
};

struct timetable_period {
    int64_t start_ms;
    double weight;
    const char *peak_of; /* the carrier whose highest demand it was added for, or NULL */
};

/* A series that varies over the year. */
struct driver {
    const char *section, *name;
    const struct profile *profile;
    int load_carrier; /* -1 unless it is a load */
};

struct timetable {
    struct arena arena;
    const struct site *site;
    struct timetable_period *periods;
    struct block *blocks; /* none if the data is shorter than one */
    struct driver *drivers;
    int period_count, block_count, driver_count;
    struct span year; /* of the blocks; shorter than a year if the data is */
};

/* NULL, with errors, if there is too little data for the typical days. */
struct timetable *timetable_create(const struct site *study, struct diagnostics *errors);
void timetable_destroy(struct timetable *timetable);

/* The instant must lie in the year. */
int timetable_block_at(const struct timetable *timetable, int64_t time_ms);

/* A typical day has no gap in what it was chosen by, but may in another series. A period that is given must be
 * whole. */
static inline bool timetable_bridges_gaps(const struct timetable *timetable, int period)
{
    return period >= timetable->site->study.period_count;
}

/* What a total over the blocks is multiplied by to make a year's. */
static inline double timetable_year_factor(const struct timetable *timetable)
{
    return (double)YEAR_MS / (double)(timetable->year.to_ms - timetable->year.from_ms);
}

#endif
