/* Plant that sets its own output. Private to milp/model/.
 *
 * A carrier's remaining demand goes to its self-regulating machines, then to its passive tanks, then to its passive
 * converters, and last to its networks. Each supplies only when those before it give all that they can. */
#ifndef RHEMS_MILP_MODEL_SELF_REGULATION_H
#define RHEMS_MILP_MODEL_SELF_REGULATION_H

#include "milp/model/builder.h"

/* Call this after write_balances(). */
void write_self_regulation(struct formulation *f);

#endif
