#include "tools/assessment/statistics.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/number.h"
#include "forecast/accuracy.h"
#include "forecast/records.h"

/* The stored forecasts are for whole hours. */
static double relative_error(const struct stored *stored, const double *outcome_kw, struct track_name forecast)
{
    const double *forecast_kw = stored_track(stored, forecast)->values;
    const struct series *outcome = stored_series(stored, outcome_kw);
    struct error_sums sums = {0};

    for (int i = 0; i < stored->count; i++) {
        int64_t hour_ms = floor_to(stored->stamps_ms[i], HOUR_MS);
        double mean_kw = series_mean(outcome, hour_ms, hour_ms + HOUR_MS);
        error_sums_add(&sums, hours_of(QUARTER_HOUR_MS), mean_kw, NAN, forecast_kw[i], NAN);
    }
    return error_sums_relative_error(&sums);
}

struct forecast_errors stored_forecast_errors(const struct site *site, const struct stored *stored, int quantity)
{
    const char *section = quantity_section(site, quantity);
    const char *name = quantity_name(site, quantity);
    const char *field = quantity_renewable(site, quantity) ? "available" : "power";
    const double *outcome_kw = stored_track(stored, track_of(section, name, field))->values;

    return (struct forecast_errors){
        .hour_ahead = relative_error(stored, outcome_kw, track_of(section, name, "hour_ahead")),
        .day_ahead = relative_error(stored, outcome_kw, track_of(section, name, "day_ahead")),
    };
}

static struct alarm_total *find_or_add(struct arena *arena, struct alarm_totals *totals,
                                       const struct alarm_spell *spell)
{
    for (int i = 0; i < totals->count; i++) {
        struct alarm_total *total = &totals->items[i];
        if (strcmp(total->code, spell->code) == 0 && strcmp(total->subject, spell->subject) == 0)
            return total;
    }

    struct alarm_total *total = ARENA_APPEND(arena, totals->items, totals->count);
    *total = (struct alarm_total){.code = spell->code, .subject = spell->subject};
    return total;
}

static int compare_longest_first(const void *left, const void *right)
{
    const struct alarm_total *one = left;
    const struct alarm_total *other = right;

    if (one->hours != other->hours)
        return one->hours > other->hours ? -1 : 1;
    return strcmp(one->subject, other->subject);
}

struct alarm_totals alarm_totals_count(struct arena *arena, const struct alarm_spells *spells)
{
    struct alarm_totals totals = {0};

    for (int i = 0; i < spells->count; i++) {
        const struct alarm_spell *spell = &spells->items[i];
        struct alarm_total *total = find_or_add(arena, &totals, spell);

        total->count++;
        total->hours += hours_of(spell->span.to_ms - spell->span.from_ms);
        total->last_ms = spell->span.from_ms;
    }

    if (totals.count > 0)
        qsort(totals.items, (size_t)totals.count, sizeof *totals.items, compare_longest_first);
    return totals;
}
