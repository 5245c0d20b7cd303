/* The interface between the controller and each kind of asset.
 *
 * A kind has its home in one folder here, and fills three tables, each in a file of its own: estimate.c,
 * dispatch.c and report.c. Every function acts on one asset, given by its place in the site's list. A function that
 * a kind does not need is left NULL. asset.c lists the kinds. */
#ifndef RHEMS_CONTROLLER_ASSETS_ASSET_H
#define RHEMS_CONTROLLER_ASSETS_ASSET_H

#include <jansson.h>

#include "controller/assets/offer.h"
#include "controller/assets/scan.h"
#include "controller/record/quarter.h"
#include "milp/explain/explanation.h"

/* From readings to the state estimate. */
struct asset_estimator {
    /* Allocates the kind's array in the estimate, in its state before any reading. */
    void (*create)(struct state_estimate *estimate, struct arena *arena);

    /* Takes in the asset's own readings, and raises its alarms. */
    void (*estimate)(struct state_estimate *estimate, int index, struct scan *scan);

    /* Adds its power to `sums`, which is by carrier, once every asset has been read and islands are known. */
    void (*add_power)(struct state_estimate *estimate, int index, struct scan *scan, struct carrier_sums *sums);

    /* The clock has stepped. Timers keep the time that they have run. */
    void (*shift_time)(struct state_estimate *estimate, int index, int64_t by_ms);

    /* Tells the planner where the asset starts from. */
    void (*initial_state)(const struct state_estimate *estimate, int index, struct plant_state *state);
};

/* How an asset answers an imbalance. Offers are collected in this order, and the first wins a tie. */
enum asset_response {
    RESPONSE_SLACK, /* it takes up the imbalance by itself */
    RESPONSE_FAST,  /* it follows a setpoint at once */
    RESPONSE_SLOW,  /* it takes time to follow a setpoint */
    RESPONSE_COUNT,
};

/* From the reference to setpoints. The functions are called in this order in each period. */
struct asset_dispatcher {
    enum asset_response response;

    /* Sets its part of the reference: from the plan if there is one, and otherwise to hold or idle. */
    void (*aim)(struct reference *reference, const struct state_estimate *estimate, int index,
                const struct reference_basis *basis);

    /* Lays the operators' commands over the reference. */
    void (*override)(struct reference *reference, const struct state_estimate *estimate, int index);

    /* Brings its order within its limits, and adds the power that will result to the balance. */
    void (*place)(struct balance *balance, int index);

    /* Lists the ways in which it could move the requested carrier. */
    void (*offer)(const struct balance *balance, int index, const struct offer_request *request,
                  struct offer_list *offers);

    /* Changes its order by `amount_kw` of one of its offers, and updates the balance. */
    void (*accept)(struct balance *balance, const struct balance_offer *offer, const struct offer_request *request,
                   double amount_kw);

    /* How much more of the carrier it could supply for so many hours. */
    double (*headroom_kw)(const struct balance *balance, int index, int carrier, double hours);

    /* The guard: moves its order, whatever that is, to the nearest that the equipment allows now. */
    void (*limit)(const struct state_estimate *estimate, int index, struct orders *orders);

    /* Turns its order into values for its points, notes that the order is in force, and tells its carrier. */
    void (*send)(struct state_estimate *estimate, int index, const struct orders *orders, double *setpoints);

    /* Sets its points as control.on_exit asks, when the controller gives up control. */
    void (*hand_back)(struct state_estimate *estimate, int index, double *setpoints);
};

/* A saved state that is being taken in. */
struct saved_state {
    const json_t *snapshot;
    bool recent;  /* it is no older than control.stale_after */
    bool new_day; /* it was saved on an earlier calendar day */
};

/* The controller after a step, as telemetry sees it. */
struct controller_status {
    const struct state_estimate *estimate;
    const struct reference *reference;
    const struct orders *orders;
    const double *setpoints; /* by point */
    bool ready;              /* it has had its first readings, and gives orders */

    const struct explanation *explanation; /* of the plan that is being followed; may be NULL */
};

/* To and from JSON, and to the record. Assets go by name, so that a snapshot can be taken into a changed site. */
struct asset_reporter {
    void (*save)(const struct state_estimate *estimate, int index, json_t *snapshot);
    void (*restore)(struct state_estimate *estimate, int index, const struct saved_state *saved);

    /* A number that changes when something happens that must be saved at once. */
    uint64_t (*fingerprint)(const struct state_estimate *estimate, int index, bool in_control);

    /* Adds its entry to the `state` topic's payload. */
    void (*publish)(const struct controller_status *status, int index, json_t *state);

    /* Gives a sample of each of its tracks to the record, with track_sample(). */
    void (*record)(const struct controller_status *status, int index, struct quarter *quarter);
};

/* One asset of the site, with the tables of its kind. */
struct asset {
    int index;
    const struct asset_estimator *estimator;
    const struct asset_dispatcher *dispatcher;
    const struct asset_reporter *reporter;
};

/* Every asset of a site, kind by kind. */
struct asset_list {
    struct asset *items;
    struct asset *by_response; /* the same, sorted by their dispatchers' `response` */
    int count;
};

#define FOR_EACH_ASSET(name, list)                                                                                 \
    for (const struct asset *(name) = (list)->items; (name) < (list)->items + (list)->count; (name)++)
#define FOR_EACH_BY_RESPONSE(name, list)                                                                           \
    for (const struct asset *(name) = (list)->by_response; (name) < (list)->by_response + (list)->count; (name)++)

/* Lists the site's assets, and has each kind create its part of the estimate. */
struct asset_list assets_create(struct arena *arena, struct state_estimate *estimate);

#endif
