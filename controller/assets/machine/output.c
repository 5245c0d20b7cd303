#include "controller/assets/machine/output.h"

#include "controller/core/tuning.h"

struct operating_point machine_modelled_point(const struct state_estimate *estimate, int index, int part)
{
    const struct machine_estimate *machine = &estimate->machines[index];
    struct operating_point point = machine->setpoint[part];

    if (machine_is_prompt(estimate, index) || machine_role(estimate, index) != ROLE_FOLLOWER)
        return point;

    /* A first-order lag is 95 % complete after three time constants. */
    double remaining =
        exp(-3.0 * (double)estimate->elapsed_ms / (double)machine_response_ms(estimate->site, index));
    point.output_kw += remaining * (machine->measured[part].output_kw - point.output_kw);
    point.second_kw += remaining * (machine->measured[part].second_kw - point.second_kw);
    return point;
}

/* What the machine is being asked for, or NAN if its output is not ours to judge. */
static double asked_kw(const struct state_estimate *estimate, int index, double max_kw)
{
    const struct machine_estimate *machine = &estimate->machines[index];
    bool follower = machine_role(estimate, index) == ROLE_FOLLOWER;

    if (follower && !site_unit_of(estimate->site, index)->self_regulating)
        return machine->setpoint[0].output_kw;

    /* A machine that sets its own output gives all that it can only while its carrier is short. */
    if (!machine_carrier(estimate, index)->machines_flat_out)
        return NAN;

    return follower ? machine->setpoint[0].output_kw : max_kw;
}

void machine_watch_delivery(struct state_estimate *estimate, int index, struct scan *scan)
{
    struct machine_estimate *machine = &estimate->machines[index];
    struct curve_points points = machine_curve(estimate, index, 0, machine->setpoint[0].mode);
    double max_kw = curve_max_kw(&points, 0);

    struct delivery_sample sample = {
        .now_ms = estimate->now_ms,
        .elapsed_ms = estimate->elapsed_ms,
        .settling_ms = machine_loop_delay_ms(estimate, index) + tuning_ms(TUNE_MACHINE_PATIENCE),
        .setpoint_kw = asked_kw(estimate, index, max_kw),
        .output_kw = machine->measured[0].output_kw,
        .max_kw = max_kw,
        .rating_kw = max_kw,
        .limits_last = true,
        .warming_up = estimate->now_ms - machine->switched_ms < tuning_ms(TUNE_WARM_UP),
    };

    bool metered = estimate->site->machines[index].parts[0].output != NO_POINT;
    if (!scan->in_control || !machine_is_on_line(machine) || !metered || isnan(sample.setpoint_kw))
        sample.output_kw = NAN;

    if (delivery_update(&machine->delivery, &sample))
        scan->plant_changed = true;
}

void machine_add_power(struct state_estimate *estimate, int index, struct scan *scan, struct carrier_sums *sums)
{
    const struct site *site = estimate->site;
    const struct machine_estimate *machine = &estimate->machines[index];
    int main_carrier = machine_main_carrier(site, index, machine->setpoint[0].mode);
    struct carrier_sums *main_sums = &sums[main_carrier];

    struct curve_points points = machine_curve(estimate, index, 0, machine->setpoint[0].mode);
    double rating_kw = curve_max_kw(&points, 0);
    main_sums->largest_source_kw = fmax(main_sums->largest_source_kw, rating_kw);
    if (!machine_is_running(machine))
        return;
    main_sums->running_capacity_kw += rating_kw;

    /* A silent machine is taken to go on as it was. */
    double flows_kw[SITE_MAX_CARRIERS] = {0};
    machine_add_flows(estimate, index, machine->measured, 1, flows_kw);

    for (int carrier = 0; carrier < site->carrier_count; carrier++) {
        if (carrier == main_carrier)
            continue;
        sums_add_follower(&sums[carrier], flows_kw[carrier], flows_kw[carrier]);
        sums[carrier].uncontrolled_kw += flows_kw[carrier];
    }

    if (machine_role(estimate, index) == ROLE_FOLLOWER) {
        sums_add_follower(main_sums, flows_kw[main_carrier], flows_kw[main_carrier]);
        return;
    }

    main_sums->slack_room_kw += machine->measured[0].output_kw - curve_min_kw(&points, 0);

    int point = site->machines[index].parts[0].output;
    bool measured = point != NO_POINT && machine->link != LINK_LOST;
    sums_add_slack(main_sums, measured ? flows_kw[main_carrier] : NAN, scan->readings, point);
}

static void note_skew(struct state_estimate *estimate, int index, const double *change_kw)
{
    int64_t until_ms = estimate->now_ms + machine_loop_delay_ms(estimate, index);

    for (int carrier = 0; carrier < estimate->site->carrier_count; carrier++)
        carrier_note_skew(&estimate->carriers[carrier], change_kw[carrier], until_ms);
}

void machine_note_switch_skew(struct state_estimate *estimate, int index, const struct operating_point *parts)
{
    double flows_kw[SITE_MAX_CARRIERS] = {0};

    machine_add_flows(estimate, index, parts, 1, flows_kw);
    note_skew(estimate, index, flows_kw);
}

void machine_note_move(struct state_estimate *estimate, int index, const struct machine_order *order)
{
    const struct machine_estimate *machine = &estimate->machines[index];
    int main_carrier = machine_main_carrier(estimate->site, index, machine->setpoint[0].mode);
    int64_t until_ms = estimate->now_ms + machine_loop_delay_ms(estimate, index);
    enum loop_role role = machine_role(estimate, index);

    if (!machine_is_on_line(machine))
        return;

    double change_kw[SITE_MAX_CARRIERS] = {0};
    machine_add_ordered_change(estimate, index, order, change_kw);

    if (role != ROLE_FOLLOWER) {
        carrier_note_move(&estimate->carriers[main_carrier], role, change_kw[main_carrier], until_ms);
        return;
    }
    note_skew(estimate, index, change_kw);

    /* Where the fast assets do not count on a slow machine's move, they see it in the feedback as it comes. */
    if (order->run && !order->anticipated && !machine_is_prompt(estimate, index)) {
        hunting_note_move(&estimate->carriers[main_carrier].hunting, change_kw[main_carrier]);
        return;
    }

    carrier_note_move(&estimate->carriers[main_carrier], role, change_kw[main_carrier], until_ms);

    /* Its other flows only go along, so their swings are no hunting of their carriers. */
    for (int carrier = 0; carrier < estimate->site->carrier_count; carrier++)
        if (carrier != main_carrier)
            predictor_expect(&estimate->carriers[carrier].slack_predictor, -change_kw[carrier], until_ms);
}
