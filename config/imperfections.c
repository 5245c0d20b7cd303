#include "config/imperfections.h"

#include "common/memory.h"
#include "common/timestamp.h"

#define FIELD(member) offsetof(struct imperfections, member)

enum {
    CARRIERS = 1 << SIM_CARRIER,
    LOADS = 1 << SIM_LOAD,
    RENEWABLES = 1 << SIM_RENEWABLE,
    STORAGES = 1 << SIM_STORAGE,
    MACHINES = 1 << SIM_MACHINE,
    ACTUATED = RENEWABLES | STORAGES | MACHINES,
    METERED = (1 << SIM_ASSET_KIND_COUNT) - 1,
};

/* The simulator keeps every tick of a delay in memory. */
#define MAX_DELAY_MS (15.0 * MINUTE_MS)
#define MAX_TIME_MS ((double)DAY_MS)
#define MAX_GAIN_ERROR 0.5
#define MAX_SIZE 1e9

const struct imperfection_key imperfection_keys[] = {
    {"meter_average", METERED, FIELD(meter.average_ms), true, 0, MAX_DELAY_MS},
    {"meter_delay", METERED, FIELD(meter.delay_ms), true, 0, MAX_DELAY_MS},
    {"meter_hold", METERED, FIELD(meter.hold_ms), true, 0, MAX_DELAY_MS},
    {"meter_gain_error", METERED, FIELD(meter.gain_error), false, -MAX_GAIN_ERROR, MAX_GAIN_ERROR},
    {"meter_noise", METERED, FIELD(meter.noise), false, 0, 1},
    {"meter_resolution", METERED, FIELD(meter.resolution), false, 0, MAX_SIZE},
    {"soc_average", STORAGES, FIELD(soc_meter.average_ms), true, 0, MAX_DELAY_MS},
    {"soc_delay", STORAGES, FIELD(soc_meter.delay_ms), true, 0, MAX_DELAY_MS},
    {"soc_hold", STORAGES, FIELD(soc_meter.hold_ms), true, 0, MAX_DELAY_MS},
    {"soc_gain_error", STORAGES, FIELD(soc_meter.gain_error), false, -MAX_GAIN_ERROR, MAX_GAIN_ERROR},
    {"soc_noise", STORAGES, FIELD(soc_meter.noise), false, 0, 1},
    {"soc_resolution", STORAGES, FIELD(soc_meter.resolution), false, 0, 1},
    {"dead_time", ACTUATED, FIELD(actuator.dead_time_ms), true, 0, MAX_DELAY_MS},
    {"lag", ACTUATED, FIELD(actuator.lag_ms), true, 0, MAX_TIME_MS},
    {"rate_limit", ACTUATED, FIELD(actuator.rate_limit_kw_per_s), false, 0, MAX_SIZE},
    {"gain_error", ACTUATED, FIELD(actuator.gain_error), false, -MAX_GAIN_ERROR, MAX_GAIN_ERROR},
    {"derating", STORAGES | MACHINES, FIELD(derating), false, 0, 1},
    {"extra_start_time", MACHINES, FIELD(extra_start_ms), true, 0, MAX_TIME_MS},
    {"extra_consumption", MACHINES, FIELD(extra_consumption), false, -MAX_GAIN_ERROR, 1},
    {"taper_full", STORAGES, FIELD(taper_full), false, 0, 1},
    {"taper_empty", STORAGES, FIELD(taper_empty), false, 0, 1},
    {"fluctuation", LOADS, FIELD(fluctuation), false, 0, 0.5},
    {"fluctuation_time", LOADS, FIELD(fluctuation_ms), true, 0, MAX_TIME_MS},
    {"spike", LOADS, FIELD(spike), false, 0, 10},
    {"spike_time", LOADS, FIELD(spike_ms), true, 0, MAX_TIME_MS},
    {"spike_every", LOADS, FIELD(spike_every_ms), true, 0, MAX_TIME_MS},
    {"cloud", RENEWABLES, FIELD(cloud), false, 0, 1},
    {"cloud_time", RENEWABLES, FIELD(cloud_ms), true, 0, MAX_TIME_MS},
    {"losses", CARRIERS, FIELD(losses), false, 0, 1},
    {"fixed_losses", CARRIERS, FIELD(fixed_losses_kw), false, 0, MAX_SIZE},
    {"header_inertia", CARRIERS, FIELD(header_inertia_ms), true, 0, MAX_TIME_MS},
};

const int imperfection_key_count = COUNT_OF(imperfection_keys);

const char *const plant_preset_names[] = {[PRESET_PERFECT] = "perfect", [PRESET_AWKWARD] = "awkward", NULL};

/* From any setpoint until every meter shows 95 % of its effect takes at most 5 s. */
static const struct imperfections awkward_plant[SIM_ASSET_KIND_COUNT] = {
    [SIM_CARRIER] = {.meter = {.delay_ms = 1000, .hold_ms = 1000}, .losses = 0.02},
    [SIM_NETWORK] = {.meter = {.average_ms = 1000, .delay_ms = 1000, .noise = 0.002}},
    [SIM_LOAD] = {.meter = {.hold_ms = 2000, .gain_error = -0.01, .noise = 0.005},
                  .fluctuation = 0.03,
                  .spike = 0.15},
    [SIM_RENEWABLE] = {.meter = {.hold_ms = 1000, .gain_error = 0.01},
                       .actuator = {.dead_time_ms = 1000, .lag_ms = 500, .gain_error = -0.03},
                       .cloud = 0.5},
    [SIM_STORAGE] = {.meter = {.delay_ms = 500, .hold_ms = 1000},
                     .soc_meter = {.hold_ms = 2000, .resolution = 0.005},
                     .actuator = {.dead_time_ms = 500, .lag_ms = 500, .gain_error = -0.02},
                     .derating = 0.1,
                     .taper_full = 0.15,
                     .taper_empty = 0.15},
    [SIM_MACHINE] = {.meter = {.delay_ms = 1000, .gain_error = 0.01},
                     .actuator = {.dead_time_ms = 500, .lag_ms = 800, .gain_error = -0.02},
                     .derating = 0.05,
                     .extra_start_ms = 10000,
                     .extra_consumption = 0.03},
};

struct imperfections imperfections_of_preset(enum plant_preset preset, enum sim_asset_kind kind)
{
    if (preset == PRESET_AWKWARD)
        return awkward_plant[kind];
    return (struct imperfections){0};
}

double imperfections_get(const struct imperfections *imperfections, const struct imperfection_key *key)
{
    const void *field = (const char *)imperfections + key->offset;

    if (key->is_duration)
        return (double)*(const int64_t *)field;
    return *(const double *)field;
}

void imperfections_set(struct imperfections *imperfections, const struct imperfection_key *key, double value)
{
    void *field = (char *)imperfections + key->offset;

    if (key->is_duration)
        *(int64_t *)field = (int64_t)value;
    else
        *(double *)field = value;
}

bool imperfections_exist(const struct imperfections *imperfections)
{
    for (int i = 0; i < imperfection_key_count; i++) {
        if (imperfections_get(imperfections, &imperfection_keys[i]) != 0)
            return true;
    }
    return false;
}
