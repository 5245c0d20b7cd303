#include "milp/design/search/auxiliary.h"

#include <math.h>
#include <stdlib.h>

#include "common/thread.h"
#include "milp/design/search/relaxation.h"

struct turn {
    int period;
    double credit; /* for its share in ruling designs out */
    struct cut *cut;
    double gain;
};

struct auxiliary {
    const struct contest *contest;
    int period_count;
    double money, *floors;
    struct relaxation **relaxations;
    struct turn *relaxed_queue, *local_queue;
};

/* One pass through a queue. */
struct pass {
    struct auxiliary *auxiliary;
    struct turn *batch;
    const double *values;
    const struct proposal *proposal; /* NULL: relaxed */
    double enough;
    int64_t work;
};

static double cost_range(const struct model *model)
{
    double range = 0;
    for (const struct column *column = model->columns; column < model->columns + model->column_count; column++)
        range += isfinite(column->high) ? fabs(column->cost) * (column->high - column->low) : 0;
    return range;
}

static void solve_global(void *context, int period)
{
    struct auxiliary *auxiliary = context;
    const struct contest *contest = auxiliary->contest;
    auxiliary->relaxations[period] =
        relaxation_create(contest->catalogue, period, auxiliary->money, contest->settings->deadline_us);
    auxiliary->floors[period] = relaxation_floor(auxiliary->relaxations[period]);
}

struct auxiliary *auxiliary_create(const struct contest *contest, double *floors)
{
    const struct catalogue *catalogue = contest->catalogue;
    int count = catalogue->period_count;
    struct auxiliary *auxiliary = NEW(struct auxiliary);
    *auxiliary = (struct auxiliary){contest,
                                    count,
                                    1 + cost_range(&catalogue->design),
                                    floors,
                                    NEW_ARRAY(struct relaxation *, count),
                                    NEW_ARRAY(struct turn, count),
                                    NEW_ARRAY(struct turn, count)};
    for (int p = 0; p < count; p++) {
        auxiliary->money += cost_range(&catalogue->periods[p].model);
        auxiliary->relaxed_queue[p].period = auxiliary->local_queue[p].period = p;
    }
    threads_share(contest->settings->threads, count, solve_global, auxiliary);
    return auxiliary;
}

static void take_turn(void *context, int index)
{
    const struct pass *pass = context;
    const struct contest *contest = pass->auxiliary->contest;
    struct turn *turn = &pass->batch[index];
    turn->cut = pass->proposal ? solve_local(contest, pass->proposal, turn->period, pass->enough, pass->work)
                               : relaxation_cut(pass->auxiliary->relaxations[turn->period], pass->values);
    turn->gain = 0;
    if (turn->cut && !turn->cut->on_cost)
        turn->gain = INFINITY;
    else if (turn->cut)
        turn->gain = fmax(0, cut_value(turn->cut, pass->values) -
                                 pass->values[contest->catalogue->design.column_count + turn->period]);
}

static void promote(struct turn *queue, int solved, double gain)
{
    for (int i = 0; i < solved; i++) {
        struct turn turn = queue[i];
        turn.credit += isinf(gain) ? isinf(turn.gain) != 0 : turn.gain / gain;
        int place = i;
        for (; place > 0 && queue[place - 1].credit < turn.credit; place--)
            queue[place] = queue[place - 1];
        queue[place] = turn;
    }
}

/* Leaves the cuts in the queue's turns. */
static double run_pass(struct pass *pass, struct turn *queue)
{
    const struct contest *contest = pass->auxiliary->contest;
    int count = pass->auxiliary->period_count, threads = contest->settings->threads, solved = 0;
    double gain = 0;
    for (int i = 0; i < count; i++)
        queue[i].cut = NULL;
    while (solved < count && pass->enough > 0 && isfinite(gain) && !contest_over(contest)) {
        /* Batches grow, as threads wait for each other only between them. */
        int size = solved > threads ? solved : threads;
        size = count - solved < size + threads ? count - solved : size;
        pass->batch = queue + solved;
        threads_share(threads, size, take_turn, pass);
        for (int end = solved + size; solved < end; solved++) {
            gain += queue[solved].gain;
            pass->enough -= isfinite(pass->enough) ? queue[solved].gain : 0;
        }
    }
    if (gain > 0 && (pass->enough <= 0 || isinf(gain)))
        promote(queue, solved, gain);
    return gain;
}

static double teach_master(struct pass *pass, struct turn *queue, struct master *master)
{
    double gain = run_pass(pass, queue);
    for (struct turn *turn = queue; turn < queue + pass->auxiliary->period_count; turn++)
        if (turn->cut && turn->gain > 0)
            master_add_cut(master, turn->cut);
        else
            free(turn->cut);
    return gain;
}

double auxiliary_relaxed(struct auxiliary *auxiliary, struct master *master, const double *values, double enough)
{
    return teach_master(&(struct pass){auxiliary, .values = values, .enough = enough}, auxiliary->relaxed_queue,
                        master);
}

double auxiliary_family(struct auxiliary *auxiliary, struct master *master, const struct proposal *proposal,
                        double enough, int64_t work)
{
    return teach_master(&(struct pass){auxiliary, NULL, proposal->values, proposal, enough, work},
                        auxiliary->local_queue, master);
}

double auxiliary_local(struct auxiliary *auxiliary, const struct proposal *proposal, double enough, int64_t work,
                       struct cut **cuts)
{
    struct turn *queue = auxiliary->local_queue;
    double gain = run_pass(&(struct pass){auxiliary, NULL, proposal->values, proposal, enough, work}, queue);
    for (struct turn *turn = queue; turn < queue + auxiliary->period_count; turn++)
        if (turn->cut && turn->gain > 0 && isfinite(turn->gain)) {
            turn->cut->next = *cuts;
            *cuts = turn->cut;
        } else {
            free(turn->cut);
        }
    return gain;
}
