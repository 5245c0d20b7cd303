/* A renewable source, such as PV or wind. The controller can only limit it. */
#ifndef RHEMS_CONTROLLER_ASSETS_RENEWABLE_RENEWABLE_H
#define RHEMS_CONTROLLER_ASSETS_RENEWABLE_RENEWABLE_H

#include "controller/assets/asset.h"

struct renewable_estimate {
    double power_kw;
    double available_kw; /* what it would give with no limit; only an estimate while it is curtailed */
    double limit_kw;     /* in force; INFINITY if it is released */
    bool curtailed;      /* the limit is what holds its power down */
    bool taken_over;     /* the limit has been matched to the power that was found */
};

extern const struct asset_estimator renewable_estimator;
extern const struct asset_dispatcher renewable_dispatcher;
extern const struct asset_reporter renewable_reporter;

static inline bool renewable_can_be_limited(const struct renewable *renewable)
{
    return renewable->curtailable && renewable->io.limit != NO_POINT;
}

/* The power that can be counted on: none while the reading is missing or negative. */
static inline double renewable_usable_kw(const struct renewable_estimate *renewable)
{
    return fmax(0, renewable->available_kw);
}

/* Turns the powers that the balance has settled on into limits, and releases those that are not needed. */
void renewable_settle_limit(struct balance *balance, int index);

/* Lowers the limits on a carrier by a total of `surplus_kw`, starting from the measured powers. */
void renewables_curtail(struct balance *balance, int carrier, double surplus_kw);

#endif
