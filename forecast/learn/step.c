#include "forecast/learn/step.h"

#include <math.h>
#include <stdlib.h>

#include "common/number.h"
#include "forecast/learn/regression.h"

#define RIDGE 32
#define FADE_HOURS 3.0
#define NEIGHBOUR_REACH 0.6
/* The neighbours' correction starts with this many days' worth of doubt. */
#define NEIGHBOUR_DOUBT 3
/* For the band, every day counts this much however unlike it is, and the last few weeks count extra. */
#define BAND_FLOOR 0.01
#define BAND_RECENT_DAYS 14.0
/* The band that is presumed before there are errors to go by gives way over this many days. */
#define PRESUMED_BAND_DAYS 3.0
#define WIDEST_BAND 4

struct lesson {
    struct arena arena;
    const struct subject *subject;
    const struct situation *situation;
    struct window_rows window;
    struct advice advice[ADVISER_COUNT];
    struct regression regression;
    int rows;
    double fade; /* the share of the latest surprise that is presumed to last until the window */
    float *presumed, *weights;
};

static float or_zero(float value)
{
    return isnan(value) ? 0 : value;
}

static float *days_earlier(struct lesson *lesson, const float *values, int days)
{
    float *earlier = rows_create(&lesson->arena, lesson->rows);
    for (int row = 0; row + days < lesson->rows; row++)
        earlier[row] = values[row + days];
    return earlier;
}

static float *smooth(struct lesson *lesson, double half_life_days, enum likeness likeness)
{
    return subject_smooth(&lesson->arena, lesson->subject, &lesson->window, lesson->window.level, half_life_days,
                          likeness);
}

/* The forecast before any learning: the best advice or else the usual, and the latest surprise as it fades. */
static float presume(const struct lesson *lesson, int row)
{
    const struct situation *situation = lesson->situation;
    for (int i = ADVISER_OUTSIDE; i >= (lesson->subject->shape == SHAPE_LOAD ? ADVISER_OUTSIDE : ADVISER_WEATHER);
         i--)
        if (lesson->advice[i].level)
            return lesson->advice[i].level[row] + or_zero(lesson->advice[i].bias[row]) +
                   (float)lesson->fade * or_zero(situation->missed[i][row]);
    bool comparable = row || !situation->guessed || lesson->window.guessed;
    return lesson->window.usual[row] + (comparable ? (float)lesson->fade * or_zero(situation->recent[0][row]) : 0);
}

/* What followed on the days that began alike, and how those days had run. */
static void add_analogues(struct lesson *lesson)
{
    const float *level = lesson->window.level, *day_level = lesson->situation->day_level;
    float *known = rows_create(&lesson->arena, lesson->rows), *after = rows_create(&lesson->arena, lesson->rows),
          *before = rows_create(&lesson->arena, lesson->rows);
    for (int row = 0; row < lesson->rows; row++)
        if (!isnan(lesson->window.anomaly[row] + day_level[row])) {
            known[row] = 1;
            after[row] = level[row];
            before[row] = day_level[row];
        }
    float *followed = regression_feature(&lesson->regression), *preceded = regression_feature(&lesson->regression);
    for (int row = 0, first = lesson->window.lag; first < lesson->rows; row++, first++) {
        const float *alike = lesson->situation->alike[row] + lesson->window.lag;
        float total = rows_dot(alike, known + first, lesson->rows - first);
        followed[row] = rows_dot(alike, after + first, lesson->rows - first) / total - lesson->window.usual[row];
        preceded[row] = rows_dot(alike, before + first, lesson->rows - first) / total - day_level[row];
    }
}

