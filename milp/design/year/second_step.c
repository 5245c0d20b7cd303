#include "milp/design/year/second_step.h"

#include <math.h>
#include <pthread.h>
#include <string.h>

#include "common/clock.h"
#include "common/thread.h"
#include "milp/design/year/steering.h"
#include "milp/planner.h"
#include "milp/sequel.h"

/* The year is run in stretches that each begin from the site file's state, so that they can run at once. */
enum { STRETCHES = 4, WORK_PER_STEP = 300, CAREFUL_WORK_PER_STEP = 25000, PATIENCE_PER_STEP = 2000 };

/* The highest import in one billing period of one demand charge. */
struct billed_peak {
    int network, charge;
    struct span billing;
    double kw;
};

struct running {
    const struct timetable *timetable;
    const struct site *built;
    const struct sizing_settings *settings;
    struct steering steering;
    pthread_mutex_t lock; /* over the rest */
    struct whole_year year;
    struct billed_peak *peaks;
    int peak_count;
};

static void note_peak(struct running *running, const struct plan *plan, const struct peak *peak)
{
    struct peak drawn = *peak;
    drawn.so_far_kw = 0;
    struct billed_peak *known = running->peaks;
    while (known < running->peaks + running->peak_count &&
           (known->network != peak->network || known->charge != peak->charge ||
            known->billing.from_ms != peak->billing.from_ms))
        known++;
    if (known == running->peaks + running->peak_count) {
        known = ARENA_APPEND(&running->year.arena, running->peaks, running->peak_count);
        *known = (struct billed_peak){peak->network, peak->charge, peak->billing, 0};
    }
    known->kw = fmax(known->kw, plan_peak_kw(plan, &drawn));
}

static void take_plan(struct running *running, const struct plan *plan)
{
    const struct timetable *timetable = running->timetable;
    const struct problem *problem = plan->problem;
    struct whole_year *year = &running->year;
    annual_add_plan(&year->annual, plan, timetable_year_factor(timetable));
    year->concessions +=
        (plan->header.conceded & ~(1U << RULE_QUOTA | 1U << RULE_CO2_CAP)) && plan->concession_count;
    for (int i = 0; i < problem->peak_count; i++)
        note_peak(running, plan, &problem->peaks[i]);
    for (int t = 0; t < problem->step_count; t++) {
        int block = timetable_block_at(timetable, problem->steps[t].start_ms);
        for (int i = 0; i < problem->site->load_count; i++)
            year->unserved_kwh[problem->site->loads[i].carrier][block] +=
                plan->unserved_kw[i][t] * problem->steps[t].hours;
    }
}

static struct plan *plan_piece(const struct problem *problem, const struct sizing_settings *settings,
                               int64_t work_per_step, struct solver_failure *failure)
{
    struct planner_settings planning = {.time_limit_ms = (settings->deadline_us - clock_monotonic_us()) / 1000,
                                        .work_limit = work_per_step * problem->step_count,
                                        .patience = PATIENCE_PER_STEP * problem->step_count,
                                        .stop_gap = 0.005,
                                        .cancel = settings->cancel};
    return planner_solve(problem, &planning, failure);
}

/* A hasty plan can leave load unserved that the plant could serve. */
static bool may_shed_needlessly(const struct plan *plan)
{
    double shedding = 0;
    for (int i = 0; i < plan->cost_count; i++)
        shedding += plan->costs[i].kind == COST_UNSERVED ? plan->costs[i].amount : 0;
    return shedding > 0 && plan->cost - plan_bound(plan) > shedding / 10;
}

