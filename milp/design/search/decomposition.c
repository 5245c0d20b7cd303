/* The hierarchical decomposition. The branch with the lowest bound is always the next, and gets the cheapest work
 * that could raise it, so nothing is spent on a design that the final bound makes needless. It runs in a process
 * of its own, whose end frees its memory. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/clock.h"
#include "milp/design/search/auxiliary.h"
#include "milp/design/search/branches.h"
#include "milp/design/search/families.h"

enum { FIRST_WORK = 30000, FAMILY_WORK = 60000, MAX_ROUNDS = 7, ROOT_PASSES = 30 };
enum { MIN_RUNNER_UP_PASSES = 15, MAX_RUNNERS_UP = 7, MAX_SHORTFALL_TRIES = 20 };

/* Of the gap: the periods agree with the master when they add less than this. */
#define AGREEMENT_SHARE 0.03
/* Of what would rule a branch out: a family's problems are solved again while they gain this much. */
#define WORTHWHILE_SHARE 0.3
#define FAIR_PART 0.1
/* Of the least surcharge so far: what another design may hope for. */
#define SURCHARGE_HOPE 0.8

/* Of the cost. */
#define DEFAULT_SURCHARGE 0.005
#define NEAR_SHARE 0.01
#define POOR_SHARE 0.05
#define FAMILY_REACH 0.15

struct decomposition {
    struct contest *contest;
    const struct model *design;
    int value_count;
    double *floors, *values, *constants, **slopes;
    struct families families;
    bool diving; /* for a first design */
    struct master *master;
    struct auxiliary *auxiliary;
    struct branches branches;
    double least_set_aside; /* the lowest bound of the branches that get no more work */
    double least_surcharge; /* that whole operation has added to a design's relaxed cost */
    int passes, schedulings, dead_ends;
};

static double tolerance(const struct decomposition *d, double cost)
{
    return AGREEMENT_SHARE * contest_gap(d->contest) * fmax(1, fabs(cost));
}

/* How much more would rule out a branch with this bound. Past the proof, the search is for runners-up. */
static double room_above(const struct decomposition *d, double bound)
{
    return d->contest->result.proven ? INFINITY : contest_target(d->contest) - bound;
}

static void set_aside(struct decomposition *d, struct branch_node *node)
{
    d->least_set_aside = fmin(d->least_set_aside, node->bound);
    box_release(&node->box);
}

static enum lp_status solve_master(struct decomposition *d, struct branch_node *node)
{
    enum lp_status status = master_solve(d->master, &node->box, node->cuts);
    if (status == LP_INFEASIBLE)
        node->bound = INFINITY;
    if (status != LP_OPTIMAL)
        return status;
    node->bound = fmax(node->bound, master_bound(d->master));
    memcpy(d->values, master_values(d->master), (size_t)d->value_count * sizeof *d->values);
    return status;
}

static struct proposal propose(struct decomposition *d, const struct branch_node *node)
{
    for (int p = 0; p < d->contest->catalogue->period_count; p++)
        d->constants[p] = master_line(d->master, p, d->slopes[p]);
    return (struct proposal){&node->box, d->values, d->constants, d->slopes, NULL};
}

static void schedule(struct decomposition *d, const struct branch_node *node, struct candidate *candidate)
{
    struct proposal proposal = propose(d, node);
    double cost = schedule_design(d->contest, &proposal, (int64_t)FIRST_WORK << node->schedule_doublings);
    d->least_surcharge = fmin(d->least_surcharge, SURCHARGE_HOPE * (cost - candidate->relaxed_cost));
    d->schedulings++;
    candidate->scheduled = true;
    d->diving = false;
    candidate->level =
        d->contest->result.proven && candidate->level < LEVEL_WORKER ? candidate->level : LEVEL_WORKER;
}

static bool is_promising(const struct decomposition *d, const struct candidate *candidate)
{
    const struct sizing_result *result = &d->contest->result;
    if (result->proven)
        return !branches_only_adds(&d->branches, candidate);
    double cost = result->ranked ? result->ranking[0].cost : INFINITY;
    return candidate->relaxed_cost + fmin(d->least_surcharge, POOR_SHARE * fabs(candidate->relaxed_cost)) < cost;
}

