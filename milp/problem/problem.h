/* One planning problem: the site's series and calendars turned into plain numbers, step by step, from a known
 * state. The model builder and the checker both read it. Unmarked arrays have one value for each step. */
#ifndef RHEMS_MILP_PROBLEM_PROBLEM_H
#define RHEMS_MILP_PROBLEM_PROBLEM_H

#include "milp/problem/state.h"

struct step {
    int64_t start_ms, end_ms;
    double hours;
};

struct network_data {
    double *buy, *sell; /* the prices of one more kWh; `buy` includes what tiers and events add */
    double *co2_kg_per_kwh;
    double *max_import_kw, *max_export_kw; /* always finite: at most what the plant could take or give */
    bool *price_estimated;

    double *energy_price;                      /* the part of `buy` that is the site file's series of that name */
    double *coincident_price, *response_price; /* two other parts of it */
    double *max_discount; /* how far below `buy` a kWh may come, in another tier or under a minimum charge */
};

/* Payments per kWh. */
struct incentive_data {
    double *generation, *export;
};

struct renewable_data {
    double *available_kw;
    bool curtailable;
    struct incentive_data incentive;
};

struct unit_data {
    double *condition[UNIT_MAX_PARTS][PART_MAX_MODES]; /* what each curve varies with, such as air temperature */
    struct incentive_data incentive;

    double start_hurdle; /* In the control loop, a start must gain this much more than it costs. */

    /* A self-regulating unit's curve continued down to zero, and the steps in which it applies; or both NULL. */
    const struct curve *cycling_curve;
    bool *may_cycle;
};

/* Whether the plan may decide on a machine in a step, must leave it off, or must run it. */
enum availability { AVAILABILITY_FREE, AVAILABILITY_FORCED_OFF, AVAILABILITY_MUST_RUN };

/* A revision (a maintenance outage) that must begin in this horizon, in a step from `first_step` to `last_step`. */
struct revision_task {
    int revision; /* in the unit's list */
    int first_step, last_step;
};

struct machine_data {
    enum availability *availability;
    double *fixed_kw; /* the output that an operator has set, or NAN; NULL if there is none in any step */
    struct revision_task tasks[UNIT_MAX_REVISIONS]; /* in order */
    int task_count;

    /* The previous plan's commitment, with -1 beyond its end; or NULL. The search starts there, and it wins ties.
     */
    int *previous_on;
};

/* A level that a storage must have at some time within a step. */
struct level_target {
    int step;
    double share; /* how far through the step that time is, from 0 to 1 */
    double level_kwh;
    bool exact; /* otherwise it is a minimum */
};

enum storage_direction { CHARGING, DISCHARGING, STORAGE_DIRECTION_COUNT };

struct storage_data {
    double initial_kwh, min_kwh, max_kwh;
    double *floor_kwh, ceiling_kwh; /* the level stays within these even where it violates the range */
    double max_charge_kw, max_discharge_kw;
    double *allowed_kw[STORAGE_DIRECTION_COUNT]; /* those ratings, less any derating */
    double final_kwh;                            /* the minimum at the end of the horizon, or NAN */
    double end_value;                            /* of each kWh left at the end */
    double holding_value_per_h;                  /* of each kWh in the storage; it only breaks ties */
    struct level_target *targets;
    int target_count;

    /* Per kWh. A penalty of 0 makes the rule hard: it is violated only where no plan could keep it. */
    double range_penalty_per_h, final_penalty, target_penalty;
};

static inline double storage_rating_kw(const struct storage_data *data, enum storage_direction direction)
{
    return direction == CHARGING ? data->max_charge_kw : data->max_discharge_kw;
}

/* Each array is NULL where the carrier has no such rule. */
struct island_data {
    bool *needs_holder; /* one of its machines with `holds_island` in the problem's state must be on */
    double *room_kw;    /* how far its formers should be able to move, in each direction */
    double *room_value; /* per kW and hour */
};

/* Mean import over one metering interval = known_kw + the sum of weight x import, from `first_step` on. */
struct metered_interval {
    int first_step, step_count;
    double *weights;
    double known_kw; /* the part that was imported before the plan */
};

/* A range of levels in which a kW of new peak has one price. */
struct peak_band {
    double to_kw;        /* It begins where the band before it ends. The last one ends at INFINITY. */
    double price_per_kw; /* It rises from band to band. */
};

