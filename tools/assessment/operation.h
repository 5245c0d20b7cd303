/* One way of running the plant through the recorded quarter hours, and what it costs. The real one comes from the
 * record. The others are copies of it, in which a model or a backtest has replaced some values. */
#ifndef RHEMS_TOOLS_ASSESSMENT_OPERATION_H
#define RHEMS_TOOLS_ASSESSMENT_OPERATION_H

#include "milp/plan.h"
#include "tools/assessment/balance.h"
#include "tools/bill/bill.h"

/* The last index of each array is the quarter hour. */
struct operation {
    double **import_kw, **export_kw; /* by network; NAN: not known */
    double **own_cost;               /* by kind of cost: those that are on no network's bill, except CO2 */
    double **running, **starts;      /* by unit: how many machines ran, and started */
};

struct costs {
    double of[COST_KIND_COUNT]; /* income is negative */
    double co2_kg;
};

/* What every operation is priced by. */
struct pricing {
    const struct site *site;
    const struct stored *stored;
    const struct bill_meter *earlier; /* by network: the flows before the span, which ratchets and peaks go by */
};

/* A network that has no meter gets what the machines' measured outputs need. `extra` is as for
 * balance_surplus_kw(). */
struct operation operation_measured(const struct balances *balances, const double *extra);

/* The same dispatch, with the flows through the networks that the site file would have predicted for it. */
struct operation operation_modelled(const struct balances *balances, const struct operation *measured,
                                    const double *extra);

struct operation operation_copy(const struct pricing *pricing, const struct operation *operation);

/* Adds to a network's import, or takes from its export. It does nothing for NAN. */
void operation_shift_flow(const struct operation *operation, int network, int quarter, double import_kw);

/* The span may begin before the stored one. The caller releases the bill. */
struct bill operation_bill(const struct pricing *pricing, const struct operation *operation, struct span span);
struct costs operation_costs(const struct pricing *pricing, const struct operation *operation, struct span span);

double costs_total(const struct costs *costs);

#endif
