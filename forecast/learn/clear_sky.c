#include "forecast/learn/clear_sky.h"

#include <math.h>

#include "common/number.h"
#include "forecast/learn/sun.h"
#include "forecast/learn/vector.h"

/* The clear days are the best of the last 40 measured days: one in six of them, and at most six. */
enum { SEARCHED_DAYS = 40, DAYS_PER_CLEAR_DAY = 6, MAX_CLEAR_DAYS = 6 };

/* Added to the clear sky, this leaves room for a tilted array and for a location that is only roughly known. */
#define TWILIGHT_KW_PER_M2 0.06

/* The highest values so far, in falling order. */
struct top_values {
    float values[MAX_CLEAR_DAYS];
    int count;
};

static void top_values_insert(struct top_values *top, float value)
{
    for (int i = 0; i < top->count; i++) {
        if (value > top->values[i]) {
            float displaced = top->values[i];
            top->values[i] = value;
            value = displaced;
        }
    }

    if (top->count < MAX_CLEAR_DAYS) {
        top->values[top->count] = value;
        top->count++;
    }
}

/* `responses` begins with the latest day. NAN if none of them is known. */
static float clear_day_response(const float *responses, int count)
{
    struct top_values top = {0};
    int known_days = 0;

    for (int i = 0; i < count && known_days < SEARCHED_DAYS; i++) {
        if (!isnan(responses[i])) {
            top_values_insert(&top, responses[i]);
            known_days++;
        }
    }
    if (known_days == 0)
        return NAN;

    int clear_days = (int)min_i64(top.count, (known_days + DAYS_PER_CLEAR_DAY - 1) / DAYS_PER_CLEAR_DAY);
    float sum = 0;
    for (int i = 0; i < clear_days; i++)
        sum += top.values[i];
    return sum / (float)clear_days;
}

/* The output in kW under 1 kW/m2, for a time of day that has not been measured yet. */
static double default_response(const struct target *target)
{
    const struct renewable *renewable = quantity_renewable(target->site, target->quantity);
    if (isfinite(renewable->max_power_kw))
        return SOLAR_PERFORMANCE_RATIO * renewable->max_power_kw;

    double first_guess_kw = 0;
    if (!renewable->power.column)
        first_guess_kw = profile_at(&renewable->power, target->origin_ms);
    return fmax(target->max_kw, first_guess_kw);
}

/* NAN if the site has no location. */
static float irradiance_of_row(const struct site *site, struct span span, int row)
{
    if (isnan(site->location.latitude))
        return NAN;

    struct span row_span = {span.from_ms - row * DAY_MS, span.to_ms - row * DAY_MS};
    return (float)sun_clear_sky_irradiance(site->location.latitude, site->location.longitude, row_span);
}

/* What the output is divided by to give the response. Without a location, the response is the output itself. */
static double reference_irradiance(float irradiance)
{
    if (isnan(irradiance))
        return 1;
    return irradiance + TWILIGHT_KW_PER_M2;
}

float *clear_sky_output(struct arena *arena, const struct target *target, struct span span, const float *power_kw,
                        int lag_days)
{
    int rows = target->rows;
    float *irradiance = vector_create(arena, rows);
    float *responses = vector_create(arena, rows);

    for (int row = 0; row < rows; row++) {
        irradiance[row] = irradiance_of_row(target->site, span, row);
        responses[row] = power_kw[row] / (float)reference_irradiance(irradiance[row]);
    }

    float *output_kw = vector_create(arena, rows);
    for (int row = 0; row < rows; row++) {
        int first_known = (int)min_i64(row + lag_days, rows);
        double response = clear_day_response(responses + first_known, rows - first_known);

        if (isnan(response))
            output_kw[row] = (float)(default_response(target) * irradiance[row]);
        else
            output_kw[row] = (float)(response * reference_irradiance(irradiance[row]));
    }
    return output_kw;
}
