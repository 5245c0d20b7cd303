/* What can befall the simulated plant. Each takes effect from the plant's present time, until it is undone. */
#ifndef RHEMS_TOOLS_SIM_FAULTS_H
#define RHEMS_TOOLS_SIM_FAULTS_H

#include "tools/sim/plant.h"

enum equipment_fault {
    FAULT_NONE,
    FAULT_TRIP,     /* it stops at once, and shows a fault */
    FAULT_NO_START, /* it runs on if it runs, but does not start */
    FAULT_STUCK,    /* it holds its power, whatever its setpoint */
    FAULT_LOCAL,    /* it takes no orders, and shows that */
};

/* Under local control it runs at `power_kw`, or stops if that is 0, or goes on as it is if that is NAN. */
void plant_fault_machine(struct plant *plant, int machine, enum equipment_fault fault, double power_kw);
void plant_fault_storage(struct plant *plant, int storage, enum equipment_fault fault, double power_kw);
void plant_set_soc(struct plant *plant, int storage, double soc);

/* Its series, times `scale`, plus `added_kw`. Quantities are the loads and then the renewables. */
void plant_change_series(struct plant *plant, int quantity, double scale, double added_kw);
void plant_connect(struct plant *plant, int network, bool connected);

#endif
