/* A machine: anything that is started and stopped, and turns some carriers into others. */
#ifndef RHEMS_CONTROLLER_ASSETS_MACHINE_MACHINE_H
#define RHEMS_CONTROLLER_ASSETS_MACHINE_MACHINE_H

#include "controller/assets/asset.h"
#include "controller/assets/machine/sequence.h"
#include "controller/feedback/delivery.h"

/* Who is in charge of the machine. The sequence keeps its last state while the machine is silent. */
enum machine_link {
    LINK_NEVER_HEARD,
    LINK_LOST,   /* one of its readings is stale */
    LINK_LOCAL,  /* it is heard, but it is under its own control */
    LINK_REMOTE, /* it is heard, and it takes our orders */
};

struct machine_estimate {
    enum sequence_state state;
    enum machine_link link;
    bool faulted;     /* its fault point is set */
    bool written_off; /* it has been silent for so long that plans do without it */
    bool restored;    /* its state and timers come from an earlier run */

    struct operating_point measured[UNIT_MAX_PARTS];  /* the last that was known */
    struct operating_point setpoint[UNIT_MAX_PARTS];  /* in force */
    double condition[UNIT_MAX_PARTS][PART_MAX_MODES]; /* what each curve depends on, such as air temperature */

    struct delivery delivery; /* of its main output */

    double *metered_kw; /* by flow meter, as machine_metered_kw() gives it */
    struct machine_drift *drift;

    int starts_today;
    int start_kind; /* of its last start, or NO_START_KIND */

    int64_t heard_ms;         /* when its readings were last fresh */
    int64_t switched_ms;      /* when it last started or stopped */
    int64_t ordered_ms;       /* when its run order last changed */
    int64_t ready_ms;         /* when a scheduled or ordered start will deliver; FOREVER_MS if there is none */
    int64_t lockout_until_ms; /* it is not started before this; -FOREVER_MS if there is no lockout */
    int64_t off_plan_ms;      /* when it last switched outside the plan; older plans no longer bind it */
    int64_t tracking_ms;      /* when it was last near its setpoint */
    int64_t revision_began_ms[UNIT_MAX_REVISIONS];
};

extern const struct asset_estimator machine_estimator;
extern const struct asset_dispatcher machine_dispatcher;
extern const struct asset_reporter machine_reporter;

static inline void machine_handle(struct machine_estimate *machine, enum sequence_event event)
{
    machine->state = sequence_next(machine->state, event);
}

static inline bool machine_is_running(const struct machine_estimate *machine)
{
    return sequence_is_running(machine->state);
}

static inline bool machine_is_ordered_to_run(const struct machine_estimate *machine)
{
    return sequence_is_ordered_to_run(machine->state);
}

static inline bool machine_is_heard(const struct machine_estimate *machine)
{
    return machine->link == LINK_REMOTE || machine->link == LINK_LOCAL;
}

static inline bool machine_is_controllable(const struct machine_estimate *machine)
{
    return machine->link == LINK_REMOTE;
}

/* Whether it runs, is meant to run, and takes our orders. */
static inline bool machine_is_on_line(const struct machine_estimate *machine)
{
    return machine_is_controllable(machine) && machine_is_running(machine) && machine_is_ordered_to_run(machine);
}

static inline bool machine_is_locked_out(const struct state_estimate *estimate, int index)
{
    return estimate->now_ms < estimate->machines[index].lockout_until_ms;
}

/* The curve of one part in one mode, under the present conditions. */
static inline struct curve_points machine_curve(const struct state_estimate *estimate, int index, int part,
                                                int mode)
{
    const struct curve *curve = &site_unit_of(estimate->site, index)->parts[part].modes[mode].curve;

    return curve_at(curve, estimate->machines[index].condition[part][mode]);
}

/* The carrier of the machine's main output in this mode. */
static inline int machine_main_carrier(const struct site *site, int index, int mode)
{
    return site_unit_of(site, index)->parts[0].modes[mode].curve.carriers[0];
}

/* The loop of its main carrier, in the mode that it is in. */
static inline const struct carrier_estimate *machine_carrier(const struct state_estimate *estimate, int index)
{
    int mode = estimate->machines[index].setpoint[0].mode;

    return &estimate->carriers[machine_main_carrier(estimate->site, index, mode)];
}

/* What the machine's flow meter on the carrier shows. Production is positive. It is NAN if there is no such meter,
 * or if it has no fresh value. */
double machine_metered_kw(const struct state_estimate *estimate, int index, int carrier);

/* How it acts on its main carrier while it runs. */
enum loop_role machine_role(const struct state_estimate *estimate, int index);

/* Whether it is silent, but plans still count on it. */
static inline bool machine_rides_through(const struct machine_estimate *machine)
{
    return machine->link == LINK_LOST && !machine->written_off;
}

/* How long it takes to reach a new setpoint, and whether that is within one period. */
int64_t machine_response_ms(const struct site *site, int index);
bool machine_is_prompt(const struct state_estimate *estimate, int index);

/* Whether it is on line, follows a setpoint, and takes longer than a period to do so. */
bool machine_is_slow(const struct state_estimate *estimate, int index);

/* The longest time from an order until the feedback shows it. */
int64_t machine_loop_delay_ms(const struct state_estimate *estimate, int index);

/* Adds to `change_kw`, by carrier, how the order would change the flows of a machine that is on line. */
void machine_add_ordered_change(const struct state_estimate *estimate, int index, const struct machine_order *order,
                                double *change_kw);

/* Each adds `factor` times the flows at an operating point to `net_kw`, which is by carrier. */
void machine_add_part_flows(const struct state_estimate *estimate, int index, int part, struct operating_point at,
                            double factor, double *net_kw);
void machine_add_flows(const struct state_estimate *estimate, int index, const struct operating_point *parts,
                       double factor, double *net_kw);

/* Fills `parts` for a share of the way from minimum to full load. The first part is in `mode`, and the others are
 * in their first. */
void machine_point_at_load(const struct state_estimate *estimate, int index, int mode, double share,
                           struct operating_point *parts);

/* What a kWh of the carrier costs from this mode at full load, with the other outputs credited at `prices`.
 * INFINITY if the mode does not produce the carrier. */
double machine_production_cost(const struct state_estimate *estimate, int index, int mode, int carrier,
                               const double *prices);

/* Adds to `supply_kw` what the machines give that run on under local control or out of reach. */
void machines_add_uncontrolled_flows(const struct state_estimate *estimate, double *supply_kw);

/* Whether an outage or a revision overlaps the span. */
bool machine_in_maintenance(const struct state_estimate *estimate, int index, struct span span);

/* Begins each revision that the plan has placed by now, if its machine has stopped. */
void machines_begin_revisions(struct state_estimate *estimate, const struct plan *plan, struct alarms *alarms);

#endif
