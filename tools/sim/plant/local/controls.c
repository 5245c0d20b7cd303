#include "tools/sim/plant/local/controls.h"

#include "tools/sim/plant/local/loop_private.h"

/* A scan is made each control period, and at least this often. */
#define MAX_SCAN_MS (30 * SECOND_MS)

/* A loop makes up its backlog with this time constant, which is a few scans. */
#define RECOVERY_MS (90 * SECOND_MS)

static struct stage_timers *create_timers(struct arena *arena, int count)
{
    struct stage_timers *timers = ARENA_ARRAY(arena, struct stage_timers, count);

    for (int i = 0; i < count; i++)
        timers[i] = (struct stage_timers){FOREVER_MS, FOREVER_MS};
    return timers;
}

void plant_begin_local_controls(struct plant *plant)
{
    const struct site *site = plant->site;
    struct arena *arena = &plant->arena;

    struct local_controls *controls = ARENA_ARRAY(arena, struct local_controls, 1);
    *controls = (struct local_controls){
        .scan_ms = min_i64(site->control.period_ms, MAX_SCAN_MS),
        .next_scan_ms = plant->view.now_ms,
        .machines = ARENA_ARRAY(arena, struct local_machine, site->machine_count),
        .carrier_timers = create_timers(arena, site->carrier_count),
        .unit_timers = create_timers(arena, site->unit_count),
        .members = ARENA_ARRAY(arena, int, site->machine_count),
    };

    for (int i = 0; i < site->machine_count; i++) {
        controls->machines[i].day = zone_day(site->calendar.zone, plant->view.now_ms);
        controls->machines[i].starts_today = site_unit_of(site, i)->initial.starts_today;
        controls->machines[i].was_running = plant->view.running[i];
    }

    plant->local_controls = controls;
    plant->view_valid = false;
}

void plant_end_local_controls(struct plant *plant)
{
    if (!plant->local_controls)
        return;

    /* No controller could lift a limit that has no point. */
    for (int i = 0; i < plant->site->renewable_count; i++) {
        if (plant->site->renewables[i].io.limit == NO_POINT)
            plant->renewables[i].limit_kw = plant->site->renewables[i].max_power_kw;
    }

    plant->local_controls = NULL;
    plant->view_valid = false;
}

/* CHP units come first, and then those that can form an island. Otherwise the more efficient unit does. */
static bool is_loaded_before(const struct plant *plant, int index, int other)
{
    const struct local_machine *local = local_machine(plant, index);
    const struct local_machine *other_local = local_machine(plant, other);
    const struct unit *unit = site_unit_of(plant->site, index);
    const struct unit *other_unit = site_unit_of(plant->site, other);

    if ((local->grid == NO_CARRIER) != (other_local->grid == NO_CARRIER))
        return local->grid != NO_CARRIER;
    if (unit->forms_grid != other_unit->forms_grid)
        return unit->forms_grid;
    return local->efficiency > other_local->efficiency;
}

/* Machines come in the site's order. Each follows the one before it of its unit, so that a unit stays together. */
static int place_of(const struct loop *loop, int index)
{
    const struct plant *plant = loop->plant;

    for (int place = loop->member_count; place > 0; place--) {
        if (plant->site->machines[loop->members[place - 1]].unit == plant->site->machines[index].unit)
            return place;
    }

    int place = 0;
    while (place < loop->member_count && !is_loaded_before(plant, index, loop->members[place]))
        place += local_same_unit_count(plant, &loop->members[place], loop->member_count - place);
    return place;
}

static void add_member(struct loop *loop, int index)
{
    int place = place_of(loop, index);

    for (int i = loop->member_count; i > place; i--)
        loop->members[i] = loop->members[i - 1];
    loop->members[place] = index;
    loop->member_count++;
}

static struct loop open_loop(struct plant *plant, int carrier)
{
    struct loop loop = {
        .plant = plant,
        .carrier = carrier,
        .members = plant->local_controls->members,
        .need_kw = local_net_demand_kw(plant, carrier),
        .import_kw = local_max_import_kw(plant, carrier),
    };

