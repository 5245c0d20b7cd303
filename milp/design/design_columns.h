/* Builds the first stage of a study: the columns that say what is built and which peaks and allowances are bought,
 * and the rows between them. A *share* is a size divided by the largest size that is on offer.
 * Private to milp/design/. */
#ifndef RHEMS_MILP_DESIGN_DESIGN_COLUMNS_H
#define RHEMS_MILP_DESIGN_DESIGN_COLUMNS_H

#include "milp/design/study_models.h"

/* Fills `design`, `peak_price` and each period's `design_columns`. The periods' problems must exist already. */
void design_columns_add(struct study_models *models);

#endif
