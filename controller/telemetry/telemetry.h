/* The payloads of the MQTT topics that describe the controller. docs/mqtt.md lists the fields. The caller frees
 * each text. */
#ifndef RHEMS_CONTROLLER_TELEMETRY_TELEMETRY_H
#define RHEMS_CONTROLLER_TELEMETRY_TELEMETRY_H

#include <jansson.h>

#include "controller/core/core.h"

struct loop_health {
    double late_ms; /* of this period's start */
    int64_t missed_periods, dropped_records;
    int64_t saved_ms; /* the time of the newest state that is safely on disk */
    bool planning;
};

json_t *telemetry_state(const struct core *core, const struct reading *readings, const struct loop_health *health);
char *telemetry_site(const struct site *site);
char *telemetry_alarms(const struct alarms *alarms);
char *telemetry_solver(const struct plan_job *job);

/* The starts and stops of the plan that is being followed. There are none if no plan is. */
json_t *telemetry_schedule(const struct core *core);

/* Adds the part of the state that describes the assets. */
void telemetry_add_assets(const struct core *core, json_t *state);

/* The values for scada_table_publish(). docs/scada.md lists them. */
json_t *telemetry_scada(const struct core *core);

#endif
