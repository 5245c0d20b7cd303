/* The dump of a carrier with `dump: true`, such as a heat rejector. It has no points and no state. Its index is the
 * carrier's. */
#ifndef RHEMS_CONTROLLER_ASSETS_DUMP_H
#define RHEMS_CONTROLLER_ASSETS_DUMP_H

#include "controller/assets/asset.h"

extern const struct asset_dispatcher dump_dispatcher;

#endif
