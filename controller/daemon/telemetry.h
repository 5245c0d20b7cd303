/* The payloads of the `state` and `alarms` topics. docs/mqtt.md lists the fields. The caller frees each text. */
#ifndef RHEMS_CONTROLLER_DAEMON_TELEMETRY_H
#define RHEMS_CONTROLLER_DAEMON_TELEMETRY_H

#include "controller/core/core.h"

struct loop_health {
    double late_ms; /* of this period's start */
    int64_t missed_periods;
    int64_t saved_ms; /* the time of the newest state that is safely on disk */
    bool planning;
};

char *telemetry_state(const struct core *core, const struct reading *readings, const struct loop_health *health);
char *telemetry_alarms(const struct alarms *alarms);

#endif
