#include "common/series.h"

#include <math.h>

#include "common/number.h"
#include "common/timestamp.h"

int series_row(const struct series *series, int64_t time_ms)
{
    int low = -1, high = series->count + 1;
    while (high - low > 1) {
        int middle = (low + high) / 2;
        *(series->stamps_ms[middle] <= time_ms ? &low : &high) = middle;
    }
    return low;
}

int64_t series_shift_ms(const struct series *series, int64_t time_ms)
{
    int64_t first_ms = series->stamps_ms[0];
    return series->repeats ? floor_to(time_ms - first_ms, series->stamps_ms[series->count] - first_ms) : 0;
}

int64_t series_row_end_ms(const struct series *series, int64_t time_ms)
{
    int64_t shift_ms = series_shift_ms(series, time_ms);
    int row = series_row(series, time_ms - shift_ms);
    return row < series->count ? series->stamps_ms[row + 1] + shift_ms : FOREVER_MS;
}

int64_t series_end_ms(const struct series *series)
{
    return max_i64(series->stamps_ms[series->count],
                   series->overlay ? series_end_ms(series->overlay) : -FOREVER_MS);
}

struct weighted {
    double sum, known_ms;
};

static void add_rows(const struct series *series, int64_t from_ms, int64_t to_ms, struct weighted *total)
{
    int64_t first_ms = series->stamps_ms[0], span_ms = series->stamps_ms[series->count] - first_ms;
    int64_t shift_ms = series_shift_ms(series, from_ms);
    do {
        int64_t begin_ms = max_i64(from_ms - shift_ms, first_ms), end_ms = to_ms - shift_ms;
        for (int row = series_row(series, begin_ms); row < series->count && series->stamps_ms[row] < end_ms;
             row++) {
            if (isnan(series->values[row]))
                continue;
            int64_t held_ms =
                min_i64(end_ms, series->stamps_ms[row + 1]) - max_i64(begin_ms, series->stamps_ms[row]);
            total->sum += series->values[row] * (double)held_ms;
            total->known_ms += (double)held_ms;
        }
        shift_ms += span_ms;
    } while (series->repeats && first_ms + shift_ms < to_ms);
}

double series_mean(const struct series *series, int64_t from_ms, int64_t to_ms)
{
    const struct series *overlay = series->overlay;
    struct weighted total = {0};
    for (int64_t end_ms; from_ms < to_ms; from_ms = end_ms) {
        int row = overlay ? series_row(overlay, from_ms) : -1;
        end_ms = overlay ? min_i64(to_ms, series_row_end_ms(overlay, from_ms)) : to_ms;
        add_rows(row >= 0 && row < overlay->count && !isnan(overlay->values[row]) ? overlay : series, from_ms,
                 end_ms, &total);
    }
    return total.known_ms > 0 ? total.sum / total.known_ms : NAN;
}

struct merged_rows {
    int64_t *stamps_ms;
    double *values;
    int count;
};

static void copy_rows(struct merged_rows *rows, const struct series *series, double factor, int64_t from_ms,
                      int64_t to_ms)
{
    for (int i = 0; i < series->count; i++) {
        int64_t start_ms = max_i64(series->stamps_ms[i], from_ms),
                end_ms = min_i64(series->stamps_ms[i + 1], to_ms);
        if (start_ms >= end_ms)
            continue;
        if (rows->count && rows->stamps_ms[rows->count] < start_ms)
            rows->values[rows->count++] = NAN;
        rows->stamps_ms[rows->count] = start_ms;
        rows->values[rows->count++] = factor * series->values[i];
        rows->stamps_ms[rows->count] = end_ms;
    }
}

struct series series_merge(struct arena *arena, const struct series *old, const struct series *fresh, double factor,
                           int64_t from_ms)
{
    int room = old->count + fresh->count + 4;
    struct merged_rows rows = {ARENA_ARRAY(arena, int64_t, room), ARENA_ARRAY(arena, double, room), 0};
    copy_rows(&rows, old, 1, from_ms, fresh->stamps_ms[0]);
    copy_rows(&rows, fresh, factor, from_ms, FOREVER_MS);
    copy_rows(&rows, old, 1, max_i64(from_ms, fresh->stamps_ms[fresh->count]), FOREVER_MS);
    return (struct series){.count = rows.count, .stamps_ms = rows.stamps_ms, .values = rows.values};
}
