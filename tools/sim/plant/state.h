/* The inside of the simulated plant, shared by the files of this folder.
 *
 * Time passes in steps that end at the next event. A step's flows are worked out once, with ramping machines at
 * their mid-step output, and then held. */
#ifndef RHEMS_TOOLS_SIM_PLANT_STATE_H
#define RHEMS_TOOLS_SIM_PLANT_STATE_H

#include <math.h>

#include "common/number.h"
#include "common/random.h"
#include "tools/sim/faults.h"

/* A series at the present time. */
struct sim_signal {
    const struct profile *profile;
    double value, least;
    double scale, added; /* a scenario's change to it */
    int64_t until_ms;
    bool bridged;
    struct sim_signal *next;
};

/* How long something has been wrong without a break. It starts as {0}. */
struct sim_watch {
    int64_t wrong_ms;
    bool reported;
};

struct sim_incentive {
    struct sim_signal generation, export;
};

struct sim_unit {
    struct sim_incentive incentive;
    struct sim_signal conditions[UNIT_MAX_PARTS][PART_MAX_MODES];
};

struct sim_part {
    double setpoint_kw, second_setpoint_kw, mode; /* as written */
    bool commanded;                               /* a setpoint has been written */
    double rating_kw, second_rating_kw;

    /* What follows from the setpoints and the condition. */
    bool aimed;
    double condition;
    struct curve_points points;
    double least_kw, most_kw, target_kw, target_second_kw;
    struct sim_watch off_curve;

    double output_kw, second_kw;
    double flows_kw[CURVE_MAX_FLOWS], flows_at_kw; /* and the output that they were worked out for */
};

struct sim_machine {
    double run; /* as written */
    enum equipment_fault fault;
    bool faulty, local;        /* as its points show */
    bool run_by_hand, excused; /* its last switch was none of the controller's */
    bool starting, in_outage;
    int64_t switched_ms; /* the last change of `running` */
    int64_t delivers_ms, outage_steady_ms, fuel_until_ms;
    const struct start_kind *start; /* the one under way, or the last; NULL if there has been none */
    double fuel_kw[SITE_MAX_CARRIERS];
    int64_t day;
    int starts_today;
    struct sim_watch called_in_outage;
    struct sim_part parts[UNIT_MAX_PARTS];
};

struct sim_storage {
    double setpoint_kw, level_kwh;
    enum equipment_fault fault;
    double stuck_kw;
    bool faulty, local;
    double trespass_kwh; /* moved the wrong way since the level was last within min_soc and max_soc */
    bool reported;
};

struct sim_renewable {
    struct sim_signal available;
    struct sim_incentive incentive;
    double limit_kw;
};

/* The highest mean of import over a metering interval. */
struct sim_peak {
    struct demand_charge charge;
    struct span interval, billing;
    bool counts;
    double interval_kwh, peak_kw;
};

struct sim_network {
    struct sim_signal buy, sell, max_import, max_export, co2;
    struct sim_peak peaks[1 + NETWORK_MAX_CHARGES]; /* the audit's own, then each demand charge's */
    bool connected;
    struct sim_watch over_limit;
    double worst_excess_kw;
};

struct sim_carrier {
    struct sim_signal reserve, islanded_reserve;
    bool islanded;
    int last_network; /* -1: none */
    int load_count;
    double load_kw, demand_kw, supply_kw; /* demand: loads, machines and charging stores */
    double short_kw;                      /* after the networks; negative for a surplus */
    double backlog_kwh;                   /* negative for a buffered surplus */
};

/* What a point shows, and for a written one what it may be set to. */
struct sim_tap {
    double *value;
    const bool *state; /* in place of `value` */
    bool noisy;
    double lowest, highest;
    int machine;           /* -1: not a machine's */
    struct sim_part *part; /* or NULL */
};

struct plant {
    struct arena arena, audit_arena;
    const struct site *site;
    struct random random;
    int64_t grace_ms;
    struct plant_view view;
    bool view_current;
    struct plant_audit audit;

    struct sim_signal *signals, *loads, co2_price;
    int64_t signals_until_ms;
    bool bridging;
    double *shed, *device_registers; /* as written: by load; by point, for those that belong to no asset */
    struct sim_unit *units;
    struct sim_machine *machines;
    struct sim_storage *storages;
    struct sim_renewable *renewables;
    struct sim_network *networks;
    struct sim_carrier *carriers;
    struct sim_tap *taps;
    struct sim_exporter *exporters;
};

static inline void sim_add_flow(struct plant *plant, int carrier, double supplied_kw)
{
    if (supplied_kw > 0)
        plant->carriers[carrier].supply_kw += supplied_kw;
    else
        plant->carriers[carrier].demand_kw -= supplied_kw;
}

static inline double sim_load_kw(const struct plant *plant, int load)
{
    return plant->shed[load] != 0 ? 0 : plant->loads[load].value;
}

/* signals.c */
void sim_signals_create(struct plant *plant);
void sim_signals_refresh(struct plant *plant);

/* taps.c */
void sim_taps_create(struct plant *plant);
/* One count of an integer register; 0 for a float, or no point. */
double sim_resolution(const struct plant *plant, int point);

/* machines.c */
void sim_machine_create(struct plant *plant, int index);
/* Acts on the run command, outages and the condition as they are now. Returns the time of its next event. */
int64_t sim_machine_update(struct plant *plant, int index);
/* Moves the output towards its setpoint over [from, to). */
void sim_machine_ramp(struct plant *plant, int index, int64_t from_ms, int64_t to_ms);
void sim_machine_add_flows(struct plant *plant, int index);

/* storages.c */
int64_t sim_storage_next_event(const struct plant *plant, int index);
void sim_storage_add_flow(struct plant *plant, int index, int64_t step_ms);
/* In an island the stores form the grid: each takes up what it can of the imbalance. */
void sim_storage_form_grid(struct plant *plant, int index, int64_t step_ms);
void sim_storage_pass(struct plant *plant, int index, int64_t step_ms);

/* carriers.c */
void sim_carriers_create(struct plant *plant);
/* Works out every flow for a step of this length from the present. */
void sim_carriers_balance(struct plant *plant, int64_t step_ms);
void sim_carrier_pass(struct plant *plant, int index, int64_t step_ms);

/* accounts.c */
void sim_accounts_create(struct plant *plant);
void sim_accounts_restart(struct plant *plant);
/* Opens the metering intervals of the present. Returns when the first of them ends. */
int64_t sim_accounts_update(struct plant *plant);
void sim_accounts_pass(struct plant *plant, int64_t step_ms);

/* rules.c */
void sim_violation(struct plant *plant, int64_t at_ms, enum plant_rule rule, const char *asset, const char *format,
                   ...) PRINTF_LIKE(5);
/* Call before `running` changes. */
void sim_check_start(struct plant *plant, int machine);
void sim_check_stop(struct plant *plant, int machine);
/* Call once the stores have passed the step. */
void sim_check_step(struct plant *plant, int64_t step_ms);

#endif
