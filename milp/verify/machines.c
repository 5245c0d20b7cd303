#include "milp/verify/machines.h"

#include "common/number.h"

/* One machine, and its state as far as the plan has been followed. */
struct machine_check {
    struct audit *audit;
    const struct problem *problem;
    const char *name;
    int index, unit_index;
    const struct unit *unit;
    const struct machine_plan *plan;
    const struct machine_data *data;

    bool on;
    int64_t switched_ms; /* when it last started or stopped */
    bool switched_in_plan;
    int start_kind; /* of its last start */
    int64_t day;
    int starts_today;
    double output_kw;
};

static bool is_index(double value, int count)
{
    return value >= 0 && value < count && value == floor(value);
}

static void add_cost(const struct machine_check *machine, enum cost_kind kind, double amount)
{
    audit_add_cost(machine->audit, "units", machine->unit->name, kind, amount);
}

static void require_equal_kw(const struct machine_check *machine, const char *rule, int t, double planned_kw,
                             double expected_kw)
{
    audit_hard_rule(machine->audit, rule, machine->name, t, fabs(planned_kw - expected_kw), TOLERANCE_KW);
}

static void require_waited(const struct machine_check *machine, const char *rule, int t, int64_t waited_ms,
                           int64_t required_ms)
{
    audit_hard_rule(machine->audit, rule, machine->name, t, hours_of(required_ms - waited_ms), 0);
}

struct output_range audit_output_range(const struct audit *audit, int machine, int t)
{
    int unit = audit->site->machines[machine].unit;
    int mode = (int)audit->plan->machines[machine].parts[0].mode[t];
    const struct part *part = &audit->site->units[unit].parts[0];
    struct curve_points points =
        curve_at(&part->modes[mode].curve, audit->problem->units[unit].condition[0][mode][t]);
    struct output_range range = {curve_min_kw(&points, 0), curve_max_kw(&points, 0)};

    double derated_kw = audit->problem->state.machines[machine].derated_kw;
    range.max_kw = clamp(range.max_kw - derated_kw, range.min_kw, range.max_kw);
    return range;
}

/* Nothing that a plan decides can ramp a machine that sets its own output. */
static void check_ramp_excess(const struct machine_check *machine, int t, double excess_kw)
{
    if (!machine->unit->self_regulating)
        audit_soft_rule(machine->audit, RULE_RAMP, machine->name, t, excess_kw, TOLERANCE_KW);
}

/* Checks that the part's setpoints are on its curve, and adds the flows there to `expected_kw`, by carrier. */
static void check_running_part(const struct machine_check *machine, int index, int t, double *expected_kw)
{
    const struct part_plan *part = &machine->plan->parts[index];
    if (!is_index(part->mode[t], machine->unit->parts[index].mode_count)) {
        audit_refuse(machine->audit, "mode", machine->name, t);
        return;
    }

    /* curve_flows() moves the setpoints onto the curve, so any difference shows that they were off it. */
    struct curve_points points = problem_curve(machine->problem, machine->unit_index, index, (int)part->mode[t], t);
    const struct curve *curve = points.curve;
    double flows_kw[CURVE_MAX_FLOWS] = {0};
    curve_flows(&points, part->output_kw[t], part->second_kw[t], flows_kw);

    require_equal_kw(machine, "load_range", t, part->output_kw[t], flows_kw[0]);
    if (curve->second != NO_FLOW)
        require_equal_kw(machine, "region", t, part->second_kw[t], flows_kw[curve->second]);

    for (int flow = 0; flow < curve->flow_count; flow++)
        expected_kw[curve->carriers[flow]] += flows_kw[flow];

    if (index == 0) {
        double excess_kw = part->output_kw[t] - audit_output_range(machine->audit, machine->index, t).max_kw;
        audit_hard_rule(machine->audit, "derated", machine->name, t, excess_kw, TOLERANCE_KW);
    }
}

static void check_flows(const struct machine_check *machine, int t, bool starting)
{
    double expected_kw[SITE_MAX_CARRIERS] = {0};
    for (int part = 0; part < machine->unit->part_count; part++) {
        if (machine->on)
            check_running_part(machine, part, t, expected_kw);
        else
            require_equal_kw(machine, "stopped", t, machine->plan->parts[part].output_kw[t], 0);
    }

    const double *start_fuel_kwh = NULL;
    if (starting)
        start_fuel_kwh = machine->unit->starts[machine->start_kind].fuel_kwh;

    const char *rule = machine->on ? "curve" : "stopped";
    for (int carrier = 0; carrier < machine->problem->site->carrier_count; carrier++) {
        if (start_fuel_kwh)
            expected_kw[carrier] -= start_fuel_kwh[carrier] / machine->problem->steps[t].hours;
        if (machine->plan->flow_kw[carrier])
            require_equal_kw(machine, rule, t, machine->plan->flow_kw[carrier][t], expected_kw[carrier]);
    }
}

