#include <math.h>
#include <string.h>

#include "common/units/amount_text.h"
#include "config/carrier_units.h"
#include "milp/explain/survey_private.h"

/* One renewable is named for all of its carrier's if it gives this share of their power. */
#define NAMED_RENEWABLE_SHARE 0.99

static void add_part(const struct survey *survey, int part, int t, struct operation *operation)
{
    int machine = operation->machine;
    const struct part_plan *planned = &survey->plan->machines[machine].parts[part];
    bool on = is_on(survey, machine, t);
    int mode = on ? (int)planned->mode[t] : 0;

    struct curve_points points =
        problem_curve(survey->problem, survey->site->machines[machine].unit, part, mode, t);
    double top_kw = curve_max_kw(&points, CURVE_MAIN_FLOW);
    if (part == 0) {
        operation->carrier = points.curve->carriers[CURVE_MAIN_FLOW];
        top_kw = problem_max_output_kw(survey->problem, machine, mode, t);
    }

    double flows_kw[CURVE_MAX_FLOWS] = {0};
    curve_flows(&points, on ? planned->output_kw[t] : top_kw, planned->second_kw[t], flows_kw);

    for (int flow = 0; flow < points.curve->flow_count; flow++) {
        int carrier = points.curve->carriers[flow];
        double most_kw = flow == CURVE_MAIN_FLOW ? top_kw : curve_max_kw(&points, flow);

        operation->flow_kw[carrier] += flows_kw[flow];
        operation->minimum_kw[carrier] += fmax(0, curve_min_kw(&points, flow));
        operation->capacity_kw[carrier] += fmax(0, most_kw);
    }
}

struct operation operation_at(const struct survey *survey, int machine, int t)
{
    struct operation operation = {.machine = machine};

    for (int part = 0; part < site_unit_of(survey->site, machine)->part_count; part++)
        add_part(survey, part, t, &operation);
    return operation;
}

static void add_machine(struct survey *survey, int machine, int t)
{
    struct operation operation = operation_at(survey, machine, t);

    for (int i = 0; i < survey->site->carrier_count; i++) {
        struct carrier_totals *totals = &survey->carriers[i][t];
        totals->demand_kw += fmax(0, -operation.flow_kw[i]);
        totals->output_kw += fmax(0, operation.flow_kw[i]);
        totals->minimum_kw += operation.minimum_kw[i];
        totals->capacity_kw += operation.capacity_kw[i];

        if (i != operation.carrier)
            totals->by_product_kw += fmax(0, operation.flow_kw[i]);
    }
}

/* The most expensive network that is drawn on, or else the cheapest that is connected. */
static int marginal_network(const struct survey *survey, int carrier, int t)
{
    const struct network_data *data = survey->problem->networks;
    int drawn_on = NONE;
    int cheapest = NONE;

    for (int i = 0; i < survey->site->network_count; i++) {
        if (survey->site->networks[i].carrier != carrier || survey->problem->state.networks[i].open)
            continue;

        bool imports = survey->plan->networks[i].import_kw[t] > NEGLIGIBLE_KW;
        if (imports && (drawn_on == NONE || data[i].buy[t] > data[drawn_on].buy[t]))
            drawn_on = i;
        if (cheapest == NONE || data[i].buy[t] < data[cheapest].buy[t])
            cheapest = i;
    }
    return drawn_on != NONE ? drawn_on : cheapest;
}

static void survey_step(struct survey *survey, int t)
{
    const struct site *site = survey->site;

    for (int i = 0; i < site->carrier_count; i++) {
        survey->carriers[i][t].demand_kw = problem_load_kw(survey->problem, i, t);
        survey->carriers[i][t].network = marginal_network(survey, i, t);
    }

    for (int i = 0; i < site->machine_count; i++)
        if (is_on(survey, i, t))
            add_machine(survey, i, t);

    for (int i = 0; i < site->renewable_count; i++)
        survey->carriers[site->renewables[i].carrier][t].renewable_kw +=
            survey->problem->renewables[i].available_kw[t];
    for (int i = 0; i < site->storage_count; i++)
        survey->carriers[site->storages[i].carrier][t].storage_kw += survey->plan->storages[i].power_kw[t];
    for (int i = 0; i < site->network_count; i++)
        survey->peaks[i][t].level_kw = INFINITY;
}

static void survey_peak(struct survey *survey, const struct peak *peak)
{
    double billed_kw = fmax(plan_peak_kw(survey->plan, peak), peak->outlook.free_kw);
    struct held_peak held = {tiers_free_up_to(&peak->prices, billed_kw),
                             problem_charge(survey->problem, peak)->name};

    for (int i = 0; i < peak->interval_count; i++) {
        const struct metered_interval *interval = &peak->intervals[i];

        for (int t = interval->first_step; t < interval->first_step + interval->step_count; t++)
            if (held.level_kw < survey->peaks[peak->network][t].level_kw)
                survey->peaks[peak->network][t] = held;
    }
}

