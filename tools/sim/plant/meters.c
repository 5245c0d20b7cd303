#include "tools/sim/plant/meters.h"

#include "tools/sim/plant/point_map.h"
#include "tools/sim/streams.h"

static int64_t look_back_ms(const struct meter_imperfections *errors)
{
    return errors->hold_ms + errors->delay_ms + errors->average_ms;
}

void sim_meters_configure(struct plant *plant, const struct meter_imperfections *errors)
{
    for (int i = 0; i < plant->site->point_count; i++) {
        struct point_binding *binding = &plant->bindings[i];
        if (binding->errors != errors)
            continue;

        binding->is_late = look_back_ms(errors) > 0;
        if (binding->is_late)
            sim_history_reserve(&binding->history, &plant->arena, plant->tick_ms, look_back_ms(errors));
        else
            binding->history.is_filled = false;
    }
}

void sim_meters_record_step(struct plant *plant, int64_t step_ms)
{
    struct span step = {plant->view.now_ms, plant->view.now_ms + step_ms};

    for (int i = 0; i < plant->site->point_count; i++) {
        struct point_binding *binding = &plant->bindings[i];
        if (binding->is_late)
            sim_history_record(&binding->history, step, *binding->value);
    }
}

/* A tank is perfectly stratified. Each thermometer shows the mean of its own layer, and the layers fill in turn. */
static double layer_temperature(const struct point_binding *binding, double soc)
{
    const struct thermometer_string *string = binding->thermometers;
    double filled_share = clamp(soc * string->count - binding->layer, 0, 1);

    return string->empty + filled_share * (string->full - string->empty);
}

double sim_meter_true_value(const struct plant *plant, int point)
{
    const struct point_binding *binding = &plant->bindings[point];

    if (binding->kind == BINDING_STATUS)
        return *binding->status;
    if (binding->thermometers)
        return layer_temperature(binding, *binding->value);
    if (isfinite(*binding->value))
        return *binding->value;

    /* An infinite limit shows as the largest value that its register can hold. */
    double smallest, largest;
    point_range(&plant->site->points[point], &smallest, &largest);
    return largest;
}

/* When the meter last updated its reading. Meters do not update in step with each other. */
static int64_t last_update_ms(const struct plant *plant, int point)
{
    int64_t hold_ms = plant->bindings[point].errors->hold_ms;
    if (hold_ms == 0)
        return plant->view.now_ms;

    struct random random = sim_stream_at(plant->seed, STREAM_METER_PHASE, plant->bindings[point].stream, 0);
    int64_t phase_ms = (int64_t)(random_bits(&random) % (uint64_t)hold_ms);
    return floor_to(plant->view.now_ms - phase_ms, hold_ms) + phase_ms;
}

/* The true value that an update at this time is based on. */
static double sensed_value(const struct point_binding *binding, int64_t update_ms)
{
    if (!binding->is_late || !binding->history.is_filled)
        return *binding->value;

    int64_t to_ms = update_ms - binding->errors->delay_ms;
    int64_t from_ms = to_ms - max_i64(1, binding->errors->average_ms);
    return sim_history_mean(&binding->history, (struct span){from_ms, to_ms});
}

static double noise_deviation(const struct plant *plant, const struct point_binding *binding, double value)
{
    if (binding->kind == BINDING_POWER_METER)
        return sim_power_noise(plant, binding->errors) * value;
    return binding->errors->noise;
}

/* reading = sensed value x (1 + gain error) + noise x N(0, 1), rounded to the resolution */
double sim_meter_reading(const struct plant *plant, int point)
{
    const struct point_binding *binding = &plant->bindings[point];
    const struct meter_imperfections *errors = binding->errors;
    if (!errors)
        return sim_meter_true_value(plant, point);

    int64_t update_ms = last_update_ms(plant, point);
    double reading = sensed_value(binding, update_ms) * (1 + errors->gain_error);

    double deviation = noise_deviation(plant, binding, reading);
    if (deviation != 0) {
        struct random random = sim_stream_at(plant->seed, STREAM_METER_NOISE, binding->stream, update_ms);
        reading += deviation * random_normal(&random);
    }
    if (errors->resolution > 0)
        reading = errors->resolution * round(reading / errors->resolution);

    if (binding->thermometers)
        return layer_temperature(binding, reading);
    if (binding->kind == BINDING_LEVEL)
        return clamp(reading, 0, 1);
    return reading;
}
