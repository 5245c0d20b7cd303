#include "controller/view.h"

#include <math.h>
#include <string.h>

struct orders orders_create(struct arena *arena, const struct site *site)
{
    struct orders orders = {ARENA_ARRAY(arena, struct machine_order, site->machine_count),
                            ARENA_ARRAY(arena, double, site->storage_count),
                            ARENA_ARRAY(arena, double, site->renewable_count),
                            ARENA_ARRAY(arena, bool, site->load_count)};
    for (int i = 0; i < site->renewable_count; i++)
        orders.limit_kw[i] = INFINITY;
    return orders;
}

void orders_copy(const struct site *site, const struct orders *from, struct orders *to)
{
    memcpy(to->machines, from->machines, (size_t)site->machine_count * sizeof *to->machines);
    memcpy(to->storage_kw, from->storage_kw, (size_t)site->storage_count * sizeof *to->storage_kw);
    memcpy(to->limit_kw, from->limit_kw, (size_t)site->renewable_count * sizeof *to->limit_kw);
    memcpy(to->shed, from->shed, (size_t)site->load_count * sizeof *to->shed);
}

struct view view_create(struct arena *arena, const struct site *site)
{
    struct view view = {.site = site,
                        .now_ms = -FOREVER_MS,
                        .machines = ARENA_ARRAY(arena, struct machine_view, site->machine_count),
                        .storages = ARENA_ARRAY(arena, struct storage_view, site->storage_count),
                        .renewables = ARENA_ARRAY(arena, struct renewable_view, site->renewable_count),
                        .networks = ARENA_ARRAY(arena, struct network_view, site->network_count),
                        .loads = ARENA_ARRAY(arena, struct load_view, site->load_count),
                        .load_kw = ARENA_ARRAY(arena, double, site->load_count),
                        .co2.used = site->co2.cap.used_so_far,
                        .sent = orders_create(arena, site)};
    for (int i = 0; i < site->machine_count; i++) {
        struct machine_view *machine = &view.machines[i];
        *machine = (struct machine_view){.switched_ms = -FOREVER_MS,
                                         .starts_today = site_unit_of(site, i)->initial.starts_today,
                                         .start_kind = -1,
                                         .ordered_ms = -FOREVER_MS,
                                         .ready_ms = FOREVER_MS,
                                         .resting_until_ms = -FOREVER_MS,
                                         .off_plan_ms = -FOREVER_MS};
        for (int j = 0; j < UNIT_MAX_REVISIONS; j++)
            machine->revision_began_ms[j] = FOREVER_MS;
    }
    for (int i = 0; i < site->storage_count; i++)
        view.storages[i] = (struct storage_view){.resting_until_ms = -FOREVER_MS, .stillness.value = NAN};
    for (int i = 0; i < site->load_count; i++)
        view.loads[i].switched_ms = -FOREVER_MS;
    for (int i = 0; i < site->network_count; i++) {
        view.networks[i].stillness.value = NAN;
        for (int j = 0; j < NETWORK_MAX_CHARGES; j++)
            view.networks[i].charges[j].peak_kw = site->networks[i].charges[j].peak_so_far_kw;
        for (int j = 0; j < NETWORK_MAX_QUOTAS; j++)
            view.networks[i].quotas[j].used = site->networks[i].quotas[j].used_so_far;
    }
    return view;
}

const struct directive *view_directive(const struct view *view, enum restriction_kind kind, int asset)
{
    for (int i = view->directive_count - 1; i >= 0; i--) {
        const struct restriction *restriction = &view->directives[i].restriction;
        if (restriction->kind == kind && restriction->asset == asset && restriction->span.from_ms <= view->now_ms &&
            view->now_ms < restriction->span.to_ms)
            return &view->directives[i];
    }
    return NULL;
}

void view_note_orders(struct view *view, const struct orders *orders)
{
    for (int i = 0; i < view->site->machine_count; i++)
        if (orders->machines[i].run != view->sent.machines[i].run)
            view->machines[i].ordered_ms = view->now_ms;
    for (int i = 0; i < view->site->load_count; i++)
        if (orders->shed[i] != view->sent.shed[i])
            view->loads[i] = (struct load_view){fmax(0, view->load_kw[i]), view->now_ms};
    orders_copy(view->site, orders, &view->sent);
}

void view_add_part_flows(const struct view *view, int machine, int part, struct part_order at, double factor,
                         double *net_kw)
{
    struct curve_points points = view_curve(view, machine, part, at.mode);
    double flows_kw[CURVE_MAX_FLOWS] = {0};
    curve_flows(&points, at.output_kw, at.second_kw, flows_kw);
    /* A machine on its way up or down is off its curve; its flows are taken in proportion. */
    double share = flows_kw[0] > 0 ? fmax(0, at.output_kw) / flows_kw[0] : 1;
    for (int flow = 0; flow < points.curve->flow_count; flow++)
        net_kw[points.curve->carriers[flow]] += factor * share * flows_kw[flow];
}

void view_add_flows(const struct view *view, int machine, const struct part_order *parts, double factor,
                    double *net_kw)
{
    for (int part = 0; part < site_unit_of(view->site, machine)->part_count; part++)
        view_add_part_flows(view, machine, part, parts[part], factor, net_kw);
}

bool view_in_maintenance(const struct view *view, int machine, struct span span)
{
    const struct unit *unit = site_unit_of(view->site, machine);
    for (int i = 0; i < unit->revision_count; i++) {
        int64_t began_ms = view->machines[machine].revision_began_ms[i];
        if (began_ms < span.to_ms && began_ms + unit->revisions[i].duration_ms > span.from_ms)
            return true;
    }
    return machine_windows_touch(&view->site->calendar, unit->outages, unit->outage_count,
                                 view->site->machines[machine].number, span);
}
