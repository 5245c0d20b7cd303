/* The reference: what the dispatcher aims for in one period, and what it costs to depart from that. */
#ifndef RHEMS_CONTROLLER_ASSETS_REFERENCE_H
#define RHEMS_CONTROLLER_ASSETS_REFERENCE_H

#include "controller/assets/orders.h"
#include "milp/plan.h"

enum reference_source {
    REFERENCE_RULES,     /* there is no plan */
    REFERENCE_PLAN,      /* the optimiser's */
    REFERENCE_TAKE_OVER, /* the plant goes on as it was found, until the first plan comes */
    REFERENCE_MANUAL,    /* only an operator starts, stops or sheds anything */
};

/* In these, `overridden` means that an operator has fixed the setpoint. */
struct machine_reference {
    int64_t start_at_ms; /* when a stopped machine is next wanted; FOREVER_MS if not within the plan */
    bool overridden;
};

struct storage_reference {
    double value; /* of one kWh in the storage; NAN without a plan */
    bool overridden;
};

struct renewable_reference {
    bool overridden;
};

struct network_reference {
    double buy, sell;
    double max_import_kw, max_export_kw;
    double peak_kw;      /* import above this raises the bill or exceeds a quota */
    double hand_back_kw; /* after reconnection, import rises no faster than this does; otherwise INFINITY */
};

struct reference {
    enum reference_source source;
    struct orders target; /* a network's flow is NAN without a plan */

    struct machine_reference *machines;
    struct storage_reference *storages;
    struct renewable_reference *renewables;
    struct network_reference *networks;

    /* By carrier. */
    double price[SITE_MAX_CARRIERS]; /* of one more kWh of demand */
    double reserve_kw[SITE_MAX_CARRIERS];
    double demand_kw[SITE_MAX_CARRIERS]; /* forecast; used where demand cannot be measured */
};

/* What a reference is made from. */
struct reference_basis {
    const struct problem *problem; /* prices and availability */
    const struct plan *plan;       /* NULL unless the source is REFERENCE_PLAN */
    int step;                      /* the problem's step that holds the present */
};

#endif