static void check_start(struct machine_check *machine, int t)
{
    const struct problem *problem = machine->problem;
    int64_t now_ms = problem->steps[t].start_ms;
    int64_t downtime_ms = now_ms - machine->switched_ms;

    machine->start_kind = unit_start_kind(machine->unit, downtime_ms);
    const struct start_kind *start = &machine->unit->starts[machine->start_kind];

    /* A start that was called before the plan is under way already. */
    bool already_called = !machine->switched_in_plan && problem->state.machines[machine->index].start_called;
    if (!already_called) {
        int64_t notice_ms = now_ms - problem->steps[0].start_ms + problem->lead_allowance_ms;
        require_waited(machine, "min_down", t, downtime_ms, machine->unit->min_down_ms);
        require_waited(machine, "lead_time", t, notice_ms, start->lead_ms);
    }

    machine->starts_today++;
    if (machine->starts_today > machine->unit->max_starts_per_day)
        audit_refuse(machine->audit, "max_starts_per_day", machine->name, t);

    add_cost(machine, COST_STARTS, start->cost);
}

/* Whether an outage comes within the minimum up time of a start from before the plan. */
static bool outage_forces_early_stop(const struct machine_check *machine, int t)
{
    if (machine->switched_in_plan)
        return false;

    for (int s = t; s < machine->problem->step_count; s++) {
        int64_t uptime_ms = machine->problem->steps[s].start_ms - machine->switched_ms;
        if (machine->data->availability[s] == AVAILABILITY_FORCED_OFF && uptime_ms < machine->unit->min_up_ms)
            return true;
    }
    return false;
}

static void check_stop(const struct machine_check *machine, int t)
{
    const struct unit *unit = machine->unit;
    const struct step *step = &machine->problem->steps[t];
    int64_t uptime_ms = step->start_ms - machine->switched_ms;

    if (outage_forces_early_stop(machine, t))
        audit_soft_rule(machine->audit, RULE_MIN_UP, machine->name, t, hours_of(unit->min_up_ms - uptime_ms), 0);
    else
        require_waited(machine, "min_up", t, uptime_ms, unit->min_up_ms);

    int last_running_step = t > 0 ? t - 1 : 0;
    double min_load_kw = problem_min_load_kw(machine->problem, machine->unit_index, last_running_step);
    double max_kw = fmax(unit->ramp_stop_kw_per_h * step->hours, min_load_kw);
    check_ramp_excess(machine, t, machine->output_kw - max_kw);

    add_cost(machine, COST_STOPS, unit->stop_cost);
}

static void check_running_ramp(const struct machine_check *machine, int t)
{
    double hours = machine->problem->steps[t].hours;
    double max_fall_kw = machine->unit->ramp_down_kw_per_h * hours;
    double max_rise_kw = machine->unit->ramp_up_kw_per_h * hours;
    double change_kw = machine->plan->parts[0].output_kw[t] - machine->output_kw;

    check_ramp_excess(machine, t, distance_outside(change_kw, -max_fall_kw, max_rise_kw));
}

static void check_start_ramp(const struct machine_check *machine, int t, bool starting)
{
    if (machine->start_kind == NO_START_KIND)
        return;

    const struct step *step = &machine->problem->steps[t];
    const struct start_kind *start = &machine->unit->starts[machine->start_kind];
    bool ramp_applies = starting || step->start_ms - machine->switched_ms < start->ramp_for_ms;
    if (!ramp_applies)
        return;

    double ramped_kw = start->ramp_kw_per_h * hours_of(step->end_ms - machine->switched_ms);
    double max_kw = fmax(ramped_kw, problem_min_load_kw(machine->problem, machine->unit_index, t));
    check_ramp_excess(machine, t, machine->plan->parts[0].output_kw[t] - max_kw);
}

