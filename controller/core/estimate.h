/* From raw readings to the view: drops what is stale, follows each machine, and fills gaps from the balances. */
#ifndef RHEMS_CONTROLLER_CORE_ESTIMATE_H
#define RHEMS_CONTROLLER_CORE_ESTIMATE_H

#include "controller/core/alarms.h"
#include "controller/view.h"

struct estimate_input {
    int64_t now_ms;
    const struct reading *readings; /* by point */
    const double *expected_kw;      /* the forecast for now, by quantity, or NULL */
    bool in_control;                /* false in shadow mode: the plant is not following our orders */
    bool patient;                   /* just started, so a point never read is no alarm yet */
};

struct estimate_news {
    bool any_stale;
    bool plant_changed; /* something came, went or switched by itself: the plan no longer fits */
};

/* The value of a point if it is fresh, else NAN. */
double fresh_value(const struct site *site, const struct estimate_input *input, int point);

struct estimate_news estimate_update(struct view *view, const struct estimate_input *input, struct alarms *alarms);

/* machines.c. True if the plant changed. */
bool estimate_machine(struct view *view, int machine, const struct estimate_input *input, struct alarms *alarms);

/* storages.c. True if the plant changed. */
bool estimate_storage(struct view *view, int index, const struct estimate_input *input, struct alarms *alarms);

/* storages.c. A power reading that stands, while the networks show the store following its setpoint, would have
 * that answer taken for a change of load. It is set aside until it moves, and `supply_kw` is corrected. */
void doubt_storage_power(struct view *view, int index, double *supply_kw, struct alarms *alarms);

/* Whether the point is fresh, but was read before the last orders. */
bool reading_is_behind(const struct view *view, const struct estimate_input *input, int point);

/* billing.c: counts the last period's flows towards peaks and quotas. */
void estimate_billing(struct view *view);

#endif
