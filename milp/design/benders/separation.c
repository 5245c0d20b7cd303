#include "milp/design/benders/separation.h"

#include <math.h>
#include <stdlib.h>

#include "common/number.h"
#include "common/thread.h"
#include "milp/design/subproblems/period_lp.h"
#include "milp/design/subproblems/period_milp.h"

/* One period's place in a queue, and its result in the last round. */
struct queue_entry {
    int period;
    double score; /* the sum of its shares in the gains of the rounds that pruned */
    struct cut *cut;
    double gain;
};

struct separator {
    const struct sizing_run *run;
    int period_count;
    struct period_lp **period_lps;
    struct queue_entry *lp_queue, *milp_queue; /* each sorted by falling score */
};

struct separation_round {
    struct separator *separator;
    struct queue_entry *queue;
    const double *values;            /* the master's solution */
    const struct proposal *proposal; /* NULL if the periods are solved as LPs */
    int64_t work;
    double missing_gain; /* what is still needed to prune */
    int solved;          /* the entries before this one are done */
};

/* The context of create_period_lp(). */
struct lp_setup {
    struct separator *separator;
    double cost_scale;
    double *min_costs;
};

/* How much the objective can vary within the columns' finite bounds. */
static double objective_range(const struct model *model)
{
    double range = 0;

    for (int i = 0; i < model->column_count; i++) {
        const struct column *column = &model->columns[i];

        if (isfinite(column->high))
            range += fabs(column->cost) * (column->high - column->low);
    }
    return range;
}

static void create_period_lp(void *context, int period)
{
    const struct lp_setup *setup = context;
    const struct sizing_run *run = setup->separator->run;
    struct period_lp *subproblem =
        period_lp_create(run->models, period, setup->cost_scale, run->settings->deadline_us);

    setup->separator->period_lps[period] = subproblem;
    setup->min_costs[period] = period_lp_min_cost(subproblem);
}

struct separator *separator_create(const struct sizing_run *run, double *min_costs)
{
    const struct study_models *models = run->models;
    int count = models->period_count;
    struct separator *separator = NEW(struct separator);
    *separator = (struct separator){.run = run,
                                    .period_count = count,
                                    .period_lps = NEW_ARRAY(struct period_lp *, count),
                                    .lp_queue = NEW_ARRAY(struct queue_entry, count),
                                    .milp_queue = NEW_ARRAY(struct queue_entry, count)};

    double cost_scale = 1 + objective_range(&models->design);
    for (int p = 0; p < count; p++) {
        cost_scale += objective_range(&models->periods[p].model);
        separator->lp_queue[p].period = p;
        separator->milp_queue[p].period = p;
    }

    struct lp_setup setup = {.separator = separator, .cost_scale = cost_scale, .min_costs = min_costs};
    threads_parallel_for(run->settings->threads, count, create_period_lp, &setup);
    return separator;
}

static double gain_of(const struct cut *cut, const double *values, int design_columns)
{
    if (!cut)
        return 0;
    if (cut->kind == FEASIBILITY_CUT)
        return INFINITY;

    double master_cost = values[design_columns + cut->period];
    return fmax(0, cut_value(cut, values) - master_cost);
}

/* This runs in several threads at once, for the entries of one batch. */
static void solve_entry(void *context, int index_in_batch)
{
    const struct separation_round *round = context;
    const struct sizing_run *run = round->separator->run;
    struct queue_entry *entry = &round->queue[round->solved + index_in_batch];

    if (round->proposal)
        entry->cut = period_milp_cut(run, round->proposal, entry->period, round->missing_gain, round->work);
    else
        entry->cut = period_lp_cut(round->separator->period_lps[entry->period], round->values);
    entry->gain = gain_of(entry->cut, round->values, run->models->design.column_count);
}

static double share_of_gain(double gain, double total_gain)
{
    if (isinf(total_gain))
        return isinf(gain) ? 1 : 0;
    return gain / total_gain;
}

