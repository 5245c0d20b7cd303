/* One machine at a time, walked through the plan as a technician would: curve, switches, ramps, maintenance. */
#include "common/number.h"
#include "milp/verify/audit.h"

struct walk {
    struct audit *audit;
    const char *name;
    int index, unit_index;
    const struct unit *unit;
    const struct machine_plan *plan;
    const struct machine_data *data;

    bool on, switched_in_plan;
    int64_t switched_ms, day;
    int starts_today, start_kind;
    double output_kw;
};

static bool is_index(double value, int count)
{
    return value >= 0 && value < count && value == floor(value);
}

struct curve_points audited_main_curve(const struct audit *audit, int machine, int t)
{
    return problem_curve(audit->problem, audit->site->machines[machine].unit, 0,
                         (int)audit->plan->machines[machine].parts[0].mode[t], t);
}

static void charge(const struct walk *walk, enum cost_kind kind, double amount)
{
    audit_charge(walk->audit, "units", walk->unit->name, kind, amount);
}

static void add_part_flows(const struct walk *walk, int index, int t, double *expected_kw)
{
    const struct part_plan *part = &walk->plan->parts[index];
    if (!is_index(part->mode[t], walk->unit->parts[index].mode_count)) {
        audit_require(walk->audit, "mode", walk->name, t, 1, 0);
        return;
    }
    struct curve_points points =
        problem_curve(walk->audit->problem, walk->unit_index, index, (int)part->mode[t], t);
    double flows_kw[CURVE_MAX_FLOWS] = {0};
    curve_flows(&points, part->output_kw[t], part->second_kw[t], flows_kw);
    audit_require(walk->audit, "load_range", walk->name, t, fabs(flows_kw[0] - part->output_kw[t]), TOLERANCE_KW);
    if (points.curve->second != NO_FLOW)
        audit_require(walk->audit, "region", walk->name, t,
                      fabs(flows_kw[points.curve->second] - part->second_kw[t]), TOLERANCE_KW);
    for (int flow = 0; flow < points.curve->flow_count; flow++)
        expected_kw[points.curve->carriers[flow]] += flows_kw[flow];
}

static void check_flows(const struct walk *walk, int t, bool starting)
{
    double expected_kw[SITE_MAX_CARRIERS] = {0};
    const double *fuel_kwh = starting ? walk->unit->starts[walk->start_kind].fuel_kwh : NULL;
    for (int part = 0; part < walk->unit->part_count; part++)
        if (walk->on)
            add_part_flows(walk, part, t, expected_kw);
        else
            audit_require(walk->audit, "stopped", walk->name, t, fabs(walk->plan->parts[part].output_kw[t]),
                          TOLERANCE_KW);
    for (int carrier = 0; carrier < walk->audit->site->carrier_count; carrier++) {
        if (fuel_kwh)
            expected_kw[carrier] -= fuel_kwh[carrier] / walk->audit->problem->steps[t].hours;
        if (walk->plan->flow_kw[carrier])
            audit_require(walk->audit, walk->on ? "curve" : "stopped", walk->name, t,
                          fabs(walk->plan->flow_kw[carrier][t] - expected_kw[carrier]), TOLERANCE_KW);
    }
}

static void check_start(struct walk *walk, int t)
{
    const struct problem *problem = walk->audit->problem;
    int64_t now_ms = problem->steps[t].start_ms, stopped_ms = now_ms - walk->switched_ms;
    walk->start_kind = unit_start_kind(walk->unit, stopped_ms);
    const struct start_kind *start = &walk->unit->starts[walk->start_kind];
    if (walk->switched_in_plan || !problem->state.machines[walk->index].start_called) {
        audit_require(walk->audit, "min_down", walk->name, t, hours_of(walk->unit->min_down_ms - stopped_ms), 0);
        audit_require(walk->audit, "lead_time", walk->name, t,
                      hours_of(start->lead_ms - (now_ms - problem->steps[0].start_ms)), 0);
    }
    audit_require(walk->audit, "max_starts_per_day", walk->name, t,
                  ++walk->starts_today > walk->unit->max_starts_per_day, 0);
    charge(walk, COST_STARTS, start->cost);
}

static void check_stop(struct walk *walk, int t)
{
    const struct problem *problem = walk->audit->problem;
    double early_hours = hours_of(walk->unit->min_up_ms - (problem->steps[t].start_ms - walk->switched_ms));
    bool forced_out = false;
    for (int s = t; s < problem->step_count && !walk->switched_in_plan; s++)
        forced_out |= walk->data->duty[s] == DUTY_OFF &&
                      problem->steps[s].start_ms - walk->switched_ms < walk->unit->min_up_ms;
    if (forced_out)
        audit_prefer(walk->audit, RULE_MIN_UP, walk->name, t, early_hours, 0);
    else
        audit_require(walk->audit, "min_up", walk->name, t, early_hours, 0);
    double most_kw = fmax(walk->unit->ramp_stop_kw_per_h * problem->steps[t].hours,
                          problem_min_load_kw(problem, walk->unit_index, t ? t - 1 : 0));
    audit_prefer(walk->audit, RULE_RAMP, walk->name, t, walk->output_kw - most_kw, TOLERANCE_KW);
    charge(walk, COST_STOPS, walk->unit->stop_cost);
}