static void add_calendar(struct lesson *lesson)
{
    float *features[11];
    int count = lesson->subject->shape == SHAPE_LOAD ? COUNT_OF(features) : 3;
    for (int i = 0; i < count; i++)
        features[i] = regression_feature(&lesson->regression);
    for (int row = 0; row < lesson->rows; row++) {
        const struct almanac_day *day = &lesson->window.days[row], *before = day + 1;
        /* A few weeks would take the season for a trend. */
        float seasons = lesson->rows > 300;
        float values[] = {1,
                          seasons * day->season_sine,
                          seasons * day->season_cosine,
                          day->weekday == 0,
                          day->weekday == 4,
                          day->weekday == 5,
                          day->weekday == 6,
                          day->holiday && day->weekday < 5,
                          before->holiday,
                          day->closed,
                          before->closed};
        for (int i = 0; i < count; i++)
            features[i][row] = values[i];
    }
}

static void add_sizes(struct lesson *lesson, const float *values)
{
    float *feature = regression_feature(&lesson->regression);
    for (int row = 0; row < lesson->rows; row++)
        feature[row] = fabsf(values[row]);
}

static void add_load_features(struct lesson *lesson, const float *day_before)
{
    const struct situation *situation = lesson->situation;
    struct regression *regression = &lesson->regression;
    regression_add_difference(regression, smooth(lesson, 28, LIKE_WEEKDAY), smooth(lesson, 28, LIKE_WORK_OR_REST));
    regression_add_difference(regression, smooth(lesson, 7, LIKE_ANY_DAY), lesson->window.usual);
    regression_add_difference(regression, lesson->window.usual, situation->week_level);
    regression_add_difference(regression, situation->latest, situation->week_level);
    float *week = regression_feature(regression),
          typical = (float)subject_level(lesson->subject, &lesson->window, 0, lesson->subject->typical_kw);
    for (int row = 0; row < lesson->rows; row++)
        week[row] = situation->week_level[row] - typical;
    /* Heating and cooling answer more to a change one way than the other. */
    add_sizes(lesson, situation->recent[1]);
    add_sizes(lesson, situation->recent[5]);
    add_sizes(lesson, day_before);
    for (int i = 0; i < situation->peer_count; i++)
        regression_add(regression, situation->peers[i]);
}

static void add_advice(struct lesson *lesson, enum adviser adviser)
{
    const struct advice *advice = &lesson->advice[adviser];
    struct regression *regression = &lesson->regression;
    regression_add(regression, advice->anomaly);
    regression_add(regression, advice->bias);
    regression_add(regression, days_earlier(lesson, advice->anomaly, lesson->window.lag));
    regression_add_difference(regression, advice->level, lesson->window.usual);
    for (int i = 0; i < ADVISED_WINDOWS; i++)
        if (lesson->situation->advised[adviser][i])
            regression_add(regression, lesson->situation->advised[adviser][i]);
    /* Days without this advice would teach a forecast that does without it. */
    int advised = 0;
    for (int row = 0; row < lesson->rows; row++)
        advised += !isnan(advice->level[row] + lesson->window.level[row]);
    for (int row = 0; row < lesson->rows && advised >= 30; row++)
        lesson->weights[row] *= isnan(advice->level[row]) ? 0.1F : 1;
}

static void add_features(struct lesson *lesson, const float *day_before)
{
    struct regression *regression = &lesson->regression;
    for (int i = 0; i < RECENT_WINDOWS; i++)
        regression_add(regression, lesson->situation->recent[i]);
    regression_add(regression, day_before);
    regression_add(regression, days_earlier(lesson, lesson->window.anomaly, lesson->window.lag + 1));
    regression_add_difference(regression, smooth(lesson, 2, LIKE_WORK_OR_REST), lesson->window.usual);
    regression_add_difference(regression, smooth(lesson, 28, LIKE_WORK_OR_REST), lesson->window.usual);
    add_calendar(lesson);
    add_analogues(lesson);
    if (lesson->subject->shape == SHAPE_LOAD)
        add_load_features(lesson, day_before);
    else
        regression_add(regression, lesson->window.usual);
    for (int i = 0; i < ADVISER_COUNT; i++)
        if (lesson->advice[i].level)
            add_advice(lesson, i);
}

