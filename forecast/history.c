#include "forecast/history.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/number.h"

enum { REPEATING_DATA_WEEKS = 8, FORGOTTEN_AT_ONCE = 96 };

static void prepend_bins(struct history *history, int added)
{
    RESERVE(history->means_kw, history->capacity, history->count + added);
    memmove(history->means_kw + added, history->means_kw, (size_t)history->count * sizeof(float));
    for (int i = 0; i < added; i++)
        history->means_kw[i] = NAN;
    history->count += added;
    history->first_ms -= added * HISTORY_BIN_MS;
}

void history_set(struct history *history, int64_t bin_ms, double mean_kw)
{
    int64_t index = (bin_ms - history->first_ms) / HISTORY_BIN_MS;
    if (index >= HISTORY_MAX_BINS || !history->count) {
        int forgotten = (int)min_i64(history->count, max_i64(0, index - HISTORY_MAX_BINS + FORGOTTEN_AT_ONCE));
        history->count -= forgotten;
        if (history->count)
            memmove(history->means_kw, history->means_kw + forgotten, (size_t)history->count * sizeof(float));
        history->first_ms = history->count ? history->first_ms + forgotten * HISTORY_BIN_MS : bin_ms;
    } else if (index < 0 && history->count - index <= HISTORY_MAX_BINS) {
        prepend_bins(history, (int)-index);
    }
    index = (bin_ms - history->first_ms) / HISTORY_BIN_MS;
    if (index < 0)
        return;
    RESERVE(history->means_kw, history->capacity, (int)index + 1);
    while (history->count <= index)
        history->means_kw[history->count++] = NAN;
    history->means_kw[index] = (float)mean_kw;
}

static void take_column(struct history *history, const struct profile *profile, struct span span, bool replace)
{
    for (int64_t bin_ms = floor_to(span.from_ms, HISTORY_BIN_MS); bin_ms + HISTORY_BIN_MS <= span.to_ms;
         bin_ms += HISTORY_BIN_MS) {
        if (!replace && !isnan(history_mean(history, bin_ms, bin_ms + HISTORY_BIN_MS)))
            continue;
        double mean_kw = profile_mean(profile, bin_ms, bin_ms + HISTORY_BIN_MS);
        if (!isnan(mean_kw))
            history_set(history, bin_ms, mean_kw);
    }
}

void history_seed(struct history *history, const struct profile *profile, int64_t until_ms)
{
    const struct series *column = profile->column;
    if (!column)
        return;
    int64_t from_ms = column->repeats ? until_ms - REPEATING_DATA_WEEKS * WEEK_MS : column->stamps_ms[0];
    int64_t to_ms = column->repeats ? until_ms : min_i64(until_ms, column->stamps_ms[column->count]);
    from_ms = max_i64(from_ms, until_ms - (HISTORY_MAX_BINS - 1) * HISTORY_BIN_MS);
    take_column(history, profile, (struct span){from_ms, profile_known_until(profile, to_ms)}, false);
}

void history_overlay(struct history *history, const struct profile *profile, struct span span)
{
    if (profile->column)
        take_column(history, profile, (struct span){span.from_ms, span.to_ms + HISTORY_BIN_MS - 1}, true);
}

int64_t history_record(struct history *history, int64_t time_ms, int64_t duration_ms, double power_kw)
{
    int64_t bin_ms = floor_to(time_ms, HISTORY_BIN_MS), kept_ms = FOREVER_MS;
    if (bin_ms != history->open_ms) {
        if (history->open_hours >= hours_of(HISTORY_BIN_MS) / 3) {
            kept_ms = history->open_ms;
            history_set(history, kept_ms, history->open_kwh / history->open_hours);
        }
        history->open_ms = bin_ms;
        history->open_kwh = history->open_hours = 0;
    }
    if (!isnan(power_kw)) {
        history->open_kwh += power_kw * hours_of(duration_ms);
        history->open_hours += hours_of(duration_ms);
    }
    return kept_ms;
}

void history_truncate(struct history *history, int64_t until_ms)
{
    history->count = (int)min_i64(history->count, max_i64(0, until_ms - history->first_ms) / HISTORY_BIN_MS);
    while (history->count && isnan(history->means_kw[history->count - 1]))
        history->count--;
}

double history_mean(const struct history *history, int64_t from_ms, int64_t to_ms)
{
    double sum = 0, known_ms = 0;
    for (int64_t i = max_i64(0, from_ms - history->first_ms) / HISTORY_BIN_MS; i < history->count; i++) {
        int64_t bin_ms = history->first_ms + i * HISTORY_BIN_MS;
        if (bin_ms >= to_ms)
            break;
        double overlap_ms = (double)(min_i64(to_ms, bin_ms + HISTORY_BIN_MS) - max_i64(from_ms, bin_ms));
        if (!isnan(history->means_kw[i])) {
            sum += history->means_kw[i] * overlap_ms;
            known_ms += overlap_ms;
        }
    }
    return known_ms > 0 ? sum / known_ms : NAN;
}

void history_take_over(struct history *history, const struct history *other)
{
    for (int i = 0; i < other->count; i++)
        if (!isnan(other->means_kw[i]))
            history_set(history, other->first_ms + i * HISTORY_BIN_MS, other->means_kw[i]);
    history->open_ms = other->open_ms;
    history->open_kwh = other->open_kwh;
    history->open_hours = other->open_hours;
}

struct history history_copy(const struct history *history)
{
    struct history copy = *history;
    copy.capacity = history->count;
    copy.means_kw = NEW_ARRAY(float, history->count);
    if (history->count)
        memcpy(copy.means_kw, history->means_kw, (size_t)history->count * sizeof(float));
    return copy;
}

void history_release(struct history *history)
{
    free(history->means_kw);
    *history = (struct history){0};
}