/* In the control loop, what a new peak costs once the days after the horizon are counted: the charge, plus what a
 * ratchet adds to later bills, less what the higher peak saves in the rest of the period. It steers the plan in
 * place of the charge, but the plan's cost still has the charge. */
struct peak_outlook {
    double free_kw; /* The peak will almost surely reach this level anyway. */
    struct peak_band *bands;
    int band_count; /* 0: there is no outlook */
};

/* One demand charge in one billing period. The plan pays cost(billed demand) - cost(so_far_kw), at `prices`.
 *
 * A charge's peaks follow each other in problem.peaks, in order of time. With a ratchet, the billed demand is also
 * at least ratchet_share() of the plan's highest import in each earlier one. */
struct peak {
    int network, charge;
    struct span billing;
    struct tiers prices; /* per kW of billed demand */
    double measured_kw;  /* the period's highest import before the plan */
    double so_far_kw; /* More import costs nothing up to here: that peak, the floor, the ratchet or a free tier. */
    struct metered_interval *intervals;
    int interval_count;
    struct peak_outlook outlook;
};

/* A cost that goes by tiers of a quantity, which is the sum of weight x import. It is an energy charge in one
 * billing month, or one day of a demand-response programme.
 *
 *     cost = tiers(before + quantity) - tiers(before) + constant
 *
 * Of that, marginal_price x quantity is in the network's `buy` already. */
struct tiered_import {
    int network;
    bool is_response;
    struct span span;
    double *weights;
    struct tiers prices;
    double before; /* what the span counts before the horizon, and probably after it */
    double marginal_price, constant;
};

/* A billing month whose charges would stay below the minimum if the plan imported nothing. */
struct minimum_bill {
    int network;
    struct span month;
    double shortfall; /* The plan's charges cost nothing up to this amount. */
};

enum { ALL_NETWORKS_CO2 = -1 };

/* What may be imported from one network (kWh), or emitted through all of them (kg), within a span. */
struct budget {
    int network; /* or ALL_NETWORKS_CO2 */
    int quota;
    struct span span;
    int64_t period_end_ms; /* It is after the span's end if the period outlasts the horizon. */
    double limit;          /* all that is left of the period's allowance */
    double penalty;        /* per kWh or kg over the limit; 0 makes it hard */
    struct tiers prices;   /* rising shadow prices, by the use within the span; see milp/allowance/pricing.h */
};

/* How much of the budget one kWh from a network takes. */
static inline double budget_use_per_kwh(const struct budget *budget, int network, double co2_kg_per_kwh)
{
    if (budget->network == ALL_NETWORKS_CO2)
        return co2_kg_per_kwh;
    return budget->network == network ? 1 : 0;
}

/* Reserve has a margin for forecast error this far ahead. Later steps will be planned with a better forecast. */
#define RESERVE_HEDGE_HORIZON_MS (3 * HOUR_MS)

struct problem {
    struct arena arena;
    const struct site *site;
    struct plant_state state;
    struct step *steps;
    int step_count;
    bool live, settled, cyclic; /* as in the request */
    int64_t lead_allowance_ms;  /* a start may deliver this long after its step begins */

    double **load_kw;       /* by load */
    double **reserve_kw;    /* by carrier */
    double **excess_kw;     /* by carrier, as in the request; or NULL */
    double **surplus_kw;    /* the same */
    double **carrier_value; /* by carrier: a rough value of one kWh, from prices and efficiencies */
    double **max_supply_kw; /* by carrier: the most that it could get, apart from networks without a limit */
    double **max_demand_kw; /* by carrier: the most that it could take, likewise */
    double *co2_price;

    /* For a bound on every controller. Flows are then means over a step, of plant that can move at any instant. */
    bool averaged;
    double *max_backlog_kwh; /* by carrier: how far its inertia lets supply lag demand */

    struct network_data *networks;
    struct renewable_data *renewables;
    struct unit_data *units;
    struct machine_data *machines;
    struct storage_data *storages;
    struct island_data *islands; /* by carrier */
    struct tiered_import *tiered_imports;
    struct minimum_bill *minimum_bills;
    int tiered_import_count, minimum_bill_count;
    struct peak *peaks;
    struct budget *budgets;
    int peak_count, budget_count;
};

