/* The physical state of the simulated plant. Private to tools/sim/plant/.
 *
 * The audit and the point map keep their own state, in their own files. */
#ifndef RHEMS_TOOLS_SIM_PLANT_STATE_PRIVATE_H
#define RHEMS_TOOLS_SIM_PLANT_STATE_PRIVATE_H

#include <math.h>

#include "common/number.h"
#include "tools/sim/faults.h"
#include "tools/sim/plant/signals/actuator.h"

enum { NO_NETWORK = -1 };

/* An input from outside the plant, such as a load or a price: the value of one series at the present time. */
struct sim_input {
    const struct profile *profile;
    double value;
    double min_value;
    double scale, offset; /* a scenario's change to the series */
    int64_t valid_until_ms;
    bool bridged; /* the series has a gap here, which was filled */
    struct sim_input *next;
};

struct sim_inputs {
    struct sim_input *first; /* a list of all of them */
    int64_t valid_until_ms;
    bool any_bridged;
};

struct sim_incentive {
    struct sim_input generation, export;
};

/* The inputs that the machines of one unit share. */
struct sim_unit {
    struct sim_incentive incentive;
    struct sim_input conditions[UNIT_MAX_PARTS][PART_MAX_MODES]; /* what each curve varies with */
};

/* A part of a machine that has a curve of its own. Part 0 is the main part, and is the only one that ramps. */
struct sim_part {
    double rating_kw, second_rating_kw;

    /* What the controller has written. */
    double setpoint_kw, second_setpoint_kw, mode;
    bool commanded; /* any of these has been written */

    /* The target is the point of the present curve that is nearest to the setpoints. */
    bool target_valid;
    double condition;
    struct curve_points curve;
    double min_kw, max_kw;
    double target_kw, second_target_kw;

    double ramped_kw; /* how far the ramp limits have let it come towards the target */

    /* What the part delivers. */
    double output_kw, second_output_kw;
    double flows_kw[CURVE_MAX_FLOWS];
    double flows_output_kw; /* the output for which `flows_kw` was computed */
};

/* Whether a machine is running is in the plant's view. */
struct sim_machine {
    double run_command;
    struct sim_part parts[UNIT_MAX_PARTS];
    int64_t switched_ms; /* when it last began or ceased to run */
    bool stopped_by_command;
    int64_t settled_until_ms; /* its parts stay at their targets until then, unless it gets a command or a fault */

    /* The main output is the scheduled power, which follows the setpoint, and what it adds to balance its carrier.
     */
    struct sim_actuator actuator;
    bool is_delivering; /* it runs, and none of its carriers is dark */
    double available_kw, scheduled_kw, balancing_kw;

    bool starting;
    const struct start_kind *start; /* the start under way, or the last one; NULL if there has been none */
    int64_t start_ends_ms;
    double start_fuel_kw[SITE_MAX_CARRIERS];
    int64_t start_fuel_ends_ms;

    double *metered_kw; /* the true flow through each of its flow meters */

    bool in_outage;
    int64_t outage_valid_until_ms;

    enum equipment_fault fault;
    bool local_run_command; /* replaces `run_command` under local control */
    bool is_overridden;     /* `run_command` comes from an operator */
    bool shows_fault, shows_local;
};

struct sim_storage {
    double setpoint_kw;
    double level_kwh;
    double max_charge_kw, max_discharge_kw; /* what it allows at this level */

    /* Steps are mostly of one length, so what self-discharge left in the last one is remembered. */
    int64_t last_step_ms;
    double last_kept_share;

    /* Its power is the scheduled power, which follows the setpoint, and what it adds to balance its carrier. */
    struct sim_actuator actuator;
    double scheduled_kw, balancing_kw;

    enum equipment_fault fault;
    double fault_power_kw; /* replaces the setpoint during any fault */
    bool shows_fault, shows_local;
};

struct sim_load {
    struct sim_input power;
    double shed_command;

    double factor; /* on the series, for fluctuation and spikes */
    double spike;  /* the part of the factor that is a motor's start */
    double walk;   /* the fluctuation, in standard deviations */
    int64_t walk_ms;
};

struct sim_renewable {
    struct sim_input available;
    struct sim_incentive incentive;
    double limit_kw;
    struct sim_actuator actuator;
    double factor; /* on the series, for cloud */
};

struct sim_network {
    struct sim_input buy, sell, max_import, max_export, co2;
    bool connected;
    bool is_past_limit; /* in the last step, by more than its meter can be wrong */
};

struct sim_carrier {
    struct sim_input reserve, islanded_reserve;
    int load_count;
    int slack_network; /* the last connected network, which takes what the others cannot; or NO_NETWORK */
    bool islanded;     /* it has networks, and all of them are open */

    bool has_formers; /* some asset has `forms_grid` */
    bool in_blackout;
    bool dark; /* it is in a blackout, and nothing flows */
    int64_t blackout_changed_ms;
    double forming_kw;  /* the rating of the sources that form it now */
    double overload_kw; /* how far they are beyond their limits; negative for a surplus */
    int64_t overloaded_ms;
    bool overload_is_avoidable;