/* Returns where the piece ends. */
static int64_t run_piece(struct running *running, struct plant_state *state, struct credit *credit,
                         struct span left)
{
    const struct sizing_settings *settings = running->settings;
    struct diagnostics errors = {0};
    struct solver_failure failure = {"the data does not cover it"};
    struct span day = period_around(&running->built->calendar, (struct period){PERIOD_DAY, 1}, left.from_ms);
    struct problem *problem = piece_create(running->built, state, day, PIECE_MAX_STEPS, &errors);
    if (problem)
        steer_problem(&running->steering, credit, problem);
    struct plan *plan = problem ? plan_piece(problem, settings, WORK_PER_STEP, &failure) : NULL;
    if (plan && may_shed_needlessly(plan)) {
        plan_destroy(plan);
        plan = plan_piece(problem, settings, CAREFUL_WORK_PER_STEP, &failure);
    }
    pthread_mutex_lock(&running->lock);
    if (plan)
        take_plan(running, plan);
    else if (settings->cancel && *settings->cancel)
        snprintf(running->year.problem, sizeof running->year.problem, "it was interrupted");
    else if (clock_monotonic_us() + 1000 >= settings->deadline_us)
        snprintf(running->year.problem, sizeof running->year.problem, "the time limit came first");
    else
        snprintf(running->year.problem, sizeof running->year.problem, "there is no plan from %s: %s",
                 zone_text(running->built->calendar.zone, left.from_ms).text, failure.reason);
    int64_t end_ms = !plan || *running->year.problem ? left.to_ms : day.to_ms;
    pthread_mutex_unlock(&running->lock);
    if (plan) {
        plan_carry(plan, state, NULL);
        steering_debit(&running->steering, plan, credit);
    }
    plan_destroy(plan);
    problem_destroy(problem);
    diagnostics_release(&errors);
    return end_ms;
}

static void run_stretch(void *context, int stretch)
{
    struct running *running = context;
    const struct timetable *timetable = running->timetable;
    int first = stretch * timetable->block_count / STRETCHES,
        end = (stretch + 1) * timetable->block_count / STRETCHES;
    if (first == end)
        return;
    struct arena arena = {0};
    struct credit credit = {0};
    struct plant_state state = plant_state_initial(&arena, running->built);
    for (struct span left = {timetable->blocks[first].span.from_ms, timetable->blocks[end - 1].span.to_ms};
         left.from_ms < left.to_ms;)
        left.from_ms = run_piece(running, &state, &credit, left);
    arena_release(&arena);
}

static double demand_charges(const struct running *running)
{
    const struct timetable *timetable = running->timetable;
    double cost = 0;
    for (int i = 0; i < running->peak_count; i++) {
        const struct billed_peak *peak = &running->peaks[i];
        const struct network *network = &timetable->site->networks[running->steering.in_study[peak->network]];
        /* The one more that steers is charged as a connection. */
        if (peak->charge >= network->charge_count)
            continue;
        const struct demand_charge *charge = &network->charges[peak->charge];
        double known_hours = span_overlap_hours(peak->billing, timetable->year);
        if (charge->billing.kind == PERIOD_ENDLESS)
            cost += charge->price_per_kw * fmax(0, peak->kw - charge->peak_so_far_kw);
        else
            cost += charge->price_per_kw * peak->kw * timetable_year_factor(timetable) * known_hours /
                    span_overlap_hours(peak->billing, peak->billing);
    }
    return cost;
}

/* Leaves what was really paid, as the study counts it. */
static void close_books(struct running *running)
{
    const struct appraisal *chosen = running->steering.chosen;
    struct annual *annual = &running->year.annual;
    const struct annual as_run = *annual;
    memcpy(annual->ownership, chosen->annual.ownership, sizeof annual->ownership);
    memset(annual->peak_kw, 0, sizeof annual->peak_kw);
    memset(annual->import_kwh, 0, sizeof annual->import_kwh);
    for (int i = 0; i < running->built->network_count; i++) {
        annual->peak_kw[running->steering.in_study[i]] = as_run.peak_kw[i];
        annual->import_kwh[running->steering.in_study[i]] = as_run.import_kwh[i];
    }
    annual->operation[COST_STORED_ENERGY] = annual->operation[COST_UNSERVED] = 0;
    annual->operation[COST_DEMAND_CHARGE] = demand_charges(running);
    annual_charge_connections(annual, running->timetable->site);
}

struct whole_year run_whole_year(const struct timetable *timetable, struct site *built,
                                 const struct appraisal *chosen, const struct sizing_settings *settings)
{
    struct running running = {timetable, built, settings, .lock = PTHREAD_MUTEX_INITIALIZER};
    struct whole_year *year = &running.year;
    year->unserved_kwh = ARENA_ARRAY(&year->arena, double *, built->carrier_count);
    for (int i = 0; i < built->carrier_count; i++)
        year->unserved_kwh[i] = ARENA_ARRAY(&year->arena, double, timetable->block_count);
    running.steering = steering_create(&year->arena, timetable, built, chosen);
    threads_share(settings->threads, STRETCHES, run_stretch, &running);
    close_books(&running);
    return *year;
}