/* Credits each solved entry with its share of the gain, and sorts the queue again by insertion. */
static void reorder_queue(struct queue_entry *queue, int solved, double total_gain)
{
    for (int i = 0; i < solved; i++) {
        struct queue_entry entry = queue[i];
        entry.score += share_of_gain(entry.gain, total_gain);

        int place = i;
        while (place > 0 && queue[place - 1].score < entry.score) {
            queue[place] = queue[place - 1];
            place--;
        }
        queue[place] = entry;
    }
}

/* Threads wait for each other between batches, so the batches double in size. A small remainder joins the last. */
static int next_batch_size(int solved, int remaining, int threads)
{
    int size = (int)max_i64(solved, threads);

    return remaining < size + threads ? remaining : size;
}

/* Leaves the cuts in the queue's entries, and returns the total gain. */
static double run_round(struct separation_round *round)
{
    const struct sizing_run *run = round->separator->run;
    int count = round->separator->period_count;
    int threads = run->settings->threads;
    double total_gain = 0;

    for (int i = 0; i < count; i++)
        round->queue[i].cut = NULL;

    while (round->solved < count && round->missing_gain > 0 && isfinite(total_gain) && !sizing_run_timed_out(run)) {
        int batch_size = next_batch_size(round->solved, count - round->solved, threads);
        threads_parallel_for(threads, batch_size, solve_entry, round);

        for (int i = round->solved; i < round->solved + batch_size; i++) {
            total_gain += round->queue[i].gain;
            if (isfinite(round->missing_gain))
                round->missing_gain -= round->queue[i].gain;
        }
        round->solved += batch_size;
    }

    bool pruned = round->missing_gain <= 0 || isinf(total_gain);
    if (pruned && total_gain > 0)
        reorder_queue(round->queue, round->solved, total_gain);
    return total_gain;
}

static double run_round_for_master(struct separation_round *round, struct master *master)
{
    double total_gain = run_round(round);

    for (int i = 0; i < round->separator->period_count; i++) {
        struct queue_entry *entry = &round->queue[i];

        if (entry->cut && entry->gain > 0)
            master_add_cut(master, entry->cut);
        else
            free(entry->cut);
    }
    return total_gain;
}

static struct separation_round milp_round(struct separator *separator, const struct proposal *proposal,
                                          double sufficient_gain, int64_t work)
{
    return (struct separation_round){.separator = separator,
                                     .queue = separator->milp_queue,
                                     .values = proposal->values,
                                     .proposal = proposal,
                                     .work = work,
                                     .missing_gain = sufficient_gain};
}

double separate_lp_cuts(struct separator *separator, struct master *master, const double *values,
                        double sufficient_gain)
{
    struct separation_round round = {
        .separator = separator, .queue = separator->lp_queue, .values = values, .missing_gain = sufficient_gain};

    return run_round_for_master(&round, master);
}

double separate_family_cuts(struct separator *separator, struct master *master, const struct proposal *proposal,
                            double sufficient_gain, int64_t work)
{
    struct separation_round round = milp_round(separator, proposal, sufficient_gain, work);

    return run_round_for_master(&round, master);
}

double separate_local_cuts(struct separator *separator, const struct proposal *proposal, double sufficient_gain,
                           int64_t work, struct cut **local_cuts)
{
    struct separation_round round = milp_round(separator, proposal, sufficient_gain, work);
    double total_gain = run_round(&round);

    for (int i = 0; i < separator->period_count; i++) {
        struct queue_entry *entry = &round.queue[i];

        /* An infinite cut is not kept, because the caller prunes the branch. */
        if (entry->cut && entry->gain > 0 && isfinite(entry->gain)) {
            entry->cut->next = *local_cuts;
            *local_cuts = entry->cut;
        } else {
            free(entry->cut);
        }
    }
    return total_gain;
}
