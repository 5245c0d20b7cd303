#include "tools/sim/plant/physics/renewable.h"

/* An actuator cannot come down from infinity. Without a rating, it waits at this multiple of the series. */
#define UNRATED_CEILING 2

void sim_renewable_init(struct plant *plant, int index)
{
    plant->renewables[index].limit_kw = plant->site->renewables[index].max_power_kw;
    plant->renewables[index].factor = 1;
}

static double limit_in_force_kw(const struct plant *plant, int index)
{
    const struct renewable *renewable = &plant->site->renewables[index];

    if (!renewable->curtailable)
        return renewable->max_power_kw;
    return clamp(plant->renewables[index].limit_kw, 0, renewable->max_power_kw);
}

double sim_renewable_command_kw(const struct plant *plant, int index)
{
    double limit_kw = limit_in_force_kw(plant, index);

    if (isfinite(plant->site->renewables[index].max_power_kw))
        return limit_kw;
    return fmin(limit_kw, UNRATED_CEILING * fabs(plant->renewables[index].available.value));
}

/* power = min(available, limit, rating) */
void sim_renewable_add_flow(struct plant *plant, int index)
{
    int carrier = plant->site->renewables[index].carrier;
    double limit_kw = sim_actuator_output_kw(&plant->renewables[index].actuator, limit_in_force_kw(plant, index));

    double power_kw = fmin(sim_renewable_available_kw(plant, index), limit_kw);
    if (plant->carriers[carrier].dark)
        power_kw = 0;

    plant->view.renewable_kw[index] = power_kw;
    sim_add_flow(plant, carrier, power_kw);
}