/* By row: how near it is to row 0 in all these respects, from 0 to 1. */
static float *nearness(struct lesson *lesson, const float *const *marks, int count)
{
    float *near = rows_create(&lesson->arena, lesson->rows);
    for (int i = 0; i < count; i++) {
        double sum = 0, squares = 0;
        for (int row = 0; row < lesson->rows; row++) {
            sum += or_zero(marks[i][row]);
            squares += or_zero(marks[i][row]) * or_zero(marks[i][row]);
        }
        double variance = fmax(squares / lesson->rows - pow(sum / lesson->rows, 2), 1e-9);
        for (int row = 0; row < lesson->rows; row++) {
            float apart = or_zero(marks[i][row]) - or_zero(marks[i][0]);
            near[row] += (float)(apart * apart / variance);
        }
    }
    for (int row = 0; row < lesson->rows; row++)
        near[row] = expf(-near[row] / (float)(2 * NEIGHBOUR_REACH * NEIGHBOUR_REACH));
    return near;
}

struct miss {
    double error; /* first, for number_compare() */
    double band_weight, near;
};

static double miss_at_share(const struct miss *misses, int count, double total, double share)
{
    double below = 0;
    for (int i = 0; i + 1 < count; i++)
        if ((below += misses[i].band_weight) >= share * total)
            return misses[i].error;
    return count ? misses[count - 1].error : 0;
}

/* The errors on like days shift the forecast, where a straight line misses a bend, and give its band. */
static struct percentiles levels_from_misses(struct lesson *lesson, const struct fit *fit, const float *day_before)
{
    const struct situation *situation = lesson->situation;
    float *expected = rows_create(&lesson->arena, lesson->rows),
          *season = rows_create(&lesson->arena, lesson->rows);
    for (int row = 0; row < lesson->rows; row++) {
        expected[row] = lesson->presumed[row] + fit->values[row];
        season[row] = lesson->window.days[row].season_sine * lesson->window.days->season_sine +
                      lesson->window.days[row].season_cosine * lesson->window.days->season_cosine;
    }
    const float *marks[] = {fit->values, situation->recent[1],  situation->recent[5],
                            day_before,  situation->week_level, season};
    const float *near = nearness(lesson, marks, COUNT_OF(marks)),
                *like = nearness(lesson, (const float *[]){expected}, 1);
    struct miss *misses = ARENA_ARRAY(&lesson->arena, struct miss, lesson->rows);
    double total = 0, size = 0, shift = 0, near_total = NEIGHBOUR_DOUBT;
    int count = 0;
    for (int row = 0; row < lesson->rows; row++) {
        double error = lesson->window.level[row] - expected[row];
        if (isnan(error) || !(lesson->weights[row] > 0))
            continue;
        misses[count] = (struct miss){
            error, lesson->weights[row] * (BAND_FLOOR + like[row]) * (1 + 3 * exp(-row / BAND_RECENT_DAYS)),
            near[row]};
        total += misses[count++].band_weight;
        size += fabs(error);
    }
    for (int i = 0; i < count; i++) {
        shift += misses[i].near * clamp(misses[i].error, -2.5 * size / count, 2.5 * size / count);
        near_total += misses[i].near;
    }
    qsort(misses, (size_t)count, sizeof *misses, number_compare);
    double presumed_width = (lesson->subject->shape == SHAPE_LOAD ? 0.2 : 0.4) * (1.15 - lesson->fade);
    double learned = 1 - exp(-count / PRESUMED_BAND_DAYS), median = expected[0] + shift / near_total;
    if (lesson->subject->shape != SHAPE_LOAD)
        median = expected[0] + learned * miss_at_share(misses, count, total, 0.5);
    /* The weather's effect was fitted on the same days too. */
    double optimism = fit->optimism * (lesson->advice[ADVISER_WEATHER].level ? 1.05 : 1);
    double low = learned * optimism * miss_at_share(misses, count, total, 0.1) - (1 - learned) * presumed_width;
    double high = learned * optimism * miss_at_share(misses, count, total, 0.9) + (1 - learned) * presumed_width;
    return (struct percentiles){clamp(expected[0] + low, median - WIDEST_BAND, median), median,
                                clamp(expected[0] + high, median, median + WIDEST_BAND)};
}

