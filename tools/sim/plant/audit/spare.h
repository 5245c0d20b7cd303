/* What the plant could do beyond what it does, for judging whether trouble was avoidable. Private to
 * tools/sim/plant/.
 *
 * It counts equipment that has no fault, at its true limits. It does not know whether the controller can reach it.
 */
#ifndef RHEMS_TOOLS_SIM_PLANT_AUDIT_SPARE_H
#define RHEMS_TOOLS_SIM_PLANT_AUDIT_SPARE_H

#include "tools/sim/plant/state_private.h"

/* How much more load the carrier could carry within all limits; negative if it carries too much. `waited_ms` is the
 * time that there has been for starts and ramps. */
double sim_spare_supply_kw(const struct plant *plant, int carrier, int64_t waited_ms);

/* Whether a shortage, or else a surplus, could be removed within all limits. Shedding and curtailing count. */
bool sim_spare_can_balance(const struct plant *plant, int carrier, bool is_short, int64_t waited_ms);

#endif
