/* What a plan starts from. It holds no pointers to itself, so plant_state_copy() is all a thread needs. */
#ifndef RHEMS_MILP_PROBLEM_STATE_H
#define RHEMS_MILP_PROBLEM_STATE_H

#include "config/site.h"

enum { NO_START_KIND = -1 };

struct machine_state {
    bool running;
    int64_t for_ms; /* since it last started or stopped */
    double output_kw;
    int starts_today;
    int start_kind;   /* of the start it is running from, if known */
    bool unavailable; /* it cannot be counted on at any step */
    bool start_called;
    int64_t ready_ms; /* when a called start will deliver */
    /* By the unit's list. FOREVER_MS: not begun. */
    int64_t revision_began_ms[UNIT_MAX_REVISIONS];
};

struct storage_state {
    double soc;
    bool unavailable;
};

/* Each figure is for the billing period, metering interval or quota period that the plan starts in. */
struct network_state {
    bool open; /* its breaker is, and is taken to stay so */
    double peak_kw[NETWORK_MAX_CHARGES];
    double interval_kwh[NETWORK_MAX_CHARGES]; /* NAN: as if the interval began with the plan */
    double quota_used_kwh[NETWORK_MAX_QUOTAS];
};

enum restriction_kind {
    RESTRICT_MACHINE_OFF,
    RESTRICT_MACHINE_ON,    /* at `value` kW, or NAN for any */
    RESTRICT_STORAGE_POWER, /* discharge is positive */
    RESTRICT_LEVEL,         /* at least this state of charge as the span ends */
    RESTRICT_IMPORT,
    RESTRICT_RENEWABLE,
    RESTRICT_LOAD, /* shed if `value` is 1, and never shed if it is 0 */
};

/* What an operator has asked of one asset for a while. */
struct restriction {
    enum restriction_kind kind;
    int asset;
    struct span span;
    double value;
};

struct plant_state {
    struct restriction *restrictions;
    int restriction_count;
    struct machine_state *machines;
    struct storage_state *storages;
    struct network_state *networks;
    double co2_used_kg;
};

/* As the site file's `initial` keys say. A store without initial_soc has NAN. */
struct plant_state plant_state_initial(struct arena *arena, const struct site *site);
struct plant_state plant_state_copy(struct arena *arena, const struct site *site, const struct plant_state *state);

/* Whether every network of the carrier is cut off, and it has one. */
bool plant_state_islanded(const struct site *site, const struct plant_state *state, int carrier);

#endif
