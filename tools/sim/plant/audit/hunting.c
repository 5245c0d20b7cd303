/* A swing is a setpoint's way from one turning point to the next. */
#include "tools/sim/plant/audit/hunting.h"

#define MIN_SWING_SHARE 0.05 /* of the rating */

/* A slower swing is a change of plan. With a long control period, the grace time applies instead. */
#define MAX_SWING_MS (2 * MINUTE_MS)

/* A setpoint may overshoot a change of demand by half. */
#define EXPLAINED_RATIO 1.5

/* Three full cycles. */
enum { HUNTING_SWINGS = 6 };

enum { NO_MACHINE = -1 };

struct demand_range {
    double min_kw, max_kw;
};

#define EMPTY_RANGE ((struct demand_range){INFINITY, -INFINITY})

struct swing_monitor {
    int carrier;
    int machine; /* or NO_MACHINE */

    int direction;   /* of the present swing: 1, -1, or 0 while the setpoint is at rest */
    double start_kw; /* the last turning point */
    double end_kw;   /* the furthest that it has come */
    int64_t turned_ms;

    /* A setpoint answers late, so the demand during the swing before may explain this one. */
    struct demand_range demand, demand_before;

    int unexplained_swings; /* in a row */
    int64_t unexplained_since_ms;
};

struct hunting_auditor {
    struct swing_monitor *storages, *renewables, *machines;
    int64_t *counted_until_ms; /* by carrier, so that setpoints which hunt together count once */
};

void sim_hunting_restart(struct plant *plant)
{
    const struct site *site = plant->site;
    struct arena *arena = &plant->audit_arena;

    struct hunting_auditor *auditor = ARENA_ARRAY(arena, struct hunting_auditor, 1);
    auditor->storages = ARENA_ARRAY(arena, struct swing_monitor, site->storage_count);
    auditor->renewables = ARENA_ARRAY(arena, struct swing_monitor, site->renewable_count);
    auditor->machines = ARENA_ARRAY(arena, struct swing_monitor, site->machine_count);
    auditor->counted_until_ms = ARENA_ARRAY(arena, int64_t, site->carrier_count);
    plant->hunting_auditor = auditor;

    for (int i = 0; i < site->storage_count; i++)
        auditor->storages[i] = (struct swing_monitor){.carrier = site->storages[i].carrier, .machine = NO_MACHINE};
    for (int i = 0; i < site->renewable_count; i++)
        auditor->renewables[i] =
            (struct swing_monitor){.carrier = site->renewables[i].carrier, .machine = NO_MACHINE};
    for (int i = 0; i < site->machine_count; i++)
        auditor->machines[i] = (struct swing_monitor){.carrier = sim_main_carrier(plant, i), .machine = i};
    for (int i = 0; i < site->carrier_count; i++)
        auditor->counted_until_ms[i] = -FOREVER_MS;
}

/* What a machine supplies to the carrier beside its main output, or as a negative number takes from it. */
static double side_flow_kw(const struct plant *plant, int machine, int carrier)
{
    const struct sim_part *part = &plant->machines[machine].parts[0];
    const struct curve *curve = part->curve.curve;
    double total_kw = 0;

    for (int flow = 1; flow < curve->flow_count; flow++) {
        if (curve->carriers[flow] == carrier)
            total_kw += part->flows_kw[flow];
    }
    return total_kw;
}

/* What the carrier's own sources must cover: all its loads, shed or not, less what the renewables could give, and
 * less the side flows of machines other than the one that is being judged. */
static double true_demand_kw(const struct plant *plant, int carrier, int judged_machine)
{
    const struct site *site = plant->site;
    double demand_kw = 0;

    for (int i = 0; i < site->load_count; i++) {
        if (site->loads[i].carrier == carrier)
            demand_kw += sim_load_wanted_kw(plant, i);
    }
    for (int i = 0; i < site->renewable_count; i++) {
        if (site->renewables[i].carrier == carrier)
            demand_kw -= sim_renewable_available_kw(plant, i);
    }
    for (int i = 0; i < site->machine_count; i++) {
        if (i != judged_machine && plant->machines[i].is_delivering)
            demand_kw -= side_flow_kw(plant, i, carrier);
    }
    return demand_kw;
}

/* A machine may follow the demand for any of its outputs. Each is converted to kW of main output. */
static double explaining_demand_kw(const struct plant *plant, const struct swing_monitor *monitor)
{
    double demand_kw = true_demand_kw(plant, monitor->carrier, monitor->machine);
    if (monitor->machine == NO_MACHINE)
        return demand_kw;

    const struct sim_part *part = &plant->machines[monitor->machine].parts[0];
    const struct curve *curve = part->curve.curve;
    for (int flow = 1; flow < curve->flow_count; flow++) {
        double max_kw = curve_max_kw(&part->curve, flow);
        if (max_kw > 0)
            demand_kw += true_demand_kw(plant, curve->carriers[flow], monitor->machine) * part->max_kw / max_kw;
    }
    return demand_kw;
}