static bool has_free_sizes(const struct decomposition *d)
{
    for (int i = 0; i < d->design->column_count; i++)
        if (!column_is_integer(&d->design->columns[i]))
            return true;
    return false;
}

/* One more round for a branch that is down to one candidate. The worker gets four times the work each round, and so
 * do the others while they close a fair part of the gap, or are all there is to do. */
static void examine(struct decomposition *d, struct branch_node *node, struct candidate *candidate)
{
    const struct catalogue *catalogue = d->contest->catalogue;
    struct proposal proposal = propose(d, node);
    double cost = master_bound(d->master), target = contest_target(d->contest), room = target - node->bound;
    bool coupled = has_free_sizes(d);
    candidate->level = candidate->level > LEVEL_LOCAL ? candidate->level : LEVEL_LOCAL;
    double gain = auxiliary_local(d->auxiliary, &proposal, target - cost + tolerance(d, cost),
                                  (int64_t)FIRST_WORK << node->local_doublings, &node->cuts);
    if (isinf(gain))
        node->bound = INFINITY;
    else if (solve_master(d, node) == LP_OPTIMAL && node->bound < target)
        schedule(d, node, candidate);
    node->local_doublings += !coupled || gain > FAIR_PART * room ? 2 : 1;
    node->schedule_doublings += !coupled || target - contest_target(d->contest) > FAIR_PART * room ? 2 : 1;
    if (node->bound < contest_target(d->contest) && node->rounds >= (coupled ? 1 : 3))
        node->bound = fmax(node->bound,
                           solve_worker(d->contest, &proposal,
                                        ((int64_t)FIRST_WORK << 2 * node->rounds) * catalogue->period_count / 2));
    if (++node->rounds < (catalogue->seeks_shortfall ? 1 : MAX_ROUNDS) && isfinite(node->bound))
        branches_add(&d->branches, *node);
    else
        set_aside(d, node);
}

/* True if the family of the candidate's `size` dearest units was found to cost enough more to matter. */
static bool raise_family(struct decomposition *d, const struct branch_node *node, struct candidate *candidate,
                         int size)
{
    const struct catalogue *catalogue = d->contest->catalogue;
    double cost = master_bound(d->master), room = room_above(d, cost);
    double worthwhile =
        WORTHWHILE_SHARE * fmin(room, fmax(contest_gap(d->contest), DEFAULT_SURCHARGE) * fabs(cost));
    struct family_record *record = families_find(&d->families, catalogue, d->values, size);
    if (node->cuts || d->diving || d->contest->result.proven || room <= 0 || !record || record->gain < worthwhile)
        return false;
    struct box box = box_of(d->design);
    struct proposal proposal = propose(d, node);
    proposal.box = &box;
    proposal.family = &record->family;
    for (int i = 0; i < size; i++)
        box.low[catalogue->periods[0].links.machine[record->family.machines[i]]] = 1;
    box_propagate(&box, d->design, &d->branches.index);
    record->gain = auxiliary_family(d->auxiliary, d->master, &proposal, FAMILY_REACH * fmax(1, fabs(cost)),
                                    (int64_t)FAMILY_WORK * (1 + record->tries++));
    box_release(&box);
    candidate->level = candidate->level > LEVEL_FAMILY ? candidate->level : LEVEL_FAMILY;
    return record->gain >= worthwhile;
}

/* The master's solution is whole, and its cost is what the relaxed periods say. */
static void weigh(struct decomposition *d, struct branch_node *node, struct candidate *candidate)
{
    if (d->diving) {
        schedule(d, node, candidate);
        branches_add(&d->branches, *node);
        return;
    }
    for (int size = 1; size <= FAMILY_MAX_UNITS; size++) {
        if (raise_family(d, node, candidate, size)) {
            branches_add(&d->branches, *node);
            return;
        }
        if (!candidate->scheduled && is_promising(d, candidate))
            schedule(d, node, candidate);
    }
    int column = branches_undecided(&d->branches, &node->box, d->values);
    if (column != NO_COLUMN)
        branches_split(&d->branches, node, column, 0.5);
    else if (node->bound < contest_target(d->contest))
        examine(d, node, candidate);
    else
        set_aside(d, node);
}

