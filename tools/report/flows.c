#include "tools/report/flows.h"

/* A flow that is never larger than this is a rounding error of the solver. */
#define NEGLIGIBLE_KW 0.005

enum { NO_COLOUR = -1 };

enum direction { TAKES = -1, SUPPLIES = 1 };

struct collector {
    struct arena *arena;
    const struct plan *plan;
    const struct site *site;
    int carrier;
    struct flows flows;
};

/* Colours are handed out in this order: networks, renewables, units, storages, dumped energy, unserved loads. */
static int renewable_colour(const struct site *site, int renewable)
{
    return site->network_count + renewable;
}

int unit_colour(const struct site *site, int unit)
{
    return site->network_count + site->renewable_count + unit;
}

int storage_colour(const struct site *site, int storage)
{
    return site->network_count + site->renewable_count + site->unit_count + storage;
}

static int dumped_colour(const struct site *site)
{
    return site->network_count + site->renewable_count + site->unit_count + site->storage_count;
}

/* The new flow is zero throughout. The pointer is valid until the next flow is added. */
static struct flow *add_flow(struct collector *collector, const char *name, int colour)
{
    struct flow *flow = ARENA_APPEND(collector->arena, collector->flows.items, collector->flows.count);

    *flow = (struct flow){.name = name, .colour = colour};
    flow->supply_kw = ARENA_ARRAY(collector->arena, double, collector->plan->problem->step_count);
    return flow;
}

static void accumulate(const struct collector *collector, struct flow *flow, enum direction direction,
                       const double *power_kw)
{
    for (int t = 0; t < collector->plan->problem->step_count; t++)
        flow->supply_kw[t] += direction * power_kw[t];
}

static bool occurs(const struct collector *collector, const double *power_kw)
{
    for (int t = 0; t < collector->plan->problem->step_count; t++) {
        if (power_kw[t] > NEGLIGIBLE_KW)
            return true;
    }
    return false;
}

static void add_loads(struct collector *collector)
{
    const struct site *site = collector->site;

    for (int i = 0; i < site->load_count; i++) {
        if (site->loads[i].carrier != collector->carrier)
            continue;

        struct flow *flow = add_flow(collector, site->loads[i].name, NO_COLOUR);
        flow->is_load = true;
        accumulate(collector, flow, TAKES, collector->plan->problem->load_kw[i]);
    }
}

static void add_networks(struct collector *collector)
{
    const struct site *site = collector->site;

    for (int i = 0; i < site->network_count; i++) {
        if (site->networks[i].carrier != collector->carrier)
            continue;

        struct flow *flow = add_flow(collector, site->networks[i].name, i);
        accumulate(collector, flow, SUPPLIES, collector->plan->networks[i].import_kw);
        accumulate(collector, flow, TAKES, collector->plan->networks[i].export_kw);
    }
}

static void add_renewables(struct collector *collector)
{
    const struct site *site = collector->site;

    for (int i = 0; i < site->renewable_count; i++) {
        if (site->renewables[i].carrier != collector->carrier)
            continue;

        struct flow *flow = add_flow(collector, site->renewables[i].name, renewable_colour(site, i));
        accumulate(collector, flow, SUPPLIES, collector->plan->used_kw[i]);
    }
}

static void add_units(struct collector *collector)
{
    const struct site *site = collector->site;

    for (int i = 0; i < site->unit_count; i++) {
        const struct unit *unit = &site->units[i];
        if (!unit_uses_carrier(unit, collector->carrier))
            continue;

        struct flow *flow = add_flow(collector, unit->name, unit_colour(site, i));
        for (int machine = unit->first_machine; machine < unit->first_machine + unit->count; machine++)
            accumulate(collector, flow, SUPPLIES, collector->plan->machines[machine].flow_kw[collector->carrier]);
    }
}

static void add_storages(struct collector *collector)
{
    const struct site *site = collector->site;

    for (int i = 0; i < site->storage_count; i++) {
        if (site->storages[i].carrier != collector->carrier)
            continue;

        struct flow *flow = add_flow(collector, site->storages[i].name, storage_colour(site, i));
        accumulate(collector, flow, SUPPLIES, collector->plan->storages[i].power_kw);
    }
}

static void add_dumped(struct collector *collector)
{
    const double *dumped_kw = collector->plan->carriers[collector->carrier].dumped_kw;
    if (!occurs(collector, dumped_kw))
        return;

    struct flow *flow = add_flow(collector, "dumped", dumped_colour(collector->site));
    accumulate(collector, flow, TAKES, dumped_kw);
}

/* Unserved load counts as a supply, which closes the balance. */
static void add_unserved(struct collector *collector)
{
    const struct site *site = collector->site;

    for (int i = 0; i < site->load_count; i++) {
        const double *unserved_kw = collector->plan->unserved_kw[i];
        if (site->loads[i].carrier != collector->carrier || !occurs(collector, unserved_kw))
            continue;

        const char *name = arena_printf(collector->arena, "%s unserved", site->loads[i].name);
        struct flow *flow = add_flow(collector, name, dumped_colour(site) + 1 + i);
        accumulate(collector, flow, SUPPLIES, unserved_kw);
    }
}

struct flows carrier_flows(struct arena *arena, const struct plan *plan, int carrier)
{
    struct collector collector = {.arena = arena, .plan = plan, .site = plan->problem->site, .carrier = carrier};

    add_loads(&collector);
    add_networks(&collector);
    add_renewables(&collector);
    add_units(&collector);
    add_storages(&collector);
    add_dumped(&collector);
    add_unserved(&collector);
    return collector.flows;
}
