#include "forecast/cleaning.h"

#include <math.h>
#include <stdlib.h>

#include "common/number.h"

enum {
    /* A real load does not keep exactly the same value for more than three hours. */
    MIN_FROZEN_BINS = 3 * HISTORY_BINS_PER_HOUR + 1,
    /* A longer run of zeros is a real shutdown. One that has not ended yet is believed sooner. */
    MAX_DROPOUT_BINS = 14 * HISTORY_BINS_PER_DAY,
    MAX_ONGOING_DROPOUT_BINS = 6 * HISTORY_BINS_PER_HOUR,
    /* A longer departure is a real change of level. One that has not ended yet is believed sooner. */
    MAX_SPIKE_BINS = 2 * HISTORY_BINS_PER_HOUR,
    MAX_ONGOING_SPIKE_BINS = HISTORY_BINS_PER_HOUR,
};

/* The normal range is estimated from a sample of the bins, without the outer 1 in 50 at each end. */
enum { MIN_SAMPLES = HISTORY_BINS_PER_DAY, MAX_SAMPLES = 1500, SAMPLES_PER_OUTLIER = 50 };

/* Constant or zero values are normal for a quantity that has more of them than this, per nonzero bin. */
#define MAX_FROZEN_SHARE 0.3
#define MAX_DROPOUT_SHARE 0.03

/* A spike is larger than this many of the largest normal hourly changes, and than this share of the range. */
#define SPIKE_HOURLY_CHANGES 5
#define SPIKE_RANGE_SHARE 0.3
/* A value this many times the normal extreme is a fault, however long it lasts. */
#define IMPLAUSIBLE_FACTOR 20

/* Bins in a row that have exactly the same value. An unknown bin is a run of its own. */
struct run {
    int first, length;
    float value_kw;
};

/* The run that begins at a bin. Its length is 0 at the end of the history. */
static struct run run_from(const struct history *history, int first)
{
    if (first == history->count)
        return (struct run){.first = first};

    int end = first + 1;
    while (end < history->count && history->means_kw[end] == history->means_kw[first])
        end++;
    return (struct run){.first = first, .length = end - first, .value_kw = history->means_kw[first]};
}

static struct run next_run(const struct history *history, struct run run)
{
    return run_from(history, run.first + run.length);
}

static void mark_unknown(struct history *history, int first, int count)
{
    for (int i = first; i < first + count; i++)
        history->means_kw[i] = NAN;
}

static bool looks_frozen(struct run run)
{
    return run.value_kw != 0 && run.length >= MIN_FROZEN_BINS;
}

static bool looks_like_dropout(const struct history *history, struct run run)
{
    bool has_ended = run.first + run.length < history->count;
    int max_bins = has_ended ? MAX_DROPOUT_BINS : MAX_ONGOING_DROPOUT_BINS;

    return run.value_kw == 0 && run.length <= max_bins;
}

static void remove_frozen_values_and_dropouts(struct history *history)
{
    int zero_bins = 0;
    int nonzero_bins = 0;
    int frozen_bins = 0;

    for (struct run run = run_from(history, 0); run.length > 0; run = next_run(history, run)) {
        if (run.value_kw == 0)
            zero_bins += run.length;
        else if (!isnan(run.value_kw))
            nonzero_bins += run.length;
        if (looks_frozen(run))
            frozen_bins += run.length;
    }

    bool zeros_are_rare = zero_bins < MAX_DROPOUT_SHARE * nonzero_bins;
    bool freezing_is_rare = frozen_bins < MAX_FROZEN_SHARE * nonzero_bins;
    for (struct run run = run_from(history, 0); run.length > 0; run = next_run(history, run)) {
        bool is_dropout = zeros_are_rare && looks_like_dropout(history, run);
        bool is_frozen = freezing_is_rare && looks_frozen(run);

        if (is_dropout || is_frozen)
            mark_unknown(history, run.first, run.length);
    }
}

/* What the quantity seldom exceeds while it is not zero. */
struct normal_range {
    double low_kw, high_kw, hourly_change_kw;
};

static bool is_known_and_nonzero(float power_kw)
{
    return fabsf(power_kw) > 0;
}

/* Every how many nonzero bins a sample is taken. It is odd, so that the samples cover all times of day. */
static int sampling_stride(const struct history *history)
{
    int nonzero_bins = 0;

    for (int i = 0; i < history->count; i++)
        if (is_known_and_nonzero(history->means_kw[i]))
            nonzero_bins++;
    return (nonzero_bins / MAX_SAMPLES + 1) | 1;
}

/* False if the history is too short to tell. */
static bool estimate_normal_range(const struct history *history, struct normal_range *range)
{
    double values_kw[MAX_SAMPLES];
    double changes_kw[MAX_SAMPLES];
    int stride = sampling_stride(history);
    int count = 0;
    int nonzero_bins = 0;

    for (int i = HISTORY_BINS_PER_HOUR; i < history->count && count < MAX_SAMPLES; i++) {
        if (!is_known_and_nonzero(history->means_kw[i]))
            continue;

        double change_kw = fabsf(history->means_kw[i] - history->means_kw[i - HISTORY_BINS_PER_HOUR]);
        if (nonzero_bins % stride == 0 && !isnan(change_kw)) {
            values_kw[count] = history->means_kw[i];
            changes_kw[count] = change_kw;
            count++;
        }
        nonzero_bins++;
    }
    if (count < MIN_SAMPLES)
        return false;

    qsort(values_kw, (size_t)count, sizeof(double), number_compare);
    qsort(changes_kw, (size_t)count, sizeof(double), number_compare);

    /* Even in a short history, the rise and the fall of one spike must count as outliers. */
    int outliers = (int)max_i64(count / SAMPLES_PER_OUTLIER, 2 * MAX_SPIKE_BINS / stride);
    range->low_kw = values_kw[outliers];
    range->high_kw = values_kw[count - 1 - outliers];
    range->hourly_change_kw = changes_kw[count - 1 - outliers];
    return true;
}

/* How many bins from `first` are a short departure from `before_kw`. It is 0 if there is no spike there. */
static int spike_length(const struct history *history, int first, double before_kw, double threshold_kw)
{
    for (int length = 0; length <= MAX_SPIKE_BINS; length++) {
        if (first + length == history->count)
            return length <= MAX_ONGOING_SPIKE_BINS ? length : 0;

        bool departs = fabs(history->means_kw[first + length] - before_kw) > threshold_kw;
        if (!departs)
            return length;
    }
    return 0;
}

static void remove_spikes(struct history *history)
{
    struct normal_range normal;
    if (!estimate_normal_range(history, &normal))
        return;

    /* A flat load has almost no range, so half of its size is used instead. */
    double range_kw = fmax(normal.high_kw - normal.low_kw, 0.5 * fabs(normal.high_kw));
    double threshold_kw = fmax(SPIKE_HOURLY_CHANGES * normal.hourly_change_kw, SPIKE_RANGE_SHARE * range_kw);
    double implausible_kw = IMPLAUSIBLE_FACTOR * fmax(fabs(normal.high_kw), fabs(normal.low_kw));

    double last_good_kw = NAN;
    for (int i = 0; i < history->count; i++) {
        if (fabsf(history->means_kw[i]) > implausible_kw)
            mark_unknown(history, i, 1);
        else
            mark_unknown(history, i, spike_length(history, i, last_good_kw, threshold_kw));

        if (!isnan(history->means_kw[i]))
            last_good_kw = history->means_kw[i];
    }
}

void history_clean(struct history *history)
{
    remove_frozen_values_and_dropouts(history);
    remove_spikes(history);
}
