/* A machine's tracks in the record. Private to controller/assets/machine/. */
#ifndef RHEMS_CONTROLLER_ASSETS_MACHINE_RECORD_H
#define RHEMS_CONTROLLER_ASSETS_MACHINE_RECORD_H

#include "controller/assets/asset.h"

/* As in struct asset_reporter. */
void machine_record(const struct controller_status *status, int index, struct quarter *quarter);

#endif
