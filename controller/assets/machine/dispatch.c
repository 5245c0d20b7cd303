/* A machine's reference, its guard, and the values for its points. */
#include "controller/assets/machine/island.h"
#include "controller/assets/machine/limits.h"
#include "controller/assets/machine/offers.h"
#include "controller/assets/machine/output.h"
#include "controller/core/tuning.h"

/* A plan does not bind a machine that it left out, or one that has lately been switched outside it. */
static bool plan_applies(const struct state_estimate *estimate, int index, const struct problem *problem)
{
    int64_t off_plan_ms = estimate->machines[index].off_plan_ms;
    bool switched_since_plan = off_plan_ms >= problem->steps[0].start_ms;
    bool dwelling = estimate->now_ms - off_plan_ms < tuning_ms(TUNE_MACHINE_DWELL);

    return !problem->state.machines[index].unavailable && !switched_since_plan && !dwelling;
}

/* A start that was under way when the plan was made may deliver before the step that the plan counts it from. */
static bool started_ahead_of_plan(const struct machine_estimate *machine, int index, const struct problem *problem,
                                  int first_step_on)
{
    bool started_since_plan = machine_is_running(machine) && machine->switched_ms >= problem->steps[0].start_ms;

    return problem->state.machines[index].start_called && started_since_plan &&
           problem->machines[index].availability[first_step_on] == AVAILABILITY_MUST_RUN;
}

static void follow_plan(struct reference *reference, const struct state_estimate *estimate, int index,
                        const struct reference_basis *basis)
{
    const struct problem *problem = basis->problem;
    const struct machine_plan *planned = &basis->plan->machines[index];
    struct machine_order *target = &reference->target.machines[index];

    int next_on = basis->step;
    while (next_on < problem->step_count && !planned->on[next_on])
        next_on++;

    if (next_on == problem->step_count) {
        target->run = false;
        return;
    }

    target->run =
        next_on == basis->step || started_ahead_of_plan(&estimate->machines[index], index, problem, next_on);
    reference->machines[index].start_at_ms = problem->steps[next_on].start_ms;

    for (int i = 0; i < site_unit_of(estimate->site, index)->part_count; i++) {
        const struct part_plan *part = &planned->parts[i];
        target->parts[i] = (struct operating_point){
            .mode = (int)part->mode[next_on],
            .output_kw = part->output_kw[next_on],
            .second_kw = part->second_kw[next_on],
        };
    }
}

static void aim(struct reference *reference, const struct state_estimate *estimate, int index,
                const struct reference_basis *basis)
{
    const struct machine_estimate *machine = &estimate->machines[index];
    struct machine_order *target = &reference->target.machines[index];

    *target = (struct machine_order){.run = machine_is_ordered_to_run(machine), .ready_ms = machine->ready_ms};
    for (int i = 0; i < UNIT_MAX_PARTS; i++)
        target->parts[i] = machine->setpoint[i];
    reference->machines[index].start_at_ms = FOREVER_MS;

    if (basis->plan && plan_applies(estimate, index, basis->problem))
        follow_plan(reference, estimate, index, basis);
}

static void override(struct reference *reference, const struct state_estimate *estimate, int index)
{
    const struct active_command *off = command_in_force(estimate, RESTRICT_MACHINE_OFF, index);
    const struct active_command *on = command_in_force(estimate, RESTRICT_MACHINE_ON, index);
    struct machine_order *target = &reference->target.machines[index];

    bool output_fixed = on && !isnan(on->restriction.value);
    if (output_fixed)
        target->parts[0].output_kw = on->restriction.value;

    if (on || off) {
        target->run = !off;
        reference->machines[index].start_at_ms = FOREVER_MS;
    }
    reference->machines[index].overridden = reference->source == REFERENCE_MANUAL || off || output_fixed;
}

