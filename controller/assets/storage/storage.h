/* A storage: a battery, or a tank of heat, cold or fuel. Discharge is positive. */
#ifndef RHEMS_CONTROLLER_ASSETS_STORAGE_STORAGE_H
#define RHEMS_CONTROLLER_ASSETS_STORAGE_STORAGE_H

#include "controller/assets/asset.h"

/* Finds a state of charge that stays the same while energy goes in or out. */
struct soc_stuck_detector {
    double value;      /* the reading that has not changed */
    double energy_kwh; /* discharged since it last changed */
};

/* Finds a power reading that stays the same while the network meters show the storage following its setpoint. */
struct power_stuck_detector {
    double value;     /* the reading that has not changed */
    int64_t since_ms; /* when it last changed or, once it is suspect, when it became so */
    bool suspect;
};

struct storage_estimate {
    double soc;          /* NAN while the storage must be left alone */
    double measured_soc; /* as it was read */
    double power_kw;
    double setpoint_kw; /* in force */

    bool power_predates_orders; /* the reading cannot show the effect of the last setpoint yet */
    bool taken_over;            /* the setpoint has been matched to the power that was found */
    bool local, faulted, out_of_range, not_following;

    int64_t tracking_ms; /* when it was last near its setpoint */
    int64_t lockout_until_ms;

    struct soc_stuck_detector soc_detector;
    struct power_stuck_detector power_detector;
};

extern const struct asset_estimator storage_estimator;
extern const struct asset_dispatcher storage_dispatcher;
extern const struct asset_reporter storage_reporter;

static inline bool storage_is_usable(const struct storage_estimate *storage)
{
    return !isnan(storage->soc);
}

/* The power that is allowed now. A storage that is not usable stays idle, and one outside its range of charge may
 * only move back. */
struct power_range storage_power_range(const struct state_estimate *estimate, int index);

/* The energy that it can still deliver to its carrier. */
double storage_deliverable_kwh(const struct state_estimate *estimate, int index);

/* Sets its setpoint to zero, outside a period's orders. False if it is under local control. */
bool storage_idle(struct state_estimate *estimate, int index, double *setpoints);

/* Whether its level is so far from the plan's that a new plan is needed. */
bool storage_has_drifted(const struct state_estimate *estimate, int index, const struct plan *plan);

#endif
