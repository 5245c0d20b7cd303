/* Starts and stops under the local controls. CHP units take the base load. The other machines are staged behind
 * them as lead and lag, on the load, with hysteresis and delays. */
#include "tools/sim/plant/local/loop_private.h"

enum { NO_MACHINE = -1 };

/* A machine stops once the others could carry the load at this share of their capacity. */
#define STAGE_DOWN_SHARE 0.8

#define START_DELAY_MS (3 * MINUTE_MS)
#define STOP_DELAY_MS (10 * MINUTE_MS)

/* The water in a loop bridges a shortage of up to this share of its supply until the start delay is over. */
#define BRIDGED_SHARE 0.25

/* A CHP starts only with this much more demand, and room for export, than it needs at minimum load. */
#define MIN_LOAD_MARGIN 1.15

enum call { NOT_CALLED, CALLED, URGENT };

/* Consecutive members of the loop that are staged together. */
struct group {
    const struct loop *loop;
    const int *members;
    int count;
};

/* What those of a group that are on can give. */
struct capacity {
    double min_kw, max_kw;
    bool any_starting;
};

static struct group all_members(const struct loop *loop)
{
    return (struct group){loop, loop->members, loop->member_count};
}

static struct capacity capacity_of(struct group group)
{
    const struct plant *plant = group.loop->plant;
    struct capacity capacity = {0};

    for (int i = 0; i < group.count; i++) {
        int index = group.members[i];
        if (!local_is_on(plant, index))
            continue;

        capacity.min_kw += local_machine(plant, index)->min_kw;
        capacity.max_kw += local_machine(plant, index)->max_kw;
        if (!plant->view.running[index])
            capacity.any_starting = true;
    }
    return capacity;
}

/* The first that may start, or the last that may stop. Within a unit, running hours decide. */
static int next_to_switch(struct group group, bool on)
{
    const struct plant *plant = group.loop->plant;
    int chosen = NO_MACHINE;

    for (int i = 0; i < group.count; i++) {
        int index = group.members[on ? i : group.count - 1 - i];
        bool may_switch = on ? local_may_start(plant, index) : local_may_stop(plant, index);
        if (!may_switch)
            continue;
        if (chosen == NO_MACHINE) {
            chosen = index;
            continue;
        }

        bool has_run_less = local_machine(plant, index)->run_ms < local_machine(plant, chosen)->run_ms;
        if (plant->site->machines[index].unit == plant->site->machines[chosen].unit && has_run_less == on)
            chosen = index;
    }
    return chosen;
}

/* Runs the timer. Once the call is due, it switches the machine and returns true. */
static bool switch_when_due(struct plant *plant, int index, bool on, enum call call, struct stage_timers *timers)
{
    int64_t *since_ms = on ? &timers->start_ms : &timers->stop_ms;
    if (call == NOT_CALLED) {
        *since_ms = FOREVER_MS;
        return false;
    }

    *since_ms = min_i64(*since_ms, plant->view.now_ms);
    int64_t delay_ms = on ? START_DELAY_MS : STOP_DELAY_MS;
    if (call != URGENT && plant->view.now_ms - *since_ms < delay_ms)
        return false;

    local_switch_machine(plant, index, on);
    *timers = (struct stage_timers){FOREVER_MS, FOREVER_MS};
    return true;
}

/* A start is urgent if neither the storages nor the loop's inertia can bridge the start delay. */
static enum call start_call(const struct loop *loop)
{
    const struct sim_carrier *carrier = &loop->plant->carriers[loop->carrier];
    bool has_inertia =
        !local_has_network(loop->plant, loop->carrier) && !carrier->islanded && !carrier->has_formers;

    double supply_kw = loop->import_kw + capacity_of(all_members(loop)).max_kw;
    double bridged_kw = local_backup_kw(loop, 0) + (has_inertia ? BRIDGED_SHARE * supply_kw : 0);
    return loop->need_kw > supply_kw + bridged_kw ? URGENT : CALLED;
}

/* The balance of the carrier that a CHP unit exports to, without that unit. */
struct grid_side {
    double need_kw, import_kw, export_kw, curtailable_kw;
    double min_kw, max_kw; /* of one machine */
    int on_count;
};

