/* One quantity as the learner sees it: any window of time can be laid beside the same window on every earlier day.
 *
 * Row 0 is the window itself, and row d the one d days before. What is measured ends at the anchor. Each row is
 * given what would have been known at its own anchor, so earlier days are examples of today's very question. */
#ifndef RHEMS_FORECAST_LEARN_SUBJECT_H
#define RHEMS_FORECAST_LEARN_SUBJECT_H

#include "forecast/records.h"

struct almanac_day {
    int64_t offset_ms; /* of the local clock, at noon */
    int weekday;
    bool holiday, closed;
    float season_sine, season_cosine;
};

/* The site's calendar, day by day. */
struct almanac {
    struct almanac_day *days;
    int64_t last_day;
    int count;
};

struct almanac almanac_create(struct arena *arena, const struct site *site, int64_t end_ms);

/* How kW become the *levels* that are learned. A load's are like logarithms, since its errors grow with its size.
 * The sun's are shares of the clear-sky output. */
enum shape { SHAPE_LOAD, SHAPE_SOLAR, SHAPE_PLAIN };

struct subject {
    const struct site *site;
    const struct records *records;
    const struct almanac *almanac;
    int quantity, rows;
    int64_t anchor_ms;
    enum shape shape;
    double typical_kw, least_kw, most_kw;
    float *weights; /* by row: recent days, and those of this season, count most */
};

/* The records must hold no measurement after `anchor_ms`. Windows may reach to `end_ms`. */
struct subject subject_create(struct arena *arena, const struct records *records, const struct almanac *almanac,
                              int quantity, int64_t anchor_ms, int64_t end_ms);

/* Arrays go by row; NAN is not known. */
struct window_rows {
    struct span span;
    int lag;                        /* the nearest earlier row that a row's anchor knows */
    const struct almanac_day *days; /* one more than the rows */
    float *kw, *clear_kw;           /* `clear_kw`: only for the sun */
    bool guessed;                   /* row 0 has no earlier day, so its usual level is the first guess */
    float *level, *usual, *anomaly; /* anomaly = level - usual */
};

struct window_rows subject_window(struct arena *arena, const struct subject *subject, struct span span);

/* Another track in the same rows as a window of the subject's. */
float *subject_sample(struct arena *arena, const struct subject *subject, int track, struct span span);

double subject_level(const struct subject *subject, const struct window_rows *window, int row, double kw);
double subject_kw(const struct subject *subject, const struct window_rows *window, int row, double level);

enum likeness { LIKE_ANY_DAY, LIKE_WORK_OR_REST, LIKE_WEEKDAY };

/* A load follows its last week. The sky forgets sooner, so only a longer mean says anything of it. */
static inline double usual_half_life_days(const struct subject *subject)
{
    return subject->shape == SHAPE_LOAD ? 7 : 20;
}

/* For each row, a mean of the values of the earlier days that it knows, the nearer and like ones counting most. */
float *subject_smooth(struct arena *arena, const struct subject *subject, const struct window_rows *window,
                      const float *values, double half_life_days, enum likeness likeness);

static inline bool is_day_of_rest(const struct almanac_day *day)
{
    return day->weekday >= 5 || day->holiday || day->closed;
}

#endif