    double rated_supply_kw;
    double header_value;
    double served_share; /* of what the loads want */

    /* The flows of the present step. */
    double load_kw;
    double demand_kw; /* loads, machines and charging storages */
    double supply_kw;
    double shortfall_kw; /* what the networks leave uncovered; negative for a surplus */

    double backlog_kwh; /* demand that is still owed; negative for a buffered surplus */
    double lost_kwh;    /* what the backlog could not hold in the last step; negative for a surplus */
};

struct plant {
    struct arena arena;
    const struct site *site;
    int64_t grace_ms; /* how long a controller may take to respond */
    uint64_t seed;
    int64_t disturbed_ms; /* when a breaker last moved, or a fault of equipment began or ended */

    bool is_imperfect; /* some asset has been given an imperfection */
    int64_t tick_ms;   /* the longest step of imperfect plant, and of an island with forming sources */
    bool has_regulators;
    struct sim_regulator *regulators; /* scratch space */

    struct local_controls *local_controls; /* NULL unless they run the plant */

    struct plant_view view;
    bool view_valid;

    struct sim_inputs inputs;
    struct sim_input co2_price;

    /* Each array is indexed like the site's list of that kind. */
    struct sim_carrier *carriers;
    struct sim_network *networks;
    struct sim_load *loads;
    struct sim_renewable *renewables;
    struct sim_storage *storages;
    struct sim_unit *units;
    struct sim_machine *machines;

    struct imperfections *imperfections[SIM_ASSET_KIND_COUNT]; /* by kind and asset */

    struct point_binding *bindings; /* by point */

    struct plant_audit audit;
    struct arena audit_arena; /* holds the arrays of `audit`, and the last two auditors */
    struct network_meters *network_meters;
    struct export_source *export_sources; /* scratch space */
    struct rule_auditor *rule_auditor;
    struct limit_auditor *limit_auditor;
    struct hunting_auditor *hunting_auditor;
};

/* Adds an asset's flow to its carrier's balance. A negative flow is a demand. */
static inline void sim_add_flow(struct plant *plant, int carrier, double supplied_kw)
{
    if (supplied_kw > 0)
        plant->carriers[carrier].supply_kw += supplied_kw;
    else
        plant->carriers[carrier].demand_kw -= supplied_kw;
}

static inline bool sim_is_formed_island(const struct sim_carrier *carrier)
{
    return carrier->has_formers && carrier->slack_network == NO_NETWORK;
}

/* The carrier of the machine's main output, in its present mode. */
static inline int sim_main_carrier(const struct plant *plant, int machine)
{
    return plant->machines[machine].parts[0].curve.curve->carriers[CURVE_MAIN_FLOW];
}

/* The controller is not to blame for a trip, or for what an operator does under local control. */
static inline bool sim_is_switched_by_others(const struct sim_machine *machine)
{
    return machine->fault == FAULT_TRIP || machine->fault == FAULT_LOCAL || machine->is_overridden;
}

/* From the run command until the machine delivers. */
static inline int64_t sim_start_time_ms(const struct plant *plant, int machine, const struct start_kind *start)
{
    int64_t stated_ms = start->lead_ms ? start->lead_ms : plant->site->simulation.start_delay_ms;
    return stated_ms + plant->imperfections[SIM_MACHINE][machine].extra_start_ms;
}

/* The standard deviation of a power meter, as a share of its reading. */
static inline double sim_power_noise(const struct plant *plant, const struct meter_imperfections *errors)
{
    return errors->noise > 0 ? errors->noise : plant->site->simulation.noise;
}

/* What the renewable could give without a limit. */
static inline double sim_renewable_available_kw(const struct plant *plant, int renewable)
{
    const struct sim_renewable *state = &plant->renewables[renewable];
    return clamp(state->available.value * state->factor, -INFINITY,
                 plant->site->renewables[renewable].max_power_kw);
}

static inline double sim_load_wanted_kw(const struct plant *plant, int load)
{
    return plant->loads[load].power.value * plant->loads[load].factor;
}

/* What the load draws, which is nothing while it is shed. */
static inline double sim_load_kw(const struct plant *plant, int load)
{
    if (plant->loads[load].shed_command != 0)
        return 0;
    return sim_load_wanted_kw(plant, load) * plant->carriers[plant->site->loads[load].carrier].served_share;
}

/* The load's share of all the load on its carrier. The shares are equal when nothing draws power. */
static inline double sim_load_share(const struct plant *plant, int load)
{
    const struct sim_carrier *carrier = &plant->carriers[plant->site->loads[load].carrier];
    if (carrier->load_kw > 0)
        return fmax(0, sim_load_kw(plant, load)) / carrier->load_kw;
    return 1.0 / carrier->load_count;
}

#endif