/* The first design of a family to come near its relaxed cost is tried at once: the family may fall before the
 * master has searched it, or give a better design to show. */
static void meet_family(struct decomposition *d, const struct branch_node *node, struct candidate *candidate,
                        double relaxed_cost)
{
    struct family_record *record = families_find(&d->families, d->contest->catalogue, d->values, 1);
    if (!record || record->tries || candidate->scheduled || d->contest->result.proven)
        return;
    raise_family(d, node, candidate, 1);
    if (record->tries)
        relaxed_cost += record->gain;
    if (relaxed_cost + NEAR_SHARE * fabs(relaxed_cost) < contest_target(d->contest))
        schedule(d, node, candidate);
}

/* True if the periods had something to add, so that the master must be solved again. */
static bool consult_periods(struct decomposition *d, const struct branch_node *node, struct candidate *candidate)
{
    double cost = master_bound(d->master);
    if (!node->cuts && !memcmp(candidate->values, d->values, (size_t)d->design->column_count * sizeof *d->values) &&
        !isnan(candidate->relaxed_cost))
        return false;
    d->passes++;
    double enough = fmax(room_above(d, cost), 2 * tolerance(d, cost));
    double gain = auxiliary_relaxed(d->auxiliary, d->master, d->values, enough);
    if (gain > tolerance(d, cost)) {
        if (gain < enough && gain < NEAR_SHARE * fabs(cost))
            meet_family(d, node, candidate, cost + gain);
        return true;
    }
    if (!node->cuts) {
        candidate->relaxed_cost = cost;
        memcpy(candidate->values, d->values, (size_t)d->value_count * sizeof *d->values);
    }
    return false;
}

/* Without a solution to go by, any split is better than none. */
static void split_blindly(struct decomposition *d, struct branch_node *node)
{
    int column = branches_undecided(&d->branches, &node->box, d->values);
    if (column != NO_COLUMN)
        branches_split(&d->branches, node, column, 0.5);
    else
        set_aside(d, node);
}

static void visit(struct decomposition *d, struct branch_node *node)
{
    double next_bound = branches_least_bound(&d->branches);
    enum lp_status status;
    while ((status = solve_master(d, node)) == LP_OPTIMAL) {
        if ((!d->diving && node->bound > next_bound + tolerance(d, node->bound)) || contest_over(d->contest)) {
            branches_add(&d->branches, *node);
            return;
        }
        int column = branches_fractional(&d->branches, d->values);
        if (column != NO_COLUMN) {
            branches_split(&d->branches, node, column, d->values[column]);
            return;
        }
        struct candidate *candidate = branches_candidate(&d->branches, d->values, d->value_count);
        if (!consult_periods(d, node, candidate)) {
            weigh(d, node, candidate);
            return;
        }
    }
    d->dead_ends += status == LP_INFEASIBLE;
    (status == LP_INFEASIBLE ? set_aside : split_blindly)(d, node);
}

/* Fractions of machines teach the master quickly what each model is good for. */
static void explore_root(struct decomposition *d, struct branch_node *root)
{
    for (int pass = 0; pass < ROOT_PASSES && solve_master(d, root) == LP_OPTIMAL; pass++) {
        contest_raise_bound(d->contest, root->bound);
        contest_report(d->contest, false);
        if (auxiliary_relaxed(d->auxiliary, d->master, d->values, INFINITY) < 100 * tolerance(d, root->bound))
            break;
    }
}

