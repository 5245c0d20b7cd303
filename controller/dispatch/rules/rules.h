/* The fallback rules: what a plant engineer would set up with no forecast and no optimiser. CHP is led by heat,
 * machines run in merit order, tanks float, and batteries shave peaks and follow the time of use. */
#ifndef RHEMS_CONTROLLER_DISPATCH_RULES_RULES_H
#define RHEMS_CONTROLLER_DISPATCH_RULES_RULES_H

#include "controller/assets/asset.h"

/* Sets the targets of machines and storages in a reference whose prices and limits are filled in already. */
void rules_apply(struct reference *reference, const struct state_estimate *estimate,
                 const struct reference_basis *basis);

#endif
