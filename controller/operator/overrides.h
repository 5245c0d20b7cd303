/* The commands that restrict an asset for a while. Private to controller/operator/. */
#ifndef RHEMS_CONTROLLER_OPERATOR_OVERRIDES_H
#define RHEMS_CONTROLLER_OPERATOR_OVERRIDES_H

#include "controller/operator/request.h"

void execute_override(struct request *request);
void execute_out_of_service(struct request *request);
void execute_cap_import(struct request *request);
void execute_hold_level(struct request *request);
void execute_cancel(struct request *request);

#endif