static void count_levels(const struct decomposition *d)
{
    int *settled = d->contest->result.settled;
    double floors = 0;
    memset(settled, 0, sizeof d->contest->result.settled);
    for (int p = 0; p < d->contest->catalogue->period_count; p++)
        floors += d->floors[p];
    settled[LEVEL_MASTER] = d->dead_ends;
    for (const struct branch_node *node = d->branches.open; node < d->branches.open + d->branches.open_count;
         node++) {
        double least = floors;
        for (int i = 0; i < d->design->column_count; i++)
            least +=
                d->design->columns[i].cost * (d->design->columns[i].cost > 0 ? node->box.low : node->box.high)[i];
        if (!node->rounds && node->bound >= contest_target(d->contest))
            settled[least >= contest_target(d->contest) ? LEVEL_GLOBAL : LEVEL_MASTER]++;
    }
    for (int i = 0; i < d->branches.candidate_count; i++)
        settled[d->branches.candidates[i].level]++;
}

static void take_step(struct decomposition *d)
{
    struct branch_node node = branches_take(&d->branches, d->diving);
    visit(d, &node);
    contest_raise_bound(d->contest, fmin(d->least_set_aside, branches_least_bound(&d->branches)));
    contest_report(d->contest, false);
}

/* Until the list is full, and no open branch is likely to beat the best. */
static bool wants_runners_up(const struct decomposition *d)
{
    const struct sizing_result *result = &d->contest->result;
    return result->proven && result->ranked && !d->contest->catalogue->seeks_shortfall &&
           (result->ranked < SIZING_RANKED ||
            branches_least_bound(&d->branches) + d->least_surcharge < result->ranking[0].cost);
}

static void search(struct decomposition *d)
{
    struct contest *contest = d->contest;
    while (
        d->branches.open_count && !contest_over(contest) &&
        branches_least_bound(&d->branches) < contest_target(contest) &&
        !(contest->catalogue->seeks_shortfall && contest->result.ranked && d->schedulings >= MAX_SHORTFALL_TRIES))
        take_step(d);
    count_levels(d);
    contest_report(contest, true);
    int last_pass = d->passes + d->passes / 4 + MIN_RUNNER_UP_PASSES,
        last_scheduling = d->schedulings + MAX_RUNNERS_UP;
    /* The whole year matters more than the runners-up, and needs the time too. */
    int64_t until_us = clock_monotonic_us() + (contest->settings->deadline_us - clock_monotonic_us()) / 3;
    while (d->branches.open_count && clock_monotonic_us() < until_us && d->passes < last_pass &&
           d->schedulings < last_scheduling && wants_runners_up(d))
        take_step(d);
}

void decompose(struct contest *contest)
{
    const struct catalogue *catalogue = contest->catalogue;
    const struct model *design = &catalogue->design;
    int periods = catalogue->period_count;
    struct decomposition *d = NEW(struct decomposition);
    *d = (struct decomposition){.contest = contest,
                                .design = design,
                                .value_count = design->column_count + periods,
                                .floors = NEW_ARRAY(double, periods),
                                .values = NEW_ARRAY(double, design->column_count + periods),
                                .constants = NEW_ARRAY(double, periods),
                                .diving = true,
                                .slopes = NEW_ARRAY(double *, periods),
                                .branches = {.design = design, .index = model_index_columns(design)},
                                .least_set_aside = INFINITY,
                                .least_surcharge = INFINITY};
    d->auxiliary = auxiliary_create(contest, d->floors);
    struct branch_node root = {.box = box_of(design), .bound = -INFINITY};
    bool possible = box_propagate(&root.box, design, &d->branches.index);
    for (int p = 0; p < periods; p++) {
        d->slopes[p] = NEW_ARRAY(double, design->column_count);
        possible &= d->floors[p] < INFINITY;
    }
    if (!possible) {
        contest->result.settled[LEVEL_GLOBAL] = 1;
        contest_raise_bound(contest, INFINITY);
        return;
    }
    d->master = master_create(design, d->floors, periods);
    explore_root(d, &root);
    branches_add(&d->branches, root);
    contest_raise_bound(contest, root.bound);
    search(d);
}