struct survey survey_create(struct arena *arena, const struct plan *plan, struct arena *scratch)
{
    const struct problem *problem = plan->problem;
    const struct site *site = problem->site;
    struct survey survey = {.plan = plan, .problem = problem, .site = site, .scratch = scratch};

    survey.carriers = ARENA_ARRAY(arena, struct carrier_totals *, site->carrier_count);
    for (int i = 0; i < site->carrier_count; i++)
        survey.carriers[i] = ARENA_ARRAY(arena, struct carrier_totals, problem->step_count);

    survey.peaks = ARENA_ARRAY(arena, struct held_peak *, site->network_count);
    for (int i = 0; i < site->network_count; i++)
        survey.peaks[i] = ARENA_ARRAY(arena, struct held_peak, problem->step_count);

    for (int t = 0; t < problem->step_count; t++)
        survey_step(&survey, t);
    for (int i = 0; i < problem->peak_count; i++)
        survey_peak(&survey, &problem->peaks[i]);
    return survey;
}

bool is_on(const struct survey *survey, int machine, int t)
{
    if (t < 0)
        return survey->problem->state.machines[machine].running;

    return survey->plan->machines[machine].on[t] != 0;
}

bool is_switched(const struct survey *survey, int machine, int t)
{
    /* A plan has a machine that rhems cannot control as off, but the dispatcher leaves it alone. */
    if (survey->problem->state.machines[machine].unavailable || site_unit_of(survey->site, machine)->passive)
        return false;

    return is_on(survey, machine, t) != is_on(survey, machine, t - 1);
}

int64_t switched_ms(const struct survey *survey, int machine, int t)
{
    for (int step = t; step >= 0; step--)
        if (is_on(survey, machine, step) != is_on(survey, machine, step - 1))
            return survey->problem->steps[step].start_ms;

    return survey->problem->steps[0].start_ms - survey->problem->state.machines[machine].for_ms;
}

bool is_commanded(const struct survey *survey, enum restriction_kind kind, int asset, int t)
{
    const struct plant_state *state = &survey->problem->state;

    for (int i = 0; i < state->restriction_count; i++) {
        const struct restriction *restriction = &state->restrictions[i];
        bool covers = step_overlap_hours(&survey->problem->steps[t], restriction->span) > 0;
        if (restriction->kind == kind && restriction->asset == asset && covers)
            return true;
    }
    return false;
}

static double storage_work_kw(const struct survey *survey, int storage, int t, enum storage_direction direction)
{
    double power_kw = survey->plan->storages[storage].power_kw[t];

    return direction == DISCHARGING ? power_kw : -power_kw;
}

int busiest_storage(const struct survey *survey, int carrier, int t, enum storage_direction direction)
{
    int busiest = NONE;
    double most_kw = NEGLIGIBLE_KW;

    for (int i = 0; i < survey->site->storage_count; i++) {
        double work_kw = storage_work_kw(survey, i, t, direction);
        if (survey->site->storages[i].carrier == carrier && work_kw >= most_kw) {
            busiest = i;
            most_kw = work_kw;
        }
    }
    return busiest;
}

int next_storage_step(const struct survey *survey, int storage, int t, enum storage_direction direction)
{
    for (int later = t + 1; later < survey->problem->step_count; later++)
        if (storage_work_kw(survey, storage, later, direction) >= NEGLIGIBLE_KW)
            return later;

    return NONE;
}

const char *renewable_name(const struct survey *survey, int carrier, int t)
{
    double named_kw = NAMED_RENEWABLE_SHARE * survey->carriers[carrier][t].renewable_kw;

    for (int i = 0; i < survey->site->renewable_count; i++)
        if (survey->site->renewables[i].carrier == carrier &&
            survey->problem->renewables[i].available_kw[t] >= named_kw)
            return survey->site->renewables[i].name;

    return "renewable power";
}

const char *power_words(const struct survey *survey, int carrier, double power_kw)
{
    struct shown_unit unit = carrier_power_unit(survey->site, carrier);

    return SAY(survey, "%s %s", coarse_digits(survey->scratch, unit, power_kw), unit.name);
}

const char *price_words(const struct survey *survey, int carrier, double price)
{
    return rough_price_text(survey->scratch, carrier_energy_unit(survey->site, carrier), survey->site->currency,
                            price);
}

const char *carrier_words(const struct survey *survey, int carrier)
{
    char *words = SAY(survey, "%s", survey->site->carriers[carrier].name);

    for (char *c = words; *c; c++)
        if (*c == '_')
            *c = ' ';
    return words;
}

const char *time_words(const struct survey *survey, int t, int64_t time_ms)
{
    struct time_text local = zone_text(survey->site->calendar.zone, time_ms);
    bool is_far = time_ms - survey->problem->steps[t].start_ms >= DAY_MS;

    return SAY(survey, "%s", is_far ? local.text : local.text + strlen("YYYY-MM-DD "));
}
