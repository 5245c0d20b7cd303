#include "tools/sim/plant/signals/actuator.h"

#include <math.h>

#include "common/number.h"

/* A lag never arrives. It is ended here, before its numbers become too small to compute with quickly. */
#define ARRIVED_KW 1e-6

void sim_actuator_configure(struct sim_actuator *actuator, const struct actuator_imperfections *errors,
                            double command_kw, struct arena *arena, int64_t tick_ms)
{
    if (!actuator->is_slow) {
        actuator->position_kw = command_kw;
        actuator->commands.is_filled = false;
    }

    actuator->errors = *errors;
    actuator->is_slow = errors->dead_time_ms > 0 || errors->lag_ms > 0 || errors->rate_limit_kw_per_s > 0;
    if (actuator->is_slow)
        sim_history_reserve(&actuator->commands, arena, tick_ms, errors->dead_time_ms + tick_ms);
}

static double delayed_command_kw(struct sim_actuator *actuator, double command_kw, struct span step)
{
    struct sim_history *commands = &actuator->commands;
    if (!commands->is_filled)
        sim_history_record(commands, step, actuator->position_kw);
    sim_history_record(commands, step, command_kw);

    int64_t dead_time_ms = actuator->errors.dead_time_ms;
    if (dead_time_ms == 0)
        return command_kw;
    return sim_history_mean(commands, (struct span){step.from_ms - dead_time_ms, step.to_ms - dead_time_ms});
}

/* move = (delayed command - position) x (1 - exp(-dt / lag)), within rate limit x dt either way */
void sim_actuator_step(struct sim_actuator *actuator, double command_kw, struct span step)
{
    if (!actuator->is_slow)
        return;

    const struct actuator_imperfections *errors = &actuator->errors;
    double step_ms = (double)(step.to_ms - step.from_ms);
    double move_kw = delayed_command_kw(actuator, command_kw, step) - actuator->position_kw;

    if (errors->lag_ms > 0 && fabs(move_kw) > ARRIVED_KW)
        move_kw *= 1 - exp(-step_ms / (double)errors->lag_ms);

    if (errors->rate_limit_kw_per_s > 0) {
        double max_move_kw = errors->rate_limit_kw_per_s * step_ms / SECOND_MS;
        move_kw = clamp(move_kw, -max_move_kw, max_move_kw);
    }
    actuator->position_kw += move_kw;
}