static struct grid_side grid_side_of(struct group unit)
{
    const struct plant *plant = unit.loop->plant;
    const struct local_machine *first = local_machine(plant, unit.members[0]);
    struct grid_side side = {
        .need_kw = local_net_demand_kw(plant, first->grid),
        .import_kw = local_max_import_kw(plant, first->grid),
        .export_kw = local_max_export_kw(plant, first->grid),
        .curtailable_kw = local_curtailable_kw(plant, first->grid),
        .min_kw = local_flow_kw(plant, unit.members[0], first->min_output_kw, first->grid),
        .max_kw = local_flow_kw(plant, unit.members[0], first->max_output_kw, first->grid),
    };

    for (int i = 0; i < unit.count; i++) {
        side.need_kw += local_machine(plant, unit.members[i])->flows_kw[first->grid];
        if (local_is_on(plant, unit.members[i]))
            side.on_count++;
    }
    return side;
}

/* What machines such as a letdown valve take of the loop's carrier, to make another product of this CHP. That
 * demand ends when the CHP starts. */
static double displaced_kw(const struct loop *loop, int index)
{
    const struct site *site = loop->plant->site;
    double taken_kw = 0;

    for (int i = 0; i < site->machine_count; i++) {
        const struct local_machine *other = local_machine(loop->plant, i);
        if (other->flows_kw[loop->carrier] < 0 && unit_produces(site_unit_of(site, index), other->lead))
            taken_kw -= other->flows_kw[loop->carrier];
    }
    return taken_kw;
}

static enum call cogeneration_start_call(struct group unit, struct grid_side side, int index, double need_kw)
{
    double supply_kw = side.import_kw + side.on_count * side.max_kw;
    if (side.need_kw > STAGE_UP_SHARE * supply_kw)
        return side.need_kw > supply_kw ? URGENT : CALLED;

    struct capacity capacity = capacity_of(unit);
    double min_kw = local_machine(unit.loop->plant, index)->min_kw;
    double lasting_kw = need_kw - displaced_kw(unit.loop, index);
    bool has_demand = lasting_kw > capacity.max_kw && lasting_kw > MIN_LOAD_MARGIN * (capacity.min_kw + min_kw);

    double room_kw = side.need_kw + side.export_kw;
    bool has_room =
        room_kw > fmax(side.on_count * side.max_kw, MIN_LOAD_MARGIN * (side.on_count + 1) * side.min_kw);
    return has_demand && has_room ? start_call(unit.loop) : NOT_CALLED;
}

static enum call cogeneration_stop_call(struct group unit, struct grid_side side, int index, double need_kw)
{
    double surplus_kw = side.on_count * side.min_kw - side.need_kw - side.export_kw;
    if (surplus_kw > 0)
        return surplus_kw > side.curtailable_kw ? URGENT : CALLED;

    double supply_kw = side.import_kw + (side.on_count - 1) * side.max_kw;
    if (side.need_kw > (STAGE_UP_SHARE + STAGE_DOWN_SHARE) / 2 * supply_kw)
        return NOT_CALLED;

    struct capacity capacity = capacity_of(unit);
    double others_kw = capacity.max_kw - local_machine(unit.loop->plant, index)->max_kw;
    return need_kw < fmax(capacity.min_kw, STAGE_DOWN_SHARE * others_kw) ? CALLED : NOT_CALLED;
}

/* Stages one CHP unit, and then holds its machines where the grid stays within both its limits. */
static void stage_cogeneration(struct group unit, double need_kw)
{
    struct plant *plant = unit.loop->plant;
    struct stage_timers *timers = &plant->local_controls->unit_timers[plant->site->machines[unit.members[0]].unit];
    struct grid_side side = grid_side_of(unit);

    int next = next_to_switch(unit, true);
    enum call start = next == NO_MACHINE ? NOT_CALLED : cogeneration_start_call(unit, side, next, need_kw);
    if (switch_when_due(plant, next, true, start, timers))
        side.on_count++;

    int last = next_to_switch(unit, false);
    enum call stop = last == NO_MACHINE ? NOT_CALLED : cogeneration_stop_call(unit, side, last, need_kw);
    if (switch_when_due(plant, last, false, stop, timers))
        side.on_count--;

    for (int i = 0; i < unit.count; i++) {
        if (local_is_on(plant, unit.members[i]))
            local_narrow_range(plant, unit.members[i],
                               (side.need_kw - STAGE_UP_SHARE * side.import_kw) / side.on_count,
                               (side.need_kw + STAGE_UP_SHARE * side.export_kw) / side.on_count);
    }
}

static bool forms_island(const struct loop *loop, int index)
{
    return sim_is_formed_island(&loop->plant->carriers[loop->carrier]) &&
           site_unit_of(loop->plant->site, index)->forms_grid;
}

