#include "forecast/learn/advice.h"

#include <math.h>

#include "common/number.h"
#include "forecast/learn/regression.h"

#define WEATHER_RIDGE 0.3
#define BIAS_HALF_LIFE_DAYS 7

struct inquiry {
    struct arena *arena;
    const struct subject *subject;
    const struct window_rows *window;
    struct regression regression;
};

static float *sample_weather(const struct inquiry *inquiry, enum weather weather, int64_t from_shift_ms,
                             int64_t to_shift_ms)
{
    struct span span = {inquiry->window->span.from_ms + from_shift_ms, inquiry->window->span.to_ms + to_shift_ms};
    return subject_sample(inquiry->arena, inquiry->subject, weather_track(inquiry->subject->site, weather), span);
}

/* Takes the mean away and divides by the spread, so that any unit will do. Gaps take `instead`, which is so
 * already. */
static float *in_deviations(const struct inquiry *inquiry, float *values, const float *instead)
{
    double sum = 0, squares = 0, count = 0;
    for (int row = 0; row < inquiry->subject->rows; row++)
        if (!isnan(values[row])) {
            sum += values[row];
            squares += values[row] * values[row];
            count++;
        }
    double mean = sum / count, spread = sqrt(fmax(squares / count - mean * mean, 1e-6));
    for (int row = 0; row < inquiry->subject->rows; row++)
        values[row] = isnan(values[row]) && instead ? instead[row] : (float)((values[row] - mean) / spread);
    return values;
}

/* Any line with bends at the knots. */
static void add_bends(struct inquiry *inquiry, const float *deviations, const float *knots, int count)
{
    regression_add(&inquiry->regression, deviations);
    for (int i = 0; i < count; i++) {
        float *feature = regression_feature(&inquiry->regression);
        for (int row = 0; row < inquiry->subject->rows; row++)
            feature[row] = fmaxf(0, knots[i] < 0 ? knots[i] - deviations[row] : deviations[row] - knots[i]);
    }
}

/* `first_guess` plus what is learned of the rest, on the rows that have weather. */
static float *learn_rest(struct inquiry *inquiry, const float *measured, const float *first_guess)
{
    float *rest = rows_create(inquiry->arena, inquiry->subject->rows);
    for (int row = 0; row < inquiry->subject->rows; row++)
        rest[row] = measured[row] - first_guess[row];
    float *values = regression_fit(&inquiry->regression, rest, inquiry->subject->weights, WEATHER_RIDGE).values;
    for (int row = 0; row < inquiry->subject->rows; row++)
        values[row] += first_guess[row];
    return values;
}

static float *levels_of(const struct inquiry *inquiry, float *kw)
{
    for (int row = 0; row < inquiry->subject->rows; row++)
        kw[row] = (float)subject_level(inquiry->subject, inquiry->window, row, kw[row]);
    return kw;
}

/* Buildings answer to the hour's temperature, and more slowly to the day's. */
static float *from_temperature(struct inquiry *inquiry)
{
    static const float knots[] = {-1.2F, -0.6F, 0, 0.6F, 1.2F};
    int rows = inquiry->subject->rows, known = 0;
    float *now = sample_weather(inquiry, WEATHER_TEMPERATURE, 0, 0), *mean = rows_create(inquiry->arena, rows);
    if (isnan(now[0]))
        return NULL;
    add_bends(inquiry, in_deviations(inquiry, now, NULL), knots, COUNT_OF(knots));
    add_bends(inquiry, in_deviations(inquiry, sample_weather(inquiry, WEATHER_TEMPERATURE, -DAY_MS, 0), now),
              knots + 1, 3);
    regression_add(&inquiry->regression,
                   in_deviations(inquiry, sample_weather(inquiry, WEATHER_TEMPERATURE, -4 * HOUR_MS, 0), now));
    float *one = regression_feature(&inquiry->regression), *rest = regression_feature(&inquiry->regression);
    double sum = 0;
    for (int row = 0; row < rows; row++) {
        one[row] = 1;
        rest[row] = is_day_of_rest(&inquiry->window->days[row]);
        known += !isnan(inquiry->window->level[row] + now[row]);
        sum += isnan(inquiry->window->level[row] + now[row]) ? 0 : inquiry->window->level[row];
    }
    for (int row = 0; row < rows; row++)
        mean[row] = isnan(now[row]) ? NAN : (float)(sum / known);
    return known >= 4 ? learn_rest(inquiry, inquiry->window->level, mean) : NULL;
}

