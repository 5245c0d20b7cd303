/* What a machine allows now: minimum times, starts a day, maintenance, its curve and its ramps. */
#ifndef RHEMS_CONTROLLER_ASSETS_MACHINE_LIMITS_H
#define RHEMS_CONTROLLER_ASSETS_MACHINE_LIMITS_H

#include "controller/assets/machine/machine.h"

/* How long a start would take if it were ordered now. */
int64_t machine_lead_ms(const struct state_estimate *estimate, int index);

bool machine_may_start(const struct state_estimate *estimate, int index);

/* Whether its minimum up time is over. It may still have to ramp down before it stops. */
bool machine_min_up_is_over(const struct state_estimate *estimate, int index);

/* The allowed run order that is nearest to the wanted one. */
bool machine_allowed_run(const struct state_estimate *estimate, int index, bool wanted);

/* The main output's range in this period: that of the curve, within the ramps from the setpoint in force. */
struct power_range machine_output_range(const struct state_estimate *estimate, int index, int part, int mode);

/* 1 or -1 if the main output is as far up or down as the ramps allow in this period, and otherwise 0. */
int machine_ramp_direction(const struct state_estimate *estimate, int index, struct operating_point point);

/* The allowed operating point that is nearest to the wanted one. NAN counts as zero. */
struct operating_point machine_allowed_point(const struct state_estimate *estimate, int index, int part,
                                             struct operating_point wanted);

#endif
