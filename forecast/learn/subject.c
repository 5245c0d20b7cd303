#include "forecast/learn/subject.h"

#include <math.h>

#include "common/number.h"
#include "forecast/learn/regression.h"
#include "forecast/learn/sun.h"

enum { HISTORY_DAYS = HISTORY_MAX_BINS / 96, ALMANAC_DAYS = HISTORY_DAYS + 8, CLEAR_DAYS = 40, CLEAREST = 6 };
#define YEAR_DAYS 365.25
#define MEMORY_HALF_LIFE_DAYS 1000
#define SEASON_PREFERENCE 0.4
/* A day of another kind still counts this much, so that the first weekend has something to go by. */
#define UNLIKE_WEIGHT 0.02
/* Below this share of its typical size, a load's levels are linear. */
#define LINEAR_SHARE 0.2
/* In kW/m2. Added to the clear sky, it leaves room for a tilted array and for a place that is only roughly known.
 */
#define TWILIGHT 0.06
#define DEFAULT_CLEARNESS 0.65

struct almanac almanac_create(struct arena *arena, const struct site *site, int64_t end_ms)
{
    const struct calendar *calendar = &site->calendar;
    struct almanac almanac = {ARENA_ARRAY(arena, struct almanac_day, 2 * ALMANAC_DAYS),
                              zone_day(calendar->zone, end_ms) + 1, 2 * ALMANAC_DAYS};
    for (int back = 0; back < almanac.count; back++) {
        int64_t noon_ms = (almanac.last_day - back) * DAY_MS + 12 * HOUR_MS,
                utc_ms = zone_first_utc(calendar->zone, noon_ms);
        double season = 2 * M_PI * (double)(almanac.last_day - back) / YEAR_DAYS;
        struct almanac_day *day = &almanac.days[back];
        *day = (struct almanac_day){
            noon_ms - utc_ms,
            timestamp_civil(noon_ms).weekday,
            calendar_day_kind(calendar, noon_ms) == DAY_HOLIDAY ||
                (site->presumed_country && country_has_holiday(site->presumed_country, noon_ms)),
            false,
            (float)sin(season),
            (float)cos(season)};
        for (int i = 0; i < site->closure_count; i++)
            day->closed |= window_holds(calendar, &site->closures[i], utc_ms);
    }
    return almanac;
}

/* Nothing comes for hours at the same time of every day. */
static bool has_nights(const struct history *history, double most_kw)
{
    enum { MIN_DARK_BINS = 16, RECENT_BINS = 30 * 96 };
    bool seen[96] = {0}, lit[96] = {0};
    int dark = 0, bright = 0;
    for (int i = (int)max_i64(0, history->count - RECENT_BINS); i < history->count; i++) {
        seen[i % 96] |= !isnan(history->means_kw[i]);
        lit[i % 96] |= history->means_kw[i] > 0.02 * most_kw;
    }
    for (int i = 0; i < 96; i++) {
        dark += seen[i] && !lit[i];
        bright += lit[i];
    }
    return dark >= MIN_DARK_BINS && bright;
}

static double presumed_size_kw(const struct site *site, int quantity)
{
    const struct renewable *renewable = quantity_renewable(site, quantity);
    double size_kw = fmax(1, track_profile(site, quantity)->offset);
    return renewable && isfinite(renewable->max_power_kw) ? renewable->max_power_kw / 3 : size_kw;
}

