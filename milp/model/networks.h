/* Import from and export to each network, at its energy prices. Private to milp/model/. */
#ifndef RHEMS_MILP_MODEL_NETWORKS_H
#define RHEMS_MILP_MODEL_NETWORKS_H

#include "milp/model/builder.h"

void write_networks(struct formulation *f);

/* Adds factor x the export to all networks of the carrier. */
void add_carrier_export(struct formulation *f, int carrier, int t, double factor);

#endif
