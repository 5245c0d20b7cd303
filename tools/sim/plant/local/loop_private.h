/* What the files of the local controls share. Each carrier has one loop, which stages and loads the machines that
 * the carrier leads, and then sets its storages and renewables. */
#ifndef RHEMS_TOOLS_SIM_PLANT_LOCAL_LOOP_PRIVATE_H
#define RHEMS_TOOLS_SIM_PLANT_LOCAL_LOOP_PRIVATE_H

#include "tools/sim/plant/state_private.h"

enum { NO_CARRIER = -1 };

/* More capacity is called for above this share of what runs or may be imported. */
#define STAGE_UP_SHARE 0.95

/* A storage's usable range has a reserve at each end, for the time that a start or a stop takes. */
#define LOW_FILL 0.2
#define HIGH_FILL 0.8

/* Since when a start, and a stop, have been called for without a break. FOREVER_MS: it is not called for. */
struct stage_timers {
    int64_t start_ms, stop_ms;
};

struct local_machine {
    int mode;          /* of its main part */
    int lead;          /* the carrier whose demand it follows */
    int grid;          /* a carrier with a network that it also produces, as a CHP does; or NO_CARRIER */
    double efficiency; /* the output of `lead` over all that it consumes, at full load */

    double min_output_kw, max_output_kw; /* the main output that it may be given now */
    double min_kw, max_kw;               /* what it then gives of `lead` */
    double flows_kw[SITE_MAX_CARRIERS];  /* expected until the next scan; production is positive */

    int64_t run_ms; /* in total, for the rotation of lead and lag */
    int64_t day;    /* the local day of `starts_today` */
    int starts_today;
    bool was_running;
};

struct local_controls {
    int64_t scan_ms, next_scan_ms;
    struct local_machine *machines;
    struct stage_timers *carrier_timers, *unit_timers;
    int *members; /* scratch space */
};

/* One scan of one carrier. */
struct loop {
    struct plant *plant;
    int carrier;

    int *members; /* the machines that it leads, in the order in which they are loaded */
    int member_count;

    double need_kw;   /* what the members, the storages and the networks must supply */
    double import_kw; /* the most that the networks may */
};

static inline struct local_machine *local_machine(const struct plant *plant, int index)
{
    return &plant->local_controls->machines[index];
}

static inline bool local_is_on(const struct plant *plant, int index)
{
    return plant->machines[index].run_command != 0 || site_unit_of(plant->site, index)->passive;
}

static inline bool local_is_on_line(const struct plant *plant, int index)
{
    return local_is_on(plant, index) && plant->view.running[index];
}

/* How many machines at the head of the list belong to one unit. */
static inline int local_same_unit_count(const struct plant *plant, const int *members, int count)
{
    const struct machine *machines = plant->site->machines;
    int same = 1;

    while (same < count && machines[members[same]].unit == machines[members[0]].unit)
        same++;
    return same;
}

static inline bool local_has_network(const struct plant *plant, int carrier)
{
    return plant->carriers[carrier].slack_network != NO_NETWORK;
}

/* A reversible machine fills one carrier's storage quickly and then stops, so that it is free for the other. */
static inline bool local_is_reversible(const struct plant *plant, int index)
{
    return site_unit_of(plant->site, index)->parts[0].mode_count > 1;
}

/* demand.c: the loads and losses, less the renewables without any limit, and less the machines' flows. */
double local_net_demand_kw(const struct plant *plant, int carrier);

/* The sum of the connected networks' limits. */
double local_max_import_kw(const struct plant *plant, int carrier);
double local_max_export_kw(const struct plant *plant, int carrier);

/* How much of the renewables' power could be curtailed. */
double local_curtailable_kw(const struct plant *plant, int carrier);

/* Sets the renewables' limits so that they give this much less than they could. */
void local_curtail(struct plant *plant, int carrier, double surplus_kw);

/* machines.c: at the start of a scan, notes what the machine does, and gives up on one that does not obey. */
void local_observe_machine(struct plant *plant, int index);

/* Whether the carrier leads the machine. If so, it fills in the machine's range. A stopped machine takes the mode
 * that serves the carrier. */
bool local_enlist_machine(struct plant *plant, int index, int carrier);

/* Narrows the machine's range to that in which it gives from `min_kw` to `max_kw` of its `grid` carrier. */
void local_narrow_range(struct plant *plant, int index, double min_kw, double max_kw);

/* What the machine gives of a carrier at a main output. */
double local_flow_kw(const struct plant *plant, int index, double output_kw, int carrier);

/* Sets it to give this much of its lead carrier. Returns what it will give until the next scan. */
double local_load_machine(struct plant *plant, int index, double wanted_kw, bool by_demand_limit);

bool local_may_start(const struct plant *plant, int index);
bool local_may_stop(const struct plant *plant, int index);
void local_switch_machine(struct plant *plant, int index, bool on);

/* storages.c: what the storages that are filled beyond this share of their usable range could give. */
double local_backup_kw(const struct loop *loop, double min_fill);

/* What the tanks' clocks ask for, and what would bring the other tanks back to half full. Discharge is positive. */
double local_scheduled_kw(const struct loop *loop);
double local_levelling_kw(const struct loop *loop);

/* Sets the storages for what the machines leave of the need. Returns what they in turn leave. */
double local_set_storages(const struct loop *loop, double remaining_kw);

/* staging.c: starts and stops the loop's members. */
void local_stage(const struct loop *loop);

#endif
