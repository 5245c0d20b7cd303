#include "milp/design/year/typical.h"

#include <math.h>
#include <stdlib.h>

#include "milp/design/year/kmeans.h"

struct day {
    int block;
    double *values; /* by driver, then step */
    int stand_in;   /* a day */
    const char *peak_of;
};

struct choosing {
    struct arena arena;
    struct timetable *timetable;
    struct day *days; /* those without gaps */
    int day_count, step_count;
};

static void sample_days(struct choosing *choosing)
{
    const struct timetable *timetable = choosing->timetable;
    for (int i = 0; i < timetable->block_count; i++) {
        double *values = ARENA_ARRAY(&choosing->arena, double, timetable->driver_count * choosing->step_count);
        double sum = 0, *next = values;
        for (int driver = 0; driver < timetable->driver_count; driver++) {
            int64_t from_ms = timetable->blocks[i].span.from_ms;
            for (int t = 0; t < choosing->step_count; from_ms += timetable->site->step_ms[t++])
                sum += *next++ = profile_mean(timetable->drivers[driver].profile, from_ms,
                                              from_ms + timetable->site->step_ms[t]);
        }
        if (isnan(sum))
            continue;
        struct day day = {i, values, choosing->day_count, NULL};
        *ARENA_APPEND(&choosing->arena, choosing->days, choosing->day_count) = day;
    }
}

static void mark_peak_day(struct choosing *choosing, int carrier)
{
    const struct timetable *timetable = choosing->timetable;
    struct day *highest = NULL;
    double most_kw = 0;
    for (struct day *day = choosing->days; day < choosing->days + choosing->day_count; day++)
        for (int t = 0; t < choosing->step_count; t++) {
            double kw = 0;
            for (int driver = 0; driver < timetable->driver_count; driver++)
                if (timetable->drivers[driver].load_carrier == carrier)
                    kw += day->values[driver * choosing->step_count + t];
            highest = kw > most_kw ? day : highest;
            most_kw = fmax(most_kw, kw);
        }
    if (highest && !highest->peak_of)
        highest->peak_of = timetable->site->carriers[carrier].name;
}

/* So that every series counts alike, whatever its unit. */
static void scale_to_range(struct choosing *choosing, int driver)
{
    double least = INFINITY, most = -INFINITY;
    int first = driver * choosing->step_count, end = first + choosing->step_count;
    for (const struct day *day = choosing->days; day < choosing->days + choosing->day_count; day++)
        for (int at = first; at < end; at++) {
            least = fmin(least, day->values[at]);
            most = fmax(most, day->values[at]);
        }
    for (const struct day *day = choosing->days; day < choosing->days + choosing->day_count; day++)
        for (int at = first; at < end; at++)
            day->values[at] = most > least ? (day->values[at] - least) / (most - least) : 0;
}

static void cluster_days(struct choosing *choosing)
{
    const struct study *study = &choosing->timetable->site->study;
    const double **values = ARENA_ARRAY(&choosing->arena, const double *, choosing->day_count);
    int *day_of = ARENA_ARRAY(&choosing->arena, int, choosing->day_count), count = 0;
    for (int i = 0; i < choosing->day_count; i++)
        if (!choosing->days[i].peak_of) {
            values[count] = choosing->days[i].values;
            day_of[count++] = i;
        }
    if (!count)
        return;
    int *medoids = ARENA_ARRAY(&choosing->arena, int, study->typical.count);
    int *cluster_of = ARENA_ARRAY(&choosing->arena, int, count);
    kmeans(&(struct samples){values, count, choosing->timetable->driver_count * choosing->step_count},
           study->typical.count, (uint64_t)study->typical.seed, medoids, cluster_of);
    for (int i = 0; i < count; i++)
        choosing->days[day_of[i]].stand_in = day_of[medoids[cluster_of[i]]];
}

static void list_periods(struct choosing *choosing)
{
    struct timetable *timetable = choosing->timetable;
    int *period_of = ARENA_ARRAY(&choosing->arena, int, choosing->day_count);
    for (int i = 0; i < choosing->day_count; i++) {
        const struct day *day = &choosing->days[i];
        period_of[i] = timetable->period_count;
        if (day->stand_in == i)
            *ARENA_APPEND(&timetable->arena, timetable->periods, timetable->period_count) =
                (struct timetable_period){timetable->blocks[day->block].span.from_ms, 0, day->peak_of};
    }
    double weight = (double)YEAR_MS / (double)site_horizon_ms(timetable->site) / choosing->day_count;
    for (int i = 0; i < choosing->day_count; i++)
        timetable->periods[period_of[choosing->days[i].stand_in]].weight += weight;
    /* A day with a gap goes with the next whole one. */
    for (int block = 0, day = 0; block < timetable->block_count; block++) {
        day += choosing->days[day].block < block && day + 1 < choosing->day_count;
        timetable->blocks[block].stand_in = period_of[choosing->days[day].stand_in];
    }
}

bool choose_typical_days(struct timetable *timetable, struct diagnostics *errors)
{
    const struct site *site = timetable->site;
    struct choosing choosing = {.timetable = timetable, .step_count = site->step_count};
    sample_days(&choosing);
    bool enough = choosing.day_count >= site->study.typical.count && choosing.days;
    if (enough) {
        for (int carrier = 0; carrier < site->carrier_count && site->study.typical.extremes; carrier++)
            mark_peak_day(&choosing, carrier);
        for (int driver = 0; driver < timetable->driver_count; driver++)
            scale_to_range(&choosing, driver);
        cluster_days(&choosing);
        list_periods(&choosing);
    } else {
        diagnostics_add(errors, site->path, site->study.line,
                        "typical_days: %d are asked for, and the year's data has %d without gaps",
                        site->study.typical.count, choosing.day_count);
    }
    arena_release(&choosing.arena);
    return enough;
}