static void count_hunting(struct plant *plant, const struct swing_monitor *monitor)
{
    struct carrier_audit *audit = &plant->audit.carriers[monitor->carrier];
    int64_t *counted_until_ms = &plant->hunting_auditor->counted_until_ms[monitor->carrier];

    if (monitor->unexplained_since_ms > *counted_until_ms)
        audit->hunts++;
    audit->hunting_ms += plant->view.now_ms - max_i64(monitor->unexplained_since_ms, *counted_until_ms);
    *counted_until_ms = plant->view.now_ms;
}

static void judge_swing(struct plant *plant, struct swing_monitor *monitor)
{
    double highest_kw = fmax(monitor->demand.max_kw, monitor->demand_before.max_kw);
    double lowest_kw = fmin(monitor->demand.min_kw, monitor->demand_before.min_kw);
    bool follows_demand = fabs(monitor->end_kw - monitor->start_kw) <= EXPLAINED_RATIO * (highest_kw - lowest_kw);
    bool follows_disturbance = plant->disturbed_ms >= monitor->turned_ms - plant->grace_ms;
    if (follows_demand || follows_disturbance) {
        monitor->unexplained_swings = 0;
        return;
    }

    if (monitor->unexplained_swings == 0)
        monitor->unexplained_since_ms = monitor->turned_ms;
    monitor->unexplained_swings++;

    if (monitor->unexplained_swings >= HUNTING_SWINGS)
        count_hunting(plant, monitor);
}

static void begin_swing(struct plant *plant, struct swing_monitor *monitor, double setpoint_kw)
{
    if (monitor->direction != 0) {
        judge_swing(plant, monitor);
        monitor->demand_before = monitor->demand;
    } else {
        monitor->unexplained_swings = 0;
        monitor->demand_before = EMPTY_RANGE;
    }

    monitor->direction = setpoint_kw > monitor->end_kw ? 1 : -1;
    monitor->start_kw = monitor->end_kw;
    monitor->end_kw = setpoint_kw;
    monitor->turned_ms = plant->view.now_ms;
    monitor->demand = EMPTY_RANGE;
}

static void follow_setpoint(struct plant *plant, struct swing_monitor *monitor, double setpoint_kw,
                            double rating_kw)
{
    double move_kw = setpoint_kw - monitor->end_kw;
    if (move_kw * monitor->direction > 0)
        monitor->end_kw = setpoint_kw;
    else if (fabs(move_kw) > MIN_SWING_SHARE * rating_kw)
        begin_swing(plant, monitor, setpoint_kw);

    if (monitor->direction == 0)
        return;
    if (plant->view.now_ms - monitor->turned_ms > max_i64(MAX_SWING_MS, plant->grace_ms)) {
        monitor->direction = 0;
        return;
    }

    double demand_kw = explaining_demand_kw(plant, monitor);
    monitor->demand.min_kw = fmin(monitor->demand.min_kw, demand_kw);
    monitor->demand.max_kw = fmax(monitor->demand.max_kw, demand_kw);
}

/* A limit above what is available has no effect, so only the curtailed power is followed. */
static void follow_curtailment(struct plant *plant, int index)
{
    double available_kw = sim_renewable_available_kw(plant, index);
    double curtailed_kw = fmax(0, available_kw - plant->renewables[index].limit_kw);

    double rating_kw = plant->site->renewables[index].max_power_kw;
    if (isinf(rating_kw))
        rating_kw = fabs(available_kw);
    follow_setpoint(plant, &plant->hunting_auditor->renewables[index], curtailed_kw, rating_kw);
}

void sim_hunting_record_step(struct plant *plant)
{
    const struct site *site = plant->site;
    struct hunting_auditor *auditor = plant->hunting_auditor;

    for (int i = 0; i < site->storage_count; i++) {
        double rating_kw = fmax(site->storages[i].max_charge_kw, site->storages[i].max_discharge_kw);
        follow_setpoint(plant, &auditor->storages[i], plant->storages[i].setpoint_kw, rating_kw);
    }

    for (int i = 0; i < site->renewable_count; i++)
        follow_curtailment(plant, i);

    for (int i = 0; i < site->machine_count; i++) {
        const struct sim_part *part = &plant->machines[i].parts[0];
        if (plant->view.running[i])
            follow_setpoint(plant, &auditor->machines[i], part->target_kw, part->rating_kw);
    }
}
