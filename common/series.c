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
