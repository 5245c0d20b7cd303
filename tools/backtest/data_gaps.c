#include "tools/backtest/data_gaps.h"

#include <math.h>

#include "common/number.h"
#include "forecast/records.h"

struct gap_search {
    struct arena *arena;
    const struct site *site;
    struct span span;
    struct diagnostics *errors;
    struct data_gaps found;
};

static struct data_gap measure_gap(const struct series *column, struct span span)
{
    struct data_gap gap = {.column = column, .first_ms = FOREVER_MS};
    int64_t start_ms = span.from_ms;

    while (start_ms < span.to_ms) {
        int64_t end_ms = min_i64(span.to_ms, series_row_end_ms(column, start_ms));
        if (isnan(series_mean(column, start_ms, end_ms))) {
            gap.first_ms = min_i64(gap.first_ms, start_ms);
            gap.missing_ms += end_ms - start_ms;
        }
        start_ms = end_ms;
    }
    return gap;
}

static bool is_listed(const struct data_gaps *gaps, const struct series *column)
{
    for (int i = 0; i < gaps->count; i++) {
        if (gaps->items[i].column == column)
            return true;
    }
    return false;
}

static void examine_profile(struct gap_search *search, const struct profile *profile)
{
    const struct series *column = profile->column;
    if (!column || is_listed(&search->found, column))
        return;

    struct span span = search->span;
    struct data_gap gap = measure_gap(column, span);
    if (gap.missing_ms == 0)
        return;

    *ARENA_APPEND(search->arena, search->found.items, search->found.count) = gap;

    bool is_all_missing = gap.missing_ms == span.to_ms - span.from_ms;
    if (is_all_missing) {
        diagnostics_add(search->errors, search->site->path, profile->line,
                        "the column '%s' has no value from %s to %s; %s runs from %s to %s", column->name,
                        timestamp_text(span.from_ms).text, timestamp_text(span.to_ms).text, column->file,
                        timestamp_text(column->stamps_ms[0]).text,
                        timestamp_text(column->stamps_ms[column->count]).text);
    }
}

struct data_gaps data_gaps_find(struct arena *arena, const struct site *site, struct span span,
                                struct diagnostics *errors)
{
    struct gap_search search = {.arena = arena, .site = site, .span = span, .errors = errors};

    for (int i = 0; i < forecast_quantity_count(site); i++)
        examine_profile(&search, track_profile(site, i));

    for (int i = 0; i < site->network_count; i++) {
        examine_profile(&search, &site->networks[i].buy);
        examine_profile(&search, &site->networks[i].sell);
    }
    return search.found;
}
