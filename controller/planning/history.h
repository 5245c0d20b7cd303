/* What the loop's forecasts learn from, and how accurate they have been. */
#ifndef RHEMS_CONTROLLER_PLANNING_HISTORY_H
#define RHEMS_CONTROLLER_PLANNING_HISTORY_H

#include "controller/assets/state_estimate.h"
#include "forecast/accuracy.h"

struct live_history {
    struct records records;
    struct accuracy *accuracies; /* by forecast quantity */
    int64_t recorded_ms;         /* the quarter hour that the last period completed; FOREVER_MS if none */
};

/* It is seeded from the site's data files up to `now_ms`. */
struct live_history live_history_create(const struct site *site, int64_t now_ms);
void live_history_release(struct live_history *history);

/* Adds this period's measurements. */
void live_history_record(struct live_history *history, const struct state_estimate *estimate);

/* A load's demand, or what a renewable could give. NAN if the meter does not show that, because the load is shed or
 * the renewable is curtailed. */
double measured_quantity_kw(const struct state_estimate *estimate, int quantity);

#endif