    for (int i = 0; i < plant->site->machine_count; i++) {
        if (local_enlist_machine(plant, i, carrier)) {
            add_member(&loop, i);
            loop.need_kw += local_machine(plant, i)->flows_kw[carrier];
        }
    }
    return loop;
}

static bool has_passive_storage(const struct loop *loop)
{
    const struct site *site = loop->plant->site;

    for (int i = 0; i < site->storage_count; i++) {
        if (site->storages[i].passive && site->storages[i].carrier == loop->carrier)
            return true;
    }
    return false;
}

/* The running machines of one unit stand at the same share of their range. `extra_kw` is what is wanted beyond the
 * minimum loads. Returns what they give. */
static double load_unit(const struct loop *loop, const int *members, int count, double extra_kw)
{
    struct plant *plant = loop->plant;

    double range_kw = 0;
    for (int i = 0; i < count; i++) {
        if (local_is_on_line(plant, members[i]))
            range_kw += local_machine(plant, members[i])->max_kw - local_machine(plant, members[i])->min_kw;
    }
    double share = range_kw > 0 ? clamp(extra_kw / range_kw, 0, 1) : 0;

    /* A passive tank takes all that self-regulating machines can give, so only their demand limits can load them.
     */
    bool by_demand_limit = has_passive_storage(loop);
    double given_kw = 0;

    for (int i = 0; i < count; i++) {
        const struct local_machine *local = local_machine(plant, members[i]);
        double wanted_kw = local->min_kw + share * (local->max_kw - local->min_kw);

        if (local_is_on(plant, members[i]))
            given_kw += local_load_machine(plant, members[i], wanted_kw, by_demand_limit);
    }
    return given_kw;
}

static double min_load_kw(const struct plant *plant, const int *members, int count)
{
    double min_kw = 0;

    for (int i = 0; i < count; i++) {
        if (local_is_on_line(plant, members[i]))
            min_kw += local_machine(plant, members[i])->min_kw;
    }
    return min_kw;
}

/* Each unit in turn is loaded with what the later ones leave at their minimum. Returns what all give. */
static double load_members(const struct loop *loop, double wanted_kw)
{
    double given_kw = 0;

    for (int place = 0; place < loop->member_count;) {
        const int *rest = &loop->members[place];
        int rest_count = loop->member_count - place;
        int count = local_same_unit_count(loop->plant, rest, rest_count);

        given_kw += load_unit(loop, rest, count, wanted_kw - given_kw - min_load_kw(loop->plant, rest, rest_count));
        place += count;
    }
    return given_kw;
}

static void scan_carrier(struct plant *plant, int carrier)
{
    struct loop loop = open_loop(plant, carrier);
    local_stage(&loop);

    double need_kw = loop.need_kw + plant->carriers[carrier].backlog_kwh / hours_of(RECOVERY_MS);
    double stored_kw = local_scheduled_kw(&loop) + local_levelling_kw(&loop);
    double given_kw = load_members(&loop, need_kw - stored_kw - STAGE_UP_SHARE * loop.import_kw);

    double remaining_kw = local_set_storages(&loop, need_kw - given_kw);
    local_curtail(plant, carrier, -remaining_kw - local_max_export_kw(plant, carrier));
}

int64_t local_controls_update(struct plant *plant)
{
    struct local_controls *controls = plant->local_controls;
    const struct site *site = plant->site;
    if (plant->view.now_ms < controls->next_scan_ms)
        return controls->next_scan_ms;

    for (int i = 0; i < site->machine_count; i++)
        local_observe_machine(plant, i);

    /* The carriers that have a network come last, so that they see what the others have just decided. */
    for (int i = 0; i < site->carrier_count; i++) {
        if (!local_has_network(plant, i))
            scan_carrier(plant, i);
    }
    for (int i = 0; i < site->carrier_count; i++) {
        if (local_has_network(plant, i))
            scan_carrier(plant, i);
    }

    controls->next_scan_ms = plant->view.now_ms + controls->scan_ms;
    return controls->next_scan_ms;
}