struct subject subject_create(struct arena *arena, const struct records *records, const struct almanac *almanac,
                              int quantity, int64_t anchor_ms, int64_t end_ms)
{
    const struct history *history = &records->tracks[quantity];
    const struct renewable *renewable = quantity_renewable(records->site, quantity);
    struct subject subject = {.site = records->site,
                              .records = records,
                              .almanac = almanac,
                              .quantity = quantity,
                              .anchor_ms = anchor_ms};
    subject.rows = history->count ? (int)min_i64((end_ms - history->first_ms) / DAY_MS + 2, ALMANAC_DAYS) : 2;
    double sum_kw = 0, known = 0;
    for (int i = 0; i < history->count; i++) {
        double kw = history->means_kw[i];
        if (isnan(kw))
            continue;
        sum_kw += fabs(kw);
        known++;
        subject.least_kw = kw < subject.least_kw && !renewable ? kw : subject.least_kw;
        subject.most_kw = kw > subject.most_kw ? kw : subject.most_kw;
    }
    subject.typical_kw = sum_kw > 0 ? sum_kw / known : presumed_size_kw(records->site, quantity);
    subject.shape = renewable ? SHAPE_PLAIN : SHAPE_LOAD;
    if (renewable && (renewable->kind == RENEWABLE_SOLAR ||
                      (renewable->kind == RENEWABLE_UNSTATED && has_nights(history, subject.most_kw))))
        subject.shape = SHAPE_SOLAR;
    subject.weights = rows_create(arena, subject.rows);
    for (int row = 0; row < subject.rows; row++)
        subject.weights[row] = (float)(exp2(-(double)row / MEMORY_HALF_LIFE_DAYS) *
                                       (1 + SEASON_PREFERENCE * cos(2 * M_PI * row / YEAR_DAYS)));
    return subject;
}

static const struct almanac_day *days_of(const struct subject *subject, struct span span)
{
    const struct almanac *almanac = subject->almanac;
    int64_t back =
        almanac->last_day - zone_day(subject->site->calendar.zone, span.from_ms + (span.to_ms - span.from_ms) / 2);
    return almanac->days + min_i64(max_i64(back, 0), almanac->count - subject->rows - 1);
}

/* People keep to the clock, and the weather to the sun. */
static struct span row_span(const struct subject *subject, const struct almanac_day *days, struct span span,
                            int row)
{
    int64_t back_ms = row * DAY_MS + (subject->shape == SHAPE_LOAD ? days[row].offset_ms - days[0].offset_ms : 0);
    return (struct span){span.from_ms - back_ms, span.to_ms - back_ms};
}

float *subject_sample(struct arena *arena, const struct subject *subject, int track, struct span span)
{
    const struct almanac_day *days = days_of(subject, span);
    float *values = rows_create(arena, subject->rows);
    for (int row = 0; row < subject->rows; row++) {
        struct span at = row_span(subject, days, span, row);
        values[row] = (float)history_mean(&subject->records->tracks[track], at.from_ms, at.to_ms);
    }
    return values;
}

static float mean_of_greatest(const float *values, int count)
{
    float greatest[CLEAREST], sum = 0;
    int found = 0, known = 0;
    for (int i = 0; i < count && known < CLEAR_DAYS; i++) {
        float value = values[i];
        if (isnan(value))
            continue;
        known++;
        for (int k = 0; k < found; k++)
            if (value > greatest[k]) {
                float lesser = greatest[k];
                greatest[k] = value;
                value = lesser;
            }
        if (found < CLEAREST)
            greatest[found++] = value;
    }
    found = (int)min_i64(found, (known + 5) / 6);
    for (int k = 0; k < found; k++)
        sum += greatest[k];
    return found ? sum / (float)found : NAN;
}

/* What the array would give under 1 kW/m2, for as long as this time of day has not been seen. */
static double presumed_rating_kw(const struct subject *subject)
{
    const struct site *site = subject->site;
    const struct renewable *renewable = quantity_renewable(site, subject->quantity);
    if (isfinite(renewable->max_power_kw))
        return 0.85 * renewable->max_power_kw;
    return fmax(subject->most_kw, renewable->power.column ? 0 : profile_at(&renewable->power, subject->anchor_ms));
}

/* The clear sky, times the array's response at this time of day on the clearest of the last days. */
static float *clear_output(struct arena *arena, const struct subject *subject, const struct window_rows *window)
{
    double latitude = subject->site->location.latitude, longitude = subject->site->location.longitude;
    float *sky = rows_create(arena, subject->rows), *response = rows_create(arena, subject->rows),
          *clear_kw = rows_create(arena, subject->rows);
    for (int row = 0; row < subject->rows; row++) {
        sky[row] = isnan(latitude) ? NAN
                                   : (float)sun_clear_sky(latitude, longitude,
                                                          row_span(subject, window->days, window->span, row));
        response[row] = window->kw[row] / (float)(isnan(latitude) ? 1 : sky[row] + TWILIGHT);
    }
    for (int row = 0; row < subject->rows; row++) {
        int first = (int)min_i64(row + window->lag, subject->rows);
        double best = mean_of_greatest(response + first, subject->rows - first);
        clear_kw[row] = (float)(isnan(best) ? presumed_rating_kw(subject) * sky[row]
                                            : best * (isnan(latitude) ? 1 : sky[row] + TWILIGHT));
    }
    return clear_kw;
}

