/* One planning problem: the site's series and calendars turned into plain numbers, step by step, from a known
 * state. The model builder and the checker both read it, and share nothing else. Unmarked arrays have one value a
 * step. */
#ifndef RHEMS_MILP_PROBLEM_PROBLEM_H
#define RHEMS_MILP_PROBLEM_PROBLEM_H

#include "milp/problem/state.h"

struct step {
    int64_t start_ms, end_ms;
    double hours;
};

struct network_data {
    double *buy, *sell, *co2_kg_per_kwh;
    double *max_import_kw, *max_export_kw; /* finite: no more than the plant could take or give */
    bool *price_estimated;
};

struct incentive_data {
    double *generation, *export;
};

struct renewable_data {
    double *available_kw;
    bool curtailable;
    struct incentive_data incentive;
};

struct unit_data {
    double *condition[UNIT_MAX_PARTS][PART_MAX_MODES];
    struct incentive_data incentive;
};

enum duty { DUTY_FREE, DUTY_OFF, DUTY_ON };

/* A revision that must begin in this horizon, at one of the steps from `first_step` to `last_step`. */
struct revision_task {
    int revision, first_step, last_step;
};

struct machine_data {
    enum duty *duty;
    double *fixed_kw;                               /* the output that an operator has set, or NAN; NULL if never */
    struct revision_task tasks[UNIT_MAX_REVISIONS]; /* in order */
    int task_count;
    int *previous_on; /* what the last plan had (-1 past its end), or NULL: where the search starts, and what wins a
                         tie */
};

/* The level a share of the way through a step. */
struct level_target {
    int step;
    double share, level_kwh;
    bool exact;
};

/* A penalty of 0 makes a rule hard: it gives way only where no plan could keep it. */
struct storage_data {
    double initial_kwh, min_kwh, max_kwh;
    double *floor_kwh, ceiling_kwh; /* even giving way, the level stays inside these */
    double max_charge_kw, max_discharge_kw;
    double final_kwh; /* NAN: none */
    double end_value;
    struct level_target *targets;
    int target_count;
    double range_penalty_per_h, final_penalty, target_penalty; /* per kWh */
};

/* Mean import over one metering interval: known_kw + the sum of weight x import, from `first_step` on. */
struct metered_interval {
    int first_step, step_count;
    double *weights, known_kw;
};

/* One demand charge in one billing period. */
struct peak {
    int network, charge;
    struct span billing;
    double so_far_kw;
    struct metered_interval *intervals;
    int interval_count;
};

enum { ALL_NETWORKS_CO2 = -1 };

/* What may be imported from one network (kWh), or emitted by all (kg), within a span. */
struct budget {
    int network, quota;
    struct span span;
    double limit;
    double penalty; /* per kWh or kg past it; 0 makes it hard */
};

struct problem {
    struct arena arena;
    const struct site *site;
    struct plant_state state;
    struct step *steps;
    int step_count;
    bool cyclic;

    double **load_kw, **reserve_kw; /* by load; by carrier */
    double **excess_kw;             /* by carrier, as in the request; or NULL */
    double *co2_price;
    double **carrier_value; /* by carrier: a rough worth of one kWh, from prices and efficiencies */
    struct network_data *networks;
    struct renewable_data *renewables;
    struct unit_data *units;
    struct machine_data *machines;
    struct storage_data *storages;
    struct peak *peaks;
    struct budget *budgets;
    int peak_count, budget_count;
};

struct problem_request {
    const struct site *site;
    const struct plant_state *state;
    int64_t start_ms;
    const int64_t *step_ms; /* NULL: the site's horizon */
    int step_count;
    double *const *load_kw, *const *renewable_kw; /* forecasts; NULL: the series are taken as known */
    double *const *excess_kw; /* by carrier: how far net demand may well pass the forecast; or NULL */
    /* For the control loop: gaps in data are bridged, loads come before the stores' targets, the stores keep their
     * margin, and only what has a limit point is curtailed. */
    bool live;
    bool bridge_gaps;
    bool cyclic; /* a period of a study: what came before its first step is its last */
};

/* NULL, with errors, if a series has no value for some step or a store has no state of charge. */
struct problem *problem_create(const struct problem_request *request, struct diagnostics *errors);
void problem_destroy(struct problem *problem);

/* The step that an instant lies in; the first or last for one outside the horizon. */
int problem_step_at(const struct problem *problem, int64_t time_ms);

static inline struct curve_points problem_curve(const struct problem *problem, int unit, int part, int mode, int t)
{
    return curve_at(&problem->site->units[unit].parts[part].modes[mode].curve,
                    problem->units[unit].condition[part][mode][t]);
}

/* The least load that ramps must always allow at a start or stop: enough to enter on any of its main carriers. */
double problem_min_load_kw(const struct problem *problem, int unit, int t);

/* What `end_value: auto` makes of a kWh left in the store. */
double problem_stored_value(const struct problem *problem, const struct storage *storage);

double step_overlap_hours(const struct step *step, struct span span);

#endif