static void prepare(struct lesson *lesson)
{
    const struct subject *subject = lesson->subject;
    const struct window_rows *window = &lesson->window;
    for (int i = 0; i < ADVISER_COUNT; i++)
        lesson->advice[i] = advice_for(&lesson->arena, subject, window, i);
    lesson->presumed = rows_create(&lesson->arena, lesson->rows);
    lesson->weights = rows_create(&lesson->arena, lesson->rows);
    for (int row = 0; row < lesson->rows; row++) {
        lesson->presumed[row] = presume(lesson, row);
        lesson->weights[row] = subject->weights[row] *
                               (window->clear_kw ? or_zero(window->clear_kw[row]) / (float)subject->typical_kw : 1);
        /* Weeks at zero, out of season, say nothing of how a load moves. */
        if (subject->shape == SHAPE_LOAD && !lesson->situation->dormant && lesson->situation->week_level[row] == 0)
            lesson->weights[row] = 0;
    }
}

static struct percentiles learn(struct lesson *lesson)
{
    const float *day_before = days_earlier(lesson, lesson->window.anomaly, lesson->window.lag);
    float *targets = rows_create(&lesson->arena, lesson->rows);
    for (int row = 0; row < lesson->rows; row++)
        targets[row] = lesson->window.level[row] - lesson->presumed[row];
    add_features(lesson, day_before);
    struct fit fit = regression_fit(&lesson->regression, targets, lesson->weights, RIDGE);
    return levels_from_misses(lesson, &fit, day_before);
}

/* This time of day has never been seen: the latest reading fades into the mean so far. */
static double unseen_kw(const struct lesson *lesson)
{
    const struct subject *subject = lesson->subject;
    const struct history *history = &subject->records->tracks[subject->quantity];
    if (!history->count || subject->shape == SHAPE_SOLAR)
        return 0;
    double lasting_kw =
        subject->shape == SHAPE_LOAD ? history_mean(history, history->first_ms, subject->anchor_ms) : 0;
    return lasting_kw + lesson->fade * (history->means_kw[history->count - 1] - lasting_kw);
}

struct percentiles step_forecast(const struct subject *subject, const struct situation *situation, struct span span)
{
    struct lesson lesson = {.subject = subject,
                            .situation = situation,
                            .rows = subject->rows,
                            .fade = exp(-hours_of(span.from_ms - subject->anchor_ms) / FADE_HOURS)};
    lesson.regression = (struct regression){.arena = &lesson.arena, .rows = subject->rows};
    lesson.window = subject_window(&lesson.arena, subject, span);
    prepare(&lesson);
    struct percentiles kw = {0};
    bool dark = lesson.window.clear_kw && isnan(subject_level(subject, &lesson.window, 0, 0));
    if (dark || isnan(lesson.presumed[0])) {
        kw.p50 = unseen_kw(&lesson);
        double width_kw = fabs(kw.p50) * (0.3 - 0.27 * lesson.fade);
        kw = (struct percentiles){kw.p50 - width_kw, kw.p50, kw.p50 + width_kw};
    } else {
        struct percentiles levels = learn(&lesson);
        bool asleep = situation->dormant && !lesson.advice[ADVISER_OUTSIDE].level;
        kw = (struct percentiles){asleep ? 0 : subject_kw(subject, &lesson.window, 0, levels.p10),
                                  asleep ? 0 : subject_kw(subject, &lesson.window, 0, levels.p50),
                                  subject_kw(subject, &lesson.window, 0, levels.p90)};
    }
    arena_release(&lesson.arena);
    return kw;
}
