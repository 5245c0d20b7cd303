#include "tools/report/flows.h"

#include <math.h>

struct collector {
    struct arena *arena;
    struct flows flows;
    int step_count;
};

static struct flow *add_flow(struct collector *collector, const char *name, int asset)
{
    struct flow *flow = ARENA_APPEND(collector->arena, collector->flows.items, collector->flows.count);
    *flow = (struct flow){name, asset, ARENA_ARRAY(collector->arena, double, collector->step_count), false};
    return flow;
}

static void add_values(const struct collector *collector, struct flow *flow, const double *values, double sign)
{
    for (int t = 0; t < collector->step_count; t++)
        flow->into_kw[t] += sign * values[t];
}

static void add_if_any(struct collector *collector, const char *name, int asset, const double *values, double sign)
{
    double largest_kw = 0;
    for (int t = 0; t < collector->step_count; t++)
        largest_kw = fmax(largest_kw, values[t]);
    if (largest_kw > 0.005)
        add_values(collector, add_flow(collector, name, asset), values, sign);
}

struct flows carrier_flows(struct arena *arena, const struct plan *plan, int carrier)
{
    const struct site *site = plan->problem->site;
    struct collector collector = {.arena = arena, .step_count = plan->problem->step_count};
    int asset = 0;
    for (int i = 0; i < site->load_count; i++)
        if (site->loads[i].carrier == carrier) {
            struct flow *flow = add_flow(&collector, site->loads[i].name, -1);
            flow->is_load = true;
            add_values(&collector, flow, plan->problem->load_kw[i], -1);
        }
    for (int i = 0; i < site->network_count; i++, asset++)
        if (site->networks[i].carrier == carrier) {
            struct flow *flow = add_flow(&collector, site->networks[i].name, asset);
            add_values(&collector, flow, plan->networks[i].import_kw, 1);
            add_values(&collector, flow, plan->networks[i].export_kw, -1);
        }
    for (int i = 0; i < site->renewable_count; i++, asset++)
        if (site->renewables[i].carrier == carrier)
            add_values(&collector, add_flow(&collector, site->renewables[i].name, asset), plan->used_kw[i], 1);
    for (const struct unit *unit = site->units; unit < site->units + site->unit_count; unit++, asset++) {
        struct flow *flow = unit_touches(unit, carrier) ? add_flow(&collector, unit->name, asset) : NULL;
        for (int i = 0; flow && i < unit->count; i++)
            add_values(&collector, flow, plan->machines[unit->first_machine + i].flow_kw[carrier], 1);
    }
    for (int i = 0; i < site->storage_count; i++, asset++)
        if (site->storages[i].carrier == carrier)
            add_values(&collector, add_flow(&collector, site->storages[i].name, asset), plan->storages[i].power_kw,
                       1);
    add_if_any(&collector, "dumped", asset, plan->carriers[carrier].dumped_kw, -1);
    for (int i = 0; i < site->load_count; i++)
        if (site->loads[i].carrier == carrier)
            add_if_any(&collector, arena_printf(arena, "%s unserved", site->loads[i].name), asset + 1 + i,
                       plan->unserved_kw[i], 1);
    return collector.flows;
}

const char *plan_headline(struct arena *arena, const struct plan *plan)
{
    const char *currency = plan->problem->site->currency;
    double gap = (plan->cost - plan_bound(plan)) / fmax(1, fabs(plan->cost));
    return arena_printf(arena,
                        "Cost %.2f%s%s: %s, at most %.3f %% above the best possible (%.2f). Planned in %.2f s.",
                        plan->cost, *currency ? " " : "", currency, plan->optimal ? "optimal" : "feasible",
                        100 * gap, plan_bound(plan), plan->seconds);
}

const char *concession_text(struct arena *arena, const struct plan *plan, const struct concession *concession)
{
    return arena_printf(
        arena, "%s of %s gave way by up to %.6g %s, first in the step from %s", soft_rule_names[concession->rule],
        concession->asset, concession->amount, soft_rule_units[concession->rule],
        zone_text(plan->problem->site->calendar.zone, plan->problem->steps[concession->step].start_ms).text);
}

enum machine_activity machine_activity(const struct plan *plan, int machine, int t)
{
    const struct machine_data *data = &plan->problem->machines[machine];
    const struct step *steps = plan->problem->steps;
    for (int i = 0; i < data->task_count; i++) {
        int first = (int)plan->machines[machine].revision_step[i];
        int64_t duration_ms =
            site_unit_of(plan->problem->site, machine)->revisions[data->tasks[i].revision].duration_ms;
        if (first >= 0 && first <= t && steps[t].start_ms < steps[first].start_ms + duration_ms)
            return ACTIVITY_MAINTENANCE;
    }
    if (data->duty[t] == DUTY_OFF)
        return ACTIVITY_MAINTENANCE;
    return plan->machines[machine].on[t] ? ACTIVITY_RUNNING : ACTIVITY_STOPPED;
}