static void check_ramps(const struct walk *walk, int t, bool starting)
{
    const struct step *step = &walk->audit->problem->steps[t];
    double output_kw = walk->plan->parts[0].output_kw[t];
    if (!starting)
        audit_prefer(walk->audit, RULE_RAMP, walk->name, t,
                     outside(output_kw - walk->output_kw, -walk->unit->ramp_down_kw_per_h * step->hours,
                             walk->unit->ramp_up_kw_per_h * step->hours),
                     TOLERANCE_KW);
    if (walk->start_kind == NO_START_KIND)
        return;
    const struct start_kind *start = &walk->unit->starts[walk->start_kind];
    double most_kw = fmax(start->ramp_kw_per_h * hours_of(step->end_ms - walk->switched_ms),
                          problem_min_load_kw(walk->audit->problem, walk->unit_index, t));
    if (starting || step->start_ms - walk->switched_ms < start->ramp_for_ms)
        audit_prefer(walk->audit, RULE_RAMP, walk->name, t, output_kw - most_kw, TOLERANCE_KW);
}

static void walk_step(struct walk *walk, int t)
{
    const struct step *step = &walk->audit->problem->steps[t];
    int64_t day = zone_day(walk->audit->site->calendar.zone, step->start_ms);
    if (t > 0 && day != walk->day)
        walk->starts_today = 0;
    walk->day = day;
    audit_require(walk->audit, "on_or_off", walk->name, t, !is_index(walk->plan->on[t], 2), 0);
    bool on = walk->plan->on[t] != 0, starting = on && !walk->on;
    if (on != walk->on) {
        (on ? check_start : check_stop)(walk, t);
        walk->on = on;
        walk->switched_ms = step->start_ms;
        walk->switched_in_plan = true;
    }
    audit_require(walk->audit, "outage", walk->name, t, on && walk->data->duty[t] == DUTY_OFF, 0);
    audit_prefer(walk->audit, RULE_MUST_RUN, walk->name, t, !on && walk->data->duty[t] == DUTY_ON ? step->hours : 0,
                 0);
    check_flows(walk, t, starting);
    if (on)
        check_ramps(walk, t, starting);
    walk->output_kw = on ? walk->plan->parts[0].output_kw[t] : 0;
    double output_kwh = walk->output_kw * step->hours;
    charge(walk, COST_RUNNING, on * walk->unit->running_cost_per_h * step->hours);
    charge(walk, COST_ENERGY, output_kwh * walk->unit->energy_cost_per_kwh);
    charge(walk, COST_INCENTIVES,
           -output_kwh * walk->audit->problem->units[walk->unit_index].incentive.generation[t]);
}

static void check_revisions(const struct walk *walk)
{
    const struct problem *problem = walk->audit->problem;
    int64_t previous_end_ms = -FOREVER_MS;
    for (int i = 0; i < walk->data->task_count; i++) {
        const struct revision_task *task = &walk->data->tasks[i];
        const struct revision *revision = &walk->unit->revisions[task->revision];
        double placed = walk->plan->revision_step[i];
        if (!is_index(placed - task->first_step, task->last_step - task->first_step + 1)) {
            audit_require(walk->audit, "revision_window", walk->name, task->first_step, placed != -1, 0);
            audit_prefer(walk->audit, RULE_REVISION, walk->name, task->first_step, hours_of(revision->duration_ms),
                         0);
            continue;
        }
        int first = (int)placed;
        int64_t begin_ms = problem->steps[first].start_ms;
        audit_require(walk->audit, "revision_order", walk->name, first,
                      hours_of(previous_end_ms + revision->spacing_ms - begin_ms), 0);
        previous_end_ms = begin_ms + revision->duration_ms;
        audit_prefer(walk->audit, RULE_REVISION, walk->name, first,
                     hours_of(previous_end_ms - revision->within.to_ms), 0);
        for (int t = first; t < problem->step_count && problem->steps[t].start_ms < previous_end_ms; t++)
            audit_require(walk->audit, "revision_standstill", walk->name, t, walk->plan->on[t], 0);
    }
}

void audit_machine(struct audit *audit, int machine)
{
    const struct machine_state *state = &audit->problem->state.machines[machine];
    struct walk walk = {.audit = audit,
                        .name = audit->site->machines[machine].name,
                        .index = machine,
                        .unit_index = audit->site->machines[machine].unit,
                        .unit = site_unit_of(audit->site, machine),
                        .plan = &audit->plan->machines[machine],
                        .data = &audit->problem->machines[machine],
                        .on = state->running,
                        .switched_ms = audit->problem->steps[0].start_ms - state->for_ms,
                        .starts_today = state->starts_today,
                        .start_kind = state->start_kind,
                        .output_kw = state->output_kw};
    for (int t = 0; t < audit->problem->step_count; t++)
        walk_step(&walk, t);
    check_revisions(&walk);
}
