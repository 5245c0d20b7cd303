/* What the kinds of asset share when they save, publish and record their state. */
#ifndef RHEMS_CONTROLLER_ASSETS_REPORT_H
#define RHEMS_CONTROLLER_ASSETS_REPORT_H

#include "controller/assets/asset.h"
#include "controller/persist/json_fields.h"

/* A smaller difference between two powers is not worth telling an operator. */
#define REPORTED_DIFFERENCE_KW 1.0

extern const struct json_field quota_use_fields[];

/* Sets root[section][name], and takes the value over. It adds the section if that is missing. */
void report_put(json_t *root, const char *section, const char *name, json_t *value);

/* root[section][name], or NULL. */
json_t *report_get(const json_t *root, const char *section, const char *name);

/* A power as it is published: null if it is missing. */
json_t *report_kw(double power_kw);

/* As fmax(0, value), but NAN stays NAN. */
static inline double positive_part(double value)
{
    return value < 0 ? 0 : value;
}

/* Mixes one more value into a fingerprint. */
uint64_t fingerprint_add(uint64_t fingerprint, int64_t value);

/* The present step of the plan. The status must have an explanation. */
int explained_step(const struct controller_status *status);

/* Says why an asset follows its reference. `planned` is the plan's reason for the activity, or NULL. */
json_t *reason_for_activity(const struct controller_status *status, const char *activity, const char *planned);

/* Names the network limit that is being held by more or less supply of the carrier. NULL if none is. */
json_t *reason_network_limit(const struct controller_status *status, int carrier, enum direction direction);

/* Says why an asset that is doing `activity` gives `deviation_kw` more than its reference. */
json_t *reason_for_setpoint(const struct controller_status *status, int carrier, double deviation_kw,
                            const char *activity, const char *planned);

#endif
