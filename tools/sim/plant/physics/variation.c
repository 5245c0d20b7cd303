#include "tools/sim/plant/physics/variation.h"

#include "tools/sim/streams.h"

#define DEFAULT_FLUCTUATION_MS MINUTE_MS
#define DEFAULT_SPIKE_MS (3 * SECOND_MS)
#define DEFAULT_SPIKE_EVERY_MS (20 * MINUTE_MS)
#define DEFAULT_CLOUD_MS (2 * MINUTE_MS)

#define SHADED_SHARE 0.3     /* of the time */
#define CLOUD_EDGE_SHARE 0.1 /* of a cloud's passage, during which its shade comes or goes */

static int64_t or_default(int64_t duration_ms, int64_t default_ms)
{
    return duration_ms > 0 ? duration_ms : default_ms;
}

/* An Ornstein-Uhlenbeck process of unit variance: walk = kept x walk + sqrt(1 - kept^2) x N(0, 1) */
static void step_walk(struct plant *plant, int index, int64_t second_ms)
{
    const struct imperfections *errors = &plant->imperfections[SIM_LOAD][index];
    struct sim_load *load = &plant->loads[index];
    if (errors->fluctuation == 0 || load->walk_ms == second_ms)
        return;

    double kept = exp(-(double)SECOND_MS / (double)or_default(errors->fluctuation_ms, DEFAULT_FLUCTUATION_MS));
    struct random random = sim_stream_at(plant->seed, STREAM_FLUCTUATION, index, second_ms);

    load->walk = kept * load->walk + sqrt(1 - kept * kept) * random_normal(&random);
    load->walk_ms = second_ms;
}

/* Time is divided into slots, and a motor starts at a random moment of each. */
static double spike_share(const struct plant *plant, int index, int64_t second_ms)
{
    const struct imperfections *errors = &plant->imperfections[SIM_LOAD][index];
    if (errors->spike == 0)
        return 0;

    int64_t length_ms = or_default(errors->spike_ms, DEFAULT_SPIKE_MS);
    int64_t slot_ms = or_default(errors->spike_every_ms, DEFAULT_SPIKE_EVERY_MS);
    int64_t slot_start_ms = floor_to(second_ms, slot_ms);

    struct random random = sim_stream_at(plant->seed, STREAM_SPIKE, index, slot_start_ms);
    double latest_ms = (double)max_i64(0, slot_ms - length_ms);
    int64_t start_ms = slot_start_ms + (int64_t)random_between(&random, 0, latest_ms);

    bool is_starting = second_ms >= start_ms && second_ms < start_ms + length_ms;
    return is_starting ? errors->spike : 0;
}

static void vary_load(struct plant *plant, int index, int64_t second_ms)
{
    struct sim_load *load = &plant->loads[index];
    double fluctuation = plant->imperfections[SIM_LOAD][index].fluctuation;

    step_walk(plant, index, second_ms);
    load->spike = spike_share(plant, index, second_ms);
    load->factor = fmax(0, 1 + fluctuation * load->walk) + load->spike;
}

static double slot_shade(const struct plant *plant, int index, int64_t slot_start_ms)
{
    struct random random = sim_stream_at(plant->seed, STREAM_CLOUD, index, slot_start_ms);
    return random_between(&random, 0, 1) < SHADED_SHARE ? 1 : 0;
}

/* From 0 in the sun to 1 under a cloud. Time is divided into slots, each of which is one or the other. */
static double shade(const struct plant *plant, int index, int64_t second_ms)
{
    int64_t slot_ms = or_default(plant->imperfections[SIM_RENEWABLE][index].cloud_ms, DEFAULT_CLOUD_MS);
    int64_t slot_start_ms = floor_to(second_ms, slot_ms);
    double progress = fmin(1, (double)(second_ms - slot_start_ms) / (CLOUD_EDGE_SHARE * (double)slot_ms));

    double before = slot_shade(plant, index, slot_start_ms - slot_ms);
    return before + progress * (slot_shade(plant, index, slot_start_ms) - before);
}

/* The sunny spells make up for the clouds, so that the mean is that of the series. Near the rating they cannot make
 * up for much, so the clouds are thinner there. */
static void vary_renewable(struct plant *plant, int index, int64_t second_ms)
{
    struct sim_renewable *renewable = &plant->renewables[index];
    double cloud = plant->imperfections[SIM_RENEWABLE][index].cloud;

    renewable->factor = 1;
    if (cloud == 0 || renewable->available.value <= 0)
        return;

    double max_factor = plant->site->renewables[index].max_power_kw / renewable->available.value;
    double sunny = clamp(1 / (1 - cloud * SHADED_SHARE), 1, max_factor);
    double shaded = (1 - (1 - SHADED_SHARE) * sunny) / SHADED_SHARE;
    renewable->factor = sunny + shade(plant, index, second_ms) * (shaded - sunny);
}

void sim_variation_update(struct plant *plant)
{
    int64_t second_ms = floor_to(plant->view.now_ms, SECOND_MS);

    for (int i = 0; i < plant->site->load_count; i++)
        vary_load(plant, i, second_ms);
    for (int i = 0; i < plant->site->renewable_count; i++)
        vary_renewable(plant, i, second_ms);
}
