/* Questions about a problem. create.c builds one. */
#include "milp/problem/problem.h"

#include <math.h>

int problem_step_at(const struct problem *problem, int64_t time_ms)
{
    int t = 0;
    while (t + 1 < problem->step_count && problem->steps[t].end_ms <= time_ms)
        t++;
    return t;
}

/* The lowest main output among the modes that give it to this carrier. */
static double min_load_on_carrier_kw(const struct problem *problem, int unit, int carrier, int t)
{
    double min_kw = INFINITY;

    for (int mode = 0; mode < problem->site->units[unit].parts[0].mode_count; mode++) {
        struct curve_points points = problem_curve(problem, unit, 0, mode, t);
        if (points.curve->carriers[0] == carrier)
            min_kw = fmin(min_kw, curve_min_kw(&points, 0));
    }
    return min_kw;
}

double problem_min_load_kw(const struct problem *problem, int unit, int t)
{
    const struct part *main_part = &problem->site->units[unit].parts[0];
    double load_kw = 0;

    for (int mode = 0; mode < main_part->mode_count; mode++) {
        int carrier = main_part->modes[mode].curve.carriers[0];
        load_kw = fmax(load_kw, min_load_on_carrier_kw(problem, unit, carrier, t));
    }
    return load_kw;
}

double problem_continuous_load_kw(const struct problem *problem, int unit, int mode, int t)
{
    const struct curve *curve = &problem->site->units[unit].parts[0].modes[mode].curve;
    struct curve_points points = curve_at(curve, problem->units[unit].condition[0][mode][t]);

    return curve_min_kw(&points, CURVE_MAIN_FLOW);
}

double problem_max_output_kw(const struct problem *problem, int machine, int mode, int t)
{
    int unit = problem->site->machines[machine].unit;
    struct curve_points points = problem_curve(problem, unit, 0, mode, t);
    double max_kw = curve_max_kw(&points, CURVE_MAIN_FLOW);

    double derated_kw = problem->state.machines[machine].derated_kw;
    if (derated_kw <= 0)
        return max_kw;
    return fmax(max_kw - derated_kw, problem_continuous_load_kw(problem, unit, mode, t));
}

double problem_load_kw(const struct problem *problem, int carrier, int t)
{
    double load_kw = 0;
    for (int i = 0; i < problem->site->load_count; i++)
        if (problem->site->loads[i].carrier == carrier)
            load_kw += problem->load_kw[i][t];
    return load_kw;
}

double step_overlap_hours(const struct step *step, struct span span)
{
    return span_overlap_hours((struct span){step->start_ms, step->end_ms}, span);
}
