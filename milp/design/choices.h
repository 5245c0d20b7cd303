/* The design's own columns and rows. Private to milp/design/. */
#ifndef RHEMS_MILP_DESIGN_CHOICES_H
#define RHEMS_MILP_DESIGN_CHOICES_H

#include "milp/design/catalogue.h"

/* Fills `design`, `top_up_price` and each period's links, from the periods' problems. */
void write_choices(struct catalogue *catalogue);

#endif
