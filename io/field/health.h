/* Whether a device works, and what to tell the operator if it does not. */
#ifndef RHEMS_IO_FIELD_HEALTH_H
#define RHEMS_IO_FIELD_HEALTH_H

#include <stdbool.h>

struct device_health {
    bool failing;    /* its last poll or write failed, or one of its values is bad */
    char cause[120]; /* the first reason, in words for an operator */
};

#endif
