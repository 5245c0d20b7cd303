#include "controller/assets/machine/machine.h"

#include "controller/core/tuning.h"

enum loop_role machine_role(const struct state_estimate *estimate, int index)
{
    const struct unit *unit = site_unit_of(estimate->site, index);
    const struct carrier_estimate *carrier = machine_carrier(estimate, index);

    if (!unit->self_regulating)
        return carrier_source_role(carrier, unit->forms_grid);

    /* Beside a passive tank it runs up to its demand limit, which then acts as a setpoint. */
    bool has_limit = estimate->site->machines[index].limit != NO_POINT;
    return has_limit && carrier->has_passive_storage ? ROLE_FOLLOWER : ROLE_SLACK;
}

int64_t machine_response_ms(const struct site *site, int index)
{
    int64_t stated_ms = site_unit_of(site, index)->response_ms;

    return stated_ms > 0 ? stated_ms : tuning_ms(TUNE_MACHINE_RESPONSE);
}

bool machine_is_prompt(const struct state_estimate *estimate, int index)
{
    int64_t response_ms = machine_response_ms(estimate->site, index);

    return response_ms * hunting_slowdown(&machine_carrier(estimate, index)->hunting) <=
           estimate->site->control.period_ms;
}

bool machine_is_slow(const struct state_estimate *estimate, int index)
{
    return machine_is_on_line(&estimate->machines[index]) && machine_role(estimate, index) == ROLE_FOLLOWER &&
           !machine_is_prompt(estimate, index);
}

int64_t machine_loop_delay_ms(const struct state_estimate *estimate, int index)
{
    const struct site *site = estimate->site;
    int64_t response_ms = site_unit_of(site, index)->response_ms;

    /* With no meter on its output, nothing shows that it is still on its way. */
    if (site->machines[index].parts[0].output == NO_POINT && !machine_is_prompt(estimate, index))
        response_ms = 2 * machine_response_ms(site, index);

    return carrier_loop_delay_ms(machine_carrier(estimate, index), site, response_ms);
}

void machine_add_ordered_change(const struct state_estimate *estimate, int index, const struct machine_order *order,
                                double *change_kw)
{
    const struct machine_estimate *machine = &estimate->machines[index];

    if (!order->run) {
        machine_add_flows(estimate, index, machine->measured, -1, change_kw);
        return;
    }

    machine_add_flows(estimate, index, order->parts, 1, change_kw);
    machine_add_flows(estimate, index, machine->setpoint, -1, change_kw);
}

void machine_add_part_flows(const struct state_estimate *estimate, int index, int part, struct operating_point at,
                            double factor, double *net_kw)
{
    struct curve_points points = machine_curve(estimate, index, part, at.mode);
    double flows_kw[CURVE_MAX_FLOWS] = {0};
    curve_flows(&points, at.output_kw, at.second_kw, flows_kw);

    /* A machine that is starting or stopping is off its curve, so its flows are taken in proportion. */
    double share = 1;
    if (flows_kw[0] > 0)
        share = fmax(0, at.output_kw) / flows_kw[0];

    for (int flow = 0; flow < points.curve->flow_count; flow++)
        net_kw[points.curve->carriers[flow]] += factor * share * flows_kw[flow];
}

void machine_add_flows(const struct state_estimate *estimate, int index, const struct operating_point *parts,
                       double factor, double *net_kw)
{
    int part_count = site_unit_of(estimate->site, index)->part_count;

    for (int part = 0; part < part_count; part++)
        machine_add_part_flows(estimate, index, part, parts[part], factor, net_kw);
}

void machine_point_at_load(const struct state_estimate *estimate, int index, int mode, double share,
                           struct operating_point *parts)
{
    int part_count = site_unit_of(estimate->site, index)->part_count;

    for (int part = 0; part < part_count; part++) {
        struct operating_point at = {.mode = part == 0 ? mode : 0};
        struct curve_points points = machine_curve(estimate, index, part, at.mode);

        double min_kw = curve_min_kw(&points, 0);
        double max_kw = curve_max_kw(&points, 0);
        at.output_kw = min_kw + share * (max_kw - min_kw);

        /* The second output goes as high as it can. */
        if (points.curve->second != NO_FLOW) {
            double flows_kw[CURVE_MAX_FLOWS] = {0};
            curve_flows(&points, at.output_kw, INFINITY, flows_kw);
            at.second_kw = flows_kw[points.curve->second];
        }
        parts[part] = at;
    }
}

double machine_production_cost(const struct state_estimate *estimate, int index, int mode, int carrier,
                               const double *prices)
{
    const struct unit *unit = site_unit_of(estimate->site, index);
    struct operating_point full_load[UNIT_MAX_PARTS] = {0};
    double net_kw[SITE_MAX_CARRIERS] = {0};

    machine_point_at_load(estimate, index, mode, 1, full_load);
    machine_add_flows(estimate, index, full_load, 1, net_kw);
    if (!(net_kw[carrier] > 0))
        return INFINITY;

    double cost_per_h = unit->running_cost_per_h + unit->energy_cost_per_kwh * full_load[0].output_kw;
    for (int other = 0; other < estimate->site->carrier_count; other++)
        if (other != carrier)
            cost_per_h -= net_kw[other] * prices[other];

    return cost_per_h / net_kw[carrier];
}

void machines_add_uncontrolled_flows(const struct state_estimate *estimate, double *supply_kw)
{
    for (int i = 0; i < estimate->site->machine_count; i++) {
        const struct machine_estimate *machine = &estimate->machines[i];
        bool uncontrolled = machine->link == LINK_LOST || machine->link == LINK_LOCAL;

        if (uncontrolled && machine_is_running(machine) && !machine_rides_through(machine))
            machine_add_flows(estimate, i, machine->measured, 1, supply_kw);
    }
}

bool machine_in_maintenance(const struct state_estimate *estimate, int index, struct span span)
{
    const struct site *site = estimate->site;
    const struct unit *unit = site_unit_of(site, index);

    for (int i = 0; i < unit->revision_count; i++) {
        int64_t began_ms = estimate->machines[index].revision_began_ms[i];
        int64_t ends_ms = began_ms + unit->revisions[i].duration_ms;

        if (began_ms < span.to_ms && ends_ms > span.from_ms)
            return true;
    }

    int number = site->machines[index].number;
    return machine_windows_overlap(&site->calendar, unit->outages, unit->outage_count, number, span);
}

void machines_begin_revisions(struct state_estimate *estimate, const struct plan *plan, struct alarms *alarms)
{
    const struct problem *problem = plan->problem;

    for (int i = 0; i < estimate->site->machine_count; i++) {
        struct machine_estimate *machine = &estimate->machines[i];
        if (machine_is_running(machine))
            continue;

        for (int task = 0; task < problem->machines[i].task_count; task++) {
            int step = (int)plan->machines[i].revision_step[task];
            int revision = problem->machines[i].tasks[task].revision;
            bool due = step >= 0 && estimate->now_ms >= problem->steps[step].start_ms;

            if (!due || machine->revision_began_ms[revision] != FOREVER_MS)
                continue;

            machine->revision_began_ms[revision] = estimate->now_ms;

            const char *name = estimate->site->machines[i].name;
            event_add(alarms, LOG_INFO, PLAIN_EVENT("revision", name), "%s begins revision %d", name, revision + 1);
        }
    }
}