/* The array's gain changes with the season's angles, with heat, and near its inverters' limit. */
static float *from_irradiance(struct inquiry *inquiry)
{
    const struct subject *subject = inquiry->subject;
    const float *irradiance = sample_weather(inquiry, WEATHER_IRRADIANCE, 0, 0), *kw = inquiry->window->kw;
    if (isnan(irradiance[0]))
        return NULL;
    const float *before = sample_weather(inquiry, WEATHER_IRRADIANCE, -HOUR_MS, -HOUR_MS),
                *after = sample_weather(inquiry, WEATHER_IRRADIANCE, HOUR_MS, HOUR_MS);
    const float *warmth = in_deviations(inquiry, sample_weather(inquiry, WEATHER_TEMPERATURE, 0, 0), NULL);
    float *guess_kw = rows_create(inquiry->arena, subject->rows), *features[7];
    double sum_kw = 0, sum_irradiance = 0;
    for (int i = 0; i < COUNT_OF(features); i++)
        features[i] = regression_feature(&inquiry->regression);
    for (int row = 0; row < subject->rows; row++) {
        const struct almanac_day *day = &inquiry->window->days[row];
        float sun = irradiance[row], values[] = {sun,
                                                 sun * sun / 1000,
                                                 sun * day->season_sine,
                                                 sun * day->season_cosine,
                                                 sun * warmth[row],
                                                 before[row] - sun,
                                                 after[row] - sun};
        for (int i = 0; i < COUNT_OF(features); i++)
            features[i][row] = values[i];
        sum_kw += isnan(kw[row] + sun) ? 0 : kw[row];
        sum_irradiance += isnan(kw[row] + sun) ? 0 : sun;
    }
    double rating_kw = quantity_renewable(subject->site, subject->quantity)->max_power_kw;
    double gain = sum_irradiance > 0 ? sum_kw / sum_irradiance : 0.85 * rating_kw / 1000;
    for (int row = 0; row < subject->rows; row++)
        guess_kw[row] = (float)(gain * irradiance[row]);
    return isfinite(gain) ? levels_of(inquiry, learn_rest(inquiry, kw, guess_kw)) : NULL;
}

/* Without a datasheet's, a usual one: cubic from 3 to 12 m/s. Past the last point the turbine has cut out. */
static double curve_power_kw(const struct renewable *turbine, double speed)
{
    const struct power_curve *curve = &turbine->power_curve;
    if (!curve->count)
        return isfinite(turbine->max_power_kw) && speed < 25
                   ? turbine->max_power_kw * clamp((pow(speed, 3) - 27) / 1701, 0, 1)
                   : 0;
    for (int i = 1; i < curve->count; i++)
        if (speed >= curve->wind_speeds[i - 1] && speed <= curve->wind_speeds[i])
            return curve->powers_kw[i - 1] + (curve->powers_kw[i] - curve->powers_kw[i - 1]) *
                                                 (speed - curve->wind_speeds[i - 1]) /
                                                 (curve->wind_speeds[i] - curve->wind_speeds[i - 1]);
    return 0;
}

/* The power curve, bent to what the turbine gives: the forecast's wind is seldom that at its hub. */
static float *from_wind(struct inquiry *inquiry)
{
    static const float knots[] = {-1, -0.4F, 0.2F, 0.8F, 1.5F};
    const struct renewable *turbine = quantity_renewable(inquiry->subject->site, inquiry->subject->quantity);
    float *speed = sample_weather(inquiry, WEATHER_WIND_SPEED, 0, 0),
          *curve_kw = rows_create(inquiry->arena, inquiry->subject->rows);
    if (isnan(speed[0]) || turbine->kind == RENEWABLE_OTHER)
        return NULL;
    float *one = regression_feature(&inquiry->regression);
    for (int row = 0; row < inquiry->subject->rows; row++) {
        curve_kw[row] = isnan(speed[row]) ? NAN : (float)curve_power_kw(turbine, speed[row]);
        one[row] = 1;
    }
    regression_add(&inquiry->regression, curve_kw);
    add_bends(inquiry, in_deviations(inquiry, speed, NULL), knots, COUNT_OF(knots));
    return levels_of(inquiry, learn_rest(inquiry, inquiry->window->kw, curve_kw));
}

static float *from_outside(struct inquiry *inquiry)
{
    const struct subject *subject = inquiry->subject;
    return levels_of(inquiry,
                     subject_sample(inquiry->arena, subject, outside_track(subject->site, subject->quantity),
                                    inquiry->window->span));
}

struct advice advice_for(struct arena *arena, const struct subject *subject, const struct window_rows *window,
                         enum adviser adviser)
{
    static float *(*const by_shape[])(struct inquiry *) = {
        [SHAPE_LOAD] = from_temperature, [SHAPE_SOLAR] = from_irradiance, [SHAPE_PLAIN] = from_wind};
    struct inquiry inquiry = {arena, subject, window, {.arena = arena, .rows = subject->rows}};
    float *level = (adviser == ADVISER_OUTSIDE ? from_outside : by_shape[subject->shape])(&inquiry);
    if (!level || isnan(level[0]))
        return (struct advice){0};
    float *anomaly =
              subject_smooth(arena, subject, window, level, usual_half_life_days(subject), LIKE_WORK_OR_REST),
          *excess = rows_create(arena, subject->rows);
    for (int row = 0; row < subject->rows; row++) {
        anomaly[row] = level[row] - anomaly[row];
        excess[row] = window->level[row] - level[row];
    }
    return (struct advice){level, anomaly,
                           subject_smooth(arena, subject, window, excess, BIAS_HALF_LIFE_DAYS, LIKE_ANY_DAY)};
}