struct problem_request {
    const struct site *site;
    const struct plant_state *state;
    int64_t start_ms;
    const int64_t *step_ms; /* the length of each step; NULL for the site's horizon */
    int step_count;

    /* Forecasts, by load and by renewable. With NULL, the site's series are taken as known. */
    double *const *load_kw;
    double *const *renewable_kw;
    double *const *excess_kw;  /* by carrier: how far net demand may well exceed the forecast; or NULL */
    double *const *surplus_kw; /* by carrier: how far it may well fall below the forecast; or NULL */

    /* For the control loop. Gaps in the data are bridged, loads come before storage targets, storage keeps its
     * margin, and only a renewable with a limit point is curtailed. */
    bool live;
    bool bridge_gaps;
    bool for_rules; /* The rules must work without a plan, so a column that has no value at all is no error. */
    bool settled;   /* the bills end with the horizon, so the rest of the month is not estimated */
    bool cyclic;    /* for a period of a study: the step before the first is the last */
};

/* Returns NULL, with errors, if a series has no value for some step or a storage has no state of charge. */
struct problem *problem_create(const struct problem_request *request, struct diagnostics *errors);
void problem_destroy(struct problem *problem);

/* The step that contains the time; the first or the last for a time outside the horizon. */
int problem_step_at(const struct problem *problem, int64_t time_ms);

static inline struct span problem_horizon(const struct problem *problem)
{
    return (struct span){problem->steps[0].start_ms, problem->steps[problem->step_count - 1].end_ms};
}

static inline struct span problem_step_span(const struct problem *problem, int t)
{
    return (struct span){problem->steps[t].start_ms, problem->steps[t].end_ms};
}

/* The least that one more kWh from a network can cost. */
static inline double problem_lowest_price(const struct problem *problem, int network, int t)
{
    return problem->networks[network].buy[t] - problem->networks[network].max_discount[t];
}

/* What a plan adds to a period's charge is on the bill of the month in which the plan enters that period. */
static inline bool problem_is_billed_in(const struct problem *problem, struct span period, struct span month)
{
    int64_t entered_ms = span_overlap(period, problem_horizon(problem)).from_ms;

    return entered_ms >= month.from_ms && entered_ms < month.to_ms;
}

static inline const struct demand_charge *problem_charge(const struct problem *problem, const struct peak *peak)
{
    return &problem->site->networks[peak->network].charges[peak->charge];
}

/* The share of the plan's highest import in `earlier` that a ratchet bills in `peak`. It may be 0. */
static inline double problem_ratchet_share(const struct problem *problem, const struct peak *earlier,
                                           const struct peak *peak)
{
    if (earlier->network != peak->network || earlier->charge != peak->charge)
        return 0;
    return ratchet_share(problem_charge(problem, peak), earlier->billing, peak->billing);
}

/* A mode's curve under the conditions of step t. */
static inline struct curve_points problem_curve(const struct problem *problem, int unit, int part, int mode, int t)
{
    const struct unit_data *data = &problem->units[unit];
    const struct curve *curve = &problem->site->units[unit].parts[part].modes[mode].curve;

    if (data->may_cycle && data->may_cycle[t])
        curve = data->cycling_curve;
    return curve_at(curve, data->condition[part][mode][t]);
}

/* The lowest main output in this mode at which a machine runs without cycling. */
double problem_continuous_load_kw(const struct problem *problem, int unit, int mode, int t);

/* The highest main output of a machine in this mode, with its derating. */
double problem_max_output_kw(const struct problem *problem, int machine, int mode, int t);

/* The sum of the carrier's loads. */
double problem_load_kw(const struct problem *problem, int carrier, int t);

/* The load that ramp limits must always allow at a start or stop: enough to run on any of the main carriers. */
double problem_min_load_kw(const struct problem *problem, int unit, int t);

/* The value that `end_value: auto` gives to a kWh left in the storage. */
double problem_stored_value(const struct problem *problem, const struct storage *storage);

/* What the control loop pays for each kWh by which the storage misses a target. */
double problem_target_penalty(const struct problem *problem, const struct storage *storage);

double step_overlap_hours(const struct step *step, struct span span);

#endif
