#include "tools/review/plant/samples.h"

#include <math.h>
#include <stdlib.h>

#include "common/number.h"

#define EXTREME_SHARE 0.01

/* Multiples of this fill a range evenly, and never fall in step with a daily or weekly pattern. */
#define GOLDEN_SECTION 0.6180339887498949

/* Any year serves for a timetable that recurs. */
enum { SAMPLED_YEAR = 2026 };

struct sampling sampling_of_year(int max_samples)
{
    int row_count = (int)(YEAR_MS / QUARTER_HOUR_MS);

    return (struct sampling){.row_count = row_count, .count = (int)min_i64(row_count, max_samples)};
}

struct sampling sampling_of(const struct profile *profile, int max_samples)
{
    const struct series *column = profile->column;
    if (column)
        return (struct sampling){column, column->count, (int)min_i64(column->count, max_samples)};
    if (profile->rate_count > 0)
        return sampling_of_year(max_samples);
    return (struct sampling){.row_count = 1, .count = 1};
}

int64_t sample_time_ms(const struct sampling *sampling, int index)
{
    int row = index;
    if (sampling->count < sampling->row_count)
        row = (int)(fmod(index * GOLDEN_SECTION, 1) * sampling->row_count);

    if (sampling->column)
        return sampling->column->stamps_ms[row];
    return timestamp_of_date(SAMPLED_YEAR, 1, 1) + row * QUARTER_HOUR_MS;
}

/* This reorders the values. */
static struct spread spread_of(double *values, int count)
{
    int known_count = 0;
    for (int i = 0; i < count; i++) {
        if (!isnan(values[i])) {
            values[known_count] = values[i];
            known_count++;
        }
    }
    if (known_count == 0)
        return (struct spread){NAN, NAN, NAN, NAN, NAN};

    qsort(values, (size_t)known_count, sizeof *values, number_compare);
    int last = known_count - 1;
    int extreme_count = (int)(EXTREME_SHARE * known_count);
    return (struct spread){values[0], values[extreme_count], values[last / 2], values[last - extreme_count],
                           values[last]};
}

struct spread profile_spread(const struct profile *profile, int max_samples)
{
    struct sampling sampling = sampling_of(profile, max_samples);
    double *values = NEW_ARRAY(double, sampling.count);

    for (int i = 0; i < sampling.count; i++)
        values[i] = profile_at(profile, sample_time_ms(&sampling, i));

    struct spread spread = spread_of(values, sampling.count);
    free(values);
    return spread;
}

/* Data goes before a timetable, which holds at any time, and a longer column before a shorter one. */
static bool is_better_sampling(const struct sampling *one, const struct sampling *other)
{
    bool one_has_data = one->column && one->row_count > 1;
    bool other_has_data = other->column && other->row_count > 1;

    if (one_has_data != other_has_data)
        return one_has_data;
    return one->row_count > other->row_count;
}

struct spread sum_spread(const struct profile *profiles, int count, int max_samples)
{
    struct sampling sampling = {.row_count = 1, .count = 1};
    for (int i = 0; i < count; i++) {
        struct sampling own = sampling_of(&profiles[i], max_samples);
        if (is_better_sampling(&own, &sampling))
            sampling = own;
    }

    double *sums = NEW_ARRAY(double, sampling.count);
    for (int i = 0; i < count; i++) {
        double median = profile_spread(&profiles[i], max_samples).median;

        for (int sample = 0; sample < sampling.count && !isnan(median); sample++) {
            double value = profile_at(&profiles[i], sample_time_ms(&sampling, sample));
            sums[sample] += isnan(value) ? median : value;
        }
    }

    struct spread spread = spread_of(sums, sampling.count);
    free(sums);
    return spread;
}

double profile_share_within(const struct profile *profile, double low, double high, int max_samples)
{
    struct sampling sampling = sampling_of(profile, max_samples);
    int known_count = 0;
    int inside_count = 0;

    for (int i = 0; i < sampling.count; i++) {
        double value = profile_at(profile, sample_time_ms(&sampling, i));
        if (!isnan(value))
            known_count++;
        if (value >= low && value <= high)
            inside_count++;
    }
    return inside_count / fmax(known_count, 1);
}