static void check_availability(const struct machine_check *machine, int t)
{
    if (machine->on && machine->data->availability[t] == AVAILABILITY_FORCED_OFF)
        audit_refuse(machine->audit, "outage", machine->name, t);

    if (!machine->on && machine->unit->passive && machine->data->availability[t] != AVAILABILITY_FORCED_OFF)
        audit_refuse(machine->audit, "always_on", machine->name, t);

    if (!machine->on && machine->data->availability[t] == AVAILABILITY_MUST_RUN)
        audit_soft_rule(machine->audit, RULE_MUST_RUN, machine->name, t, machine->problem->steps[t].hours, 0);
}

static void add_running_costs(const struct machine_check *machine, int t)
{
    double hours = machine->problem->steps[t].hours;
    double output_kwh = machine->output_kw * hours;
    double incentive = machine->problem->units[machine->unit_index].incentive.generation[t];

    add_cost(machine, COST_RUNNING, machine->unit->running_cost_per_h * hours);
    add_cost(machine, COST_ENERGY, output_kwh * machine->unit->energy_cost_per_kwh);
    add_cost(machine, COST_INCENTIVES, -output_kwh * incentive);
}

static void check_step(struct machine_check *machine, int t)
{
    const struct step *step = &machine->problem->steps[t];

    int64_t day = zone_day(machine->problem->site->calendar.zone, step->start_ms);
    if (t > 0 && day != machine->day)
        machine->starts_today = 0;
    machine->day = day;

    if (!is_index(machine->plan->on[t], 2))
        audit_refuse(machine->audit, "on_or_off", machine->name, t);

    bool on = machine->plan->on[t] != 0;
    bool starting = on && !machine->on;
    if (on != machine->on) {
        if (starting)
            check_start(machine, t);
        else
            check_stop(machine, t);

        machine->on = on;
        machine->switched_ms = step->start_ms;
        machine->switched_in_plan = true;
    }

    check_availability(machine, t);
    check_flows(machine, t, starting);
    if (!on) {
        machine->output_kw = 0;
        return;
    }

    if (!starting)
        check_running_ramp(machine, t);
    check_start_ramp(machine, t, starting);

    machine->output_kw = machine->plan->parts[0].output_kw[t];
    add_running_costs(machine, t);
}

static void check_revisions(const struct machine_check *machine)
{
    const struct problem *problem = machine->problem;
    struct audit *audit = machine->audit;
    int64_t previous_end_ms = -FOREVER_MS;

    for (int i = 0; i < machine->data->task_count; i++) {
        const struct revision_task *task = &machine->data->tasks[i];
        const struct revision *revision = &machine->unit->revisions[task->revision];
        double planned_step = machine->plan->revision_step[i];

        bool in_window = is_index(planned_step - task->first_step, task->last_step - task->first_step + 1);
        if (!in_window) {
            bool left_out = planned_step == -1;
            if (!left_out)
                audit_refuse(audit, "revision_window", machine->name, task->first_step);
            audit_soft_rule(audit, RULE_REVISION, machine->name, task->first_step, hours_of(revision->duration_ms),
                            0);
            continue;
        }

        int first = (int)planned_step;
        int64_t begin_ms = problem->steps[first].start_ms;
        int64_t end_ms = begin_ms + revision->duration_ms;
        require_waited(machine, "revision_order", first, begin_ms - previous_end_ms, revision->spacing_ms);
        audit_soft_rule(audit, RULE_REVISION, machine->name, first, hours_of(end_ms - revision->within.to_ms), 0);

        for (int t = first; t < problem->step_count && problem->steps[t].start_ms < end_ms; t++)
            if (machine->plan->on[t] != 0)
                audit_refuse(audit, "revision_standstill", machine->name, t);
        previous_end_ms = end_ms;
    }
}

void audit_machine(struct audit *audit, int machine)
{
    const struct machine_state *state = &audit->problem->state.machines[machine];
    struct machine_check check = {.audit = audit,
                                  .problem = audit->problem,
                                  .name = audit->site->machines[machine].name,
                                  .index = machine,
                                  .unit_index = audit->site->machines[machine].unit,
                                  .unit = site_unit_of(audit->site, machine),
                                  .plan = &audit->plan->machines[machine],
                                  .data = &audit->problem->machines[machine],
                                  .on = state->running,
                                  .switched_ms = audit->problem->steps[0].start_ms - state->for_ms,
                                  .start_kind = state->start_kind,
                                  .starts_today = state->starts_today,
                                  .output_kw = state->output_kw};

    for (int t = 0; t < audit->problem->step_count; t++)
        check_step(&check, t);
    check_revisions(&check);
}