static void limit(const struct state_estimate *estimate, int index, struct orders *orders)
{
    const struct machine_estimate *machine = &estimate->machines[index];
    struct machine_order *order = &orders->machines[index];

    order->run = machine_allowed_run(estimate, index, order->run);

    /* This comes before every other rule, even maintenance and an operator's command. */
    if (!order->run && machine_is_on_line(machine) && machine_is_last_former(estimate, orders, index))
        order->run = true;

    for (int part = 0; part < site_unit_of(estimate->site, index)->part_count; part++) {
        if (!machine_is_controllable(machine))
            order->parts[part] = machine->setpoint[part];
        else if (order->run)
            order->parts[part] = machine_allowed_point(estimate, index, part, order->parts[part]);
        else
            order->parts[part] = (struct operating_point){.mode = machine->setpoint[part].mode};
    }
}

/* A demand limit is left open unless it steers a tank, or an operator has set it. */
static double demand_limit_kw(const struct state_estimate *estimate, int index, const struct machine_order *order)
{
    const struct active_command *command = command_in_force(estimate, RESTRICT_MACHINE_ON, index);
    bool overridden = command && !isnan(command->restriction.value);

    if (order->run && (overridden || machine_role(estimate, index) == ROLE_FOLLOWER))
        return order->parts[0].output_kw;

    return part_rating_kw(&site_unit_of(estimate->site, index)->parts[0], false);
}

static void put_setpoints(const struct state_estimate *estimate, int index, const struct machine_order *order,
                          double *setpoints)
{
    const struct machine *points = &estimate->site->machines[index];
    setpoint_put(setpoints, points->run, order->run);

    /* A machine keeps its last setpoint until it has stopped, so it is never asked for less than minimum load. */
    if (!order->run && machine_is_running(&estimate->machines[index]))
        return;

    if (points->limit != NO_POINT)
        setpoints[points->limit] = demand_limit_kw(estimate, index, order);

    for (int part = 0; part < site_unit_of(estimate->site, index)->part_count; part++) {
        const struct part_io *io = &points->parts[part];
        setpoint_put(setpoints, io->mode, order->parts[part].mode);
        setpoint_put(setpoints, io->setpoint, order->parts[part].output_kw);
        setpoint_put(setpoints, io->second_setpoint, order->parts[part].second_kw);
    }
}

static void send(struct state_estimate *estimate, int index, const struct orders *orders, double *setpoints)
{
    struct machine_estimate *machine = &estimate->machines[index];
    const struct machine_order *order = &orders->machines[index];

    if (machine_is_controllable(machine))
        put_setpoints(estimate, index, order, setpoints);
    if (!orders->shadow)
        machine_note_move(estimate, index, order);

    if (order->run != machine_is_ordered_to_run(machine)) {
        machine_handle(machine, order->run ? EVENT_RUN_ORDERED : EVENT_STOP_ORDERED);
        machine->ordered_ms = estimate->now_ms;
    }
    if (order->off_plan)
        machine->off_plan_ms = estimate->now_ms;

    machine->ready_ms = order->ready_ms;
    for (int part = 0; part < UNIT_MAX_PARTS; part++)
        machine->setpoint[part] = order->parts[part];
}

static void hand_back(struct state_estimate *estimate, int index, double *setpoints)
{
    const struct site *site = estimate->site;

    if (estimate->machines[index].link == LINK_LOCAL)
        return;

    /* With nobody to raise it again, a demand limit must not be left low. */
    setpoint_put(setpoints, site->machines[index].limit,
                 part_rating_kw(&site_unit_of(site, index)->parts[0], false));

    if (site->control.exit_stops_machines && !machine_can_hold_island(estimate, index))
        setpoint_put(setpoints, site->machines[index].run, 0);
}

const struct asset_dispatcher machine_dispatcher = {
    .response = RESPONSE_SLOW,
    .aim = aim,
    .override = override,
    .place = machine_place,
    .offer = machine_offer,
    .accept = machine_accept,
    .headroom_kw = machine_headroom_kw,
    .limit = limit,
    .send = send,
    .hand_back = hand_back,
};