double subject_level(const struct subject *subject, const struct window_rows *window, int row, double kw)
{
    if (window->clear_kw)
        return window->clear_kw[row] > 0.002 * subject->most_kw ? clamp(kw / window->clear_kw[row], 0, 2) : NAN;
    return subject->shape == SHAPE_LOAD ? asinhf((float)(kw / (LINEAR_SHARE * subject->typical_kw)))
                                        : kw / subject->typical_kw;
}

double subject_kw(const struct subject *subject, const struct window_rows *window, int row, double level)
{
    if (subject->shape == SHAPE_SOLAR)
        return level * window->clear_kw[row];
    return subject->typical_kw * (subject->shape == SHAPE_LOAD ? LINEAR_SHARE * sinh(level) : level);
}

static int kind_of(const struct subject *subject, const struct almanac_day *day, enum likeness likeness)
{
    if (subject->shape != SHAPE_LOAD || likeness == LIKE_ANY_DAY)
        return 0;
    if (likeness == LIKE_WORK_OR_REST)
        return is_day_of_rest(day);
    return day->holiday || day->closed ? 6 : day->weekday;
}

float *subject_smooth(struct arena *arena, const struct subject *subject, const struct window_rows *window,
                      const float *values, double half_life_days, enum likeness likeness)
{
    float *means = rows_create(arena, subject->rows);
    double sums[7] = {0}, totals[7] = {0}, sum = 0, total = 0, weight = 1, growth = exp2(1 / half_life_days);
    for (int row = subject->rows - 1; row >= 0; row--) {
        int earlier = row + window->lag, kind = kind_of(subject, &window->days[row], likeness);
        if (earlier < subject->rows && !isnan(values[earlier])) {
            int its_kind = kind_of(subject, &window->days[earlier], likeness);
            sums[its_kind] += weight * values[earlier];
            totals[its_kind] += weight;
            sum += weight * values[earlier];
            total += weight;
        }
        weight *= growth;
        means[row] =
            total > 0 ? (float)((sums[kind] + UNLIKE_WEIGHT * sum) / (totals[kind] + UNLIKE_WEIGHT * total)) : NAN;
    }
    return means;
}

struct window_rows subject_window(struct arena *arena, const struct subject *subject, struct span span)
{
    int unknown_rows = (int)(-floor_to(subject->anchor_ms - span.to_ms, DAY_MS) / DAY_MS);
    struct window_rows window = {.span = span,
                                 .lag = (int)max_i64(1, unknown_rows),
                                 .days = days_of(subject, span),
                                 .kw = subject_sample(arena, subject, subject->quantity, span),
                                 .level = rows_create(arena, subject->rows),
                                 .anomaly = rows_create(arena, subject->rows)};
    for (int row = 0; row < unknown_rows && row < subject->rows; row++)
        window.kw[row] = NAN;
    if (subject->shape == SHAPE_SOLAR)
        window.clear_kw = clear_output(arena, subject, &window);
    for (int row = 0; row < subject->rows; row++)
        window.level[row] = (float)subject_level(subject, &window, row, window.kw[row]);
    window.usual =
        subject_smooth(arena, subject, &window, window.level, usual_half_life_days(subject), LIKE_WORK_OR_REST);
    const struct profile *guess = track_profile(subject->site, subject->quantity);
    window.guessed = isnan(window.usual[0]);
    if (window.guessed && window.clear_kw && !isnan(window.clear_kw[0]))
        window.usual[0] = DEFAULT_CLEARNESS;
    else if (window.guessed && !guess->column)
        window.usual[0] = (float)subject_level(subject, &window, 0, profile_mean(guess, span.from_ms, span.to_ms));
    for (int row = 0; row < subject->rows; row++)
        window.anomaly[row] = window.level[row] - window.usual[row];
    return window;
}
