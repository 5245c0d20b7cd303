/* How equipment follows a setpoint: dead time, lag, rate limit and gain error. Private to tools/sim/plant/. */
#ifndef RHEMS_TOOLS_SIM_PLANT_SIGNALS_ACTUATOR_H
#define RHEMS_TOOLS_SIM_PLANT_SIGNALS_ACTUATOR_H

#include "config/imperfections.h"
#include "tools/sim/plant/signals/history.h"

/* It starts as {0}, which follows at once and exactly. */
struct sim_actuator {
    struct actuator_imperfections errors;
    bool is_slow;
    struct sim_history commands;
    double position_kw; /* before the gain error */
};

/* An actuator that becomes slow begins at rest, at `command_kw`. */
void sim_actuator_configure(struct sim_actuator *actuator, const struct actuator_imperfections *errors,
                            double command_kw, struct arena *arena, int64_t tick_ms);

/* Moves a slow actuator to the position that it holds during the step. */
void sim_actuator_step(struct sim_actuator *actuator, double command_kw, struct span step);

static inline double sim_actuator_output_kw(const struct sim_actuator *actuator, double command_kw)
{
    double position_kw = actuator->is_slow ? actuator->position_kw : command_kw;
    return position_kw * (1 + actuator->errors.gain_error);
}

#endif
