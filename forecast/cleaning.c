#include "forecast/cleaning.h"

#include <math.h>
#include <stdlib.h>

#include "common/number.h"

enum { BINS_AN_HOUR = 4, SAMPLES = 1500, FROZEN_BINS = 3 * BINS_AN_HOUR + 1, SPIKE_BINS = 2 * BINS_AN_HOUR };
enum { MAX_DROPOUT_BINS = 14 * 96, MAX_OPEN_DROPOUT_BINS = 6 * BINS_AN_HOUR };
/* Anything that takes more of the time than this is the quantity's own way. */
#define RARE_STILLNESS 0.3
#define RARE_ZERO 0.03
#define SPIKE_JUMPS 5

/* Bins in a row with the very same value. */
static int run_end(const struct history *history, int from)
{
    int end = from + 1;
    while (end < history->count && history->means_kw[end] == history->means_kw[from])
        end++;
    return end;
}

static void forget(struct history *history, int from, int end)
{
    for (int i = from; i < end; i++)
        history->means_kw[i] = NAN;
}

static void forget_still_runs(struct history *history)
{
    int zeros = 0, others = 0, still = 0;
    for (int from = 0, end; from < history->count; from = end) {
        end = run_end(history, from);
        if (!isnan(history->means_kw[from]))
            *(history->means_kw[from] == 0 ? &zeros : &others) += end - from;
        still += history->means_kw[from] != 0 && end - from >= FROZEN_BINS ? end - from : 0;
    }
    for (int from = 0, end; from < history->count; from = end) {
        end = run_end(history, from);
        int longest = end < history->count ? MAX_DROPOUT_BINS : MAX_OPEN_DROPOUT_BINS;
        if (history->means_kw[from] == 0 ? zeros < RARE_ZERO * others && end - from <= longest
                                         : still < RARE_STILLNESS * others && end - from >= FROZEN_BINS)
            forget(history, from, end);
    }
}

struct habits {
    double low_kw, high_kw, jump_kw; /* seldom passed; the jump is within an hour */
};

static bool learn_habits(const struct history *history, struct habits *habits)
{
    double levels[SAMPLES], jumps[SAMPLES];
    int count = 0, active = 0, seen = 0;
    for (int i = 0; i < history->count; i++)
        active += fabsf(history->means_kw[i]) > 0;
    int stride = (active / SAMPLES + 1) | 1;
    for (int i = BINS_AN_HOUR; i < history->count && count < SAMPLES; i++) {
        double jump_kw = fabsf(history->means_kw[i] - history->means_kw[i - BINS_AN_HOUR]);
        if (fabsf(history->means_kw[i]) > 0 && seen++ % stride == 0 && !isnan(jump_kw)) {
            levels[count] = history->means_kw[i];
            jumps[count++] = jump_kw;
        }
    }
    if (count < 96)
        return false;
    qsort(levels, (size_t)count, sizeof(double), number_compare);
    qsort(jumps, (size_t)count, sizeof(double), number_compare);
    int rare = (int)max_i64(count / 50, 2 * SPIKE_BINS / stride);
    *habits = (struct habits){levels[rare], levels[count - 1 - rare], jumps[count - 1 - rare]};
    return true;
}

/* A departure from `before` that is over within two hours, or began in the history's last hour. */
static int spike_end(const struct history *history, int from, double before_kw, double least_kw)
{
    for (int end = from; end <= from + SPIKE_BINS; end++)
        if (end == history->count)
            return end - from <= BINS_AN_HOUR ? end : from;
        else if (!(fabs(history->means_kw[end] - before_kw) > least_kw))
            return end;
    return from;
}

static void forget_spikes(struct history *history)
{
    struct habits habits;
    if (!learn_habits(history, &habits))
        return;
    double least_kw =
        fmax(SPIKE_JUMPS * habits.jump_kw, 0.3 * fmax(habits.high_kw - habits.low_kw, 0.5 * fabs(habits.high_kw)));
    double absurd_kw = 20 * fmax(fabs(habits.high_kw), fabs(habits.low_kw)), before_kw = NAN;
    for (int i = 0; i < history->count; i++) {
        forget(history, i,
               fabsf(history->means_kw[i]) > absurd_kw ? i + 1 : spike_end(history, i, before_kw, least_kw));
        before_kw = isnan(history->means_kw[i]) ? before_kw : history->means_kw[i];
    }
}

void history_clean(struct history *history)
{
    forget_still_runs(history);
    forget_spikes(history);
}