/* Whether an island would have no source that forms it, if this machine were off. */
static bool island_needs(const struct loop *loop, int index)
{
    const struct plant *plant = loop->plant;
    if (!forms_island(loop, index))
        return false;

    for (int i = 0; i < plant->site->storage_count; i++) {
        const struct storage *storage = &plant->site->storages[i];
        if (storage->forms_grid && storage->carrier == loop->carrier && plant->storages[i].fault != FAULT_TRIP)
            return false;
    }

    for (int i = 0; i < loop->member_count; i++) {
        int other = loop->members[i];
        if (other != index && forms_island(loop, other) && local_is_on(plant, other))
            return false;
    }
    return true;
}

/* Storages that are filled beyond `fill` carry a deficit that is too small for the machine. So at low load it
 * cycles on them. */
static bool storages_carry(const struct loop *loop, int index, double deficit_kw, double fill)
{
    bool is_small = deficit_kw <= local_machine(loop->plant, index)->min_kw;

    return (is_small || local_is_reversible(loop->plant, index)) && deficit_kw <= local_backup_kw(loop, fill);
}

static enum call lag_start_call(const struct loop *loop, int index, double need_kw)
{
    if (island_needs(loop, index))
        return URGENT;

    double supply_kw = loop->import_kw + capacity_of(all_members(loop)).max_kw;
    double deficit_kw = need_kw - STAGE_UP_SHARE * supply_kw;
    if (storages_carry(loop, index, deficit_kw, LOW_FILL))
        return NOT_CALLED;

    return start_call(loop);
}

static enum call lag_stop_call(const struct loop *loop, int index, double need_kw)
{
    const struct local_machine *local = local_machine(loop->plant, index);
    struct capacity capacity = capacity_of(all_members(loop));
    bool idles_for_free = unit_idles_for_free(site_unit_of(loop->plant->site, index));
    if (capacity.any_starting || idles_for_free || island_needs(loop, index))
        return NOT_CALLED;

    double deficit_kw = need_kw - STAGE_DOWN_SHARE * (loop->import_kw + capacity.max_kw - local->max_kw);
    if (deficit_kw <= 0)
        return CALLED;

    /* A machine that could not start again today does not cycle. */
    bool may_cycle = local->starts_today < site_unit_of(loop->plant->site, index)->max_starts_per_day;
    bool fills_storage = need_kw < capacity.min_kw || local_is_reversible(loop->plant, index);
    return may_cycle && fills_storage && storages_carry(loop, index, deficit_kw, HIGH_FILL) ? CALLED : NOT_CALLED;
}

static void stage_lead_and_lag(struct group group, double need_kw)
{
    const struct loop *loop = group.loop;
    struct stage_timers *timers = &loop->plant->local_controls->carrier_timers[loop->carrier];

    bool started = true;
    while (started) {
        int next = next_to_switch(group, true);
        enum call start = next == NO_MACHINE ? NOT_CALLED : lag_start_call(loop, next, need_kw);
        started = switch_when_due(loop->plant, next, true, start, timers);
    }

    int last = next_to_switch(group, false);
    enum call stop = last == NO_MACHINE ? NOT_CALLED : lag_stop_call(loop, last, need_kw);
    switch_when_due(loop->plant, last, false, stop, timers);
}

/* The reserve that the machines must hold, because the storages and the networks do not. */
static double spinning_reserve_kw(const struct loop *loop)
{
    const struct sim_carrier *carrier = &loop->plant->carriers[loop->carrier];
    double reserve_kw = carrier->islanded ? carrier->islanded_reserve.value : carrier->reserve.value;

    return fmax(0, reserve_kw - local_backup_kw(loop, LOW_FILL));
}

void local_stage(const struct loop *loop)
{
    const struct plant *plant = loop->plant;
    double need_kw = loop->need_kw - local_scheduled_kw(loop);
    double base_load_kw = need_kw;
    struct group rest = all_members(loop);

    while (rest.count > 0 && local_machine(plant, rest.members[0])->grid != NO_CARRIER) {
        struct group unit = {loop, rest.members, local_same_unit_count(plant, rest.members, rest.count)};
        stage_cogeneration(unit, base_load_kw);

        base_load_kw -= capacity_of(unit).max_kw;
        rest.members += unit.count;
        rest.count -= unit.count;
    }

    stage_lead_and_lag(rest, need_kw + spinning_reserve_kw(loop));
}
