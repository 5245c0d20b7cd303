#include "milp/design/year/periods.h"

#include <stdlib.h>

#include "common/number.h"
#include "milp/design/year/typical_days.h"

static void add_input_if_varying(struct period_set *period_set, const char *section, const char *name,
                                 const struct profile *profile, int load_carrier)
{
    if (!profile->column && profile->rate_count == 0)
        return;

    struct input_series *input = ARENA_APPEND(&period_set->arena, period_set->inputs, period_set->input_count);
    *input =
        (struct input_series){.section = section, .name = name, .profile = profile, .load_carrier = load_carrier};
}

static bool has_input_for(const struct period_set *period_set, const struct series *column)
{
    for (int i = 0; i < period_set->input_count; i++)
        if (period_set->inputs[i].profile->column == column)
            return true;
    return false;
}

static void list_inputs(struct period_set *period_set)
{
    const struct site *site = period_set->site;

    for (int i = 0; i < site->load_count; i++) {
        const struct load *load = &site->loads[i];
        add_input_if_varying(period_set, "loads", load->name, &load->power, load->carrier);
    }

    for (int i = 0; i < site->renewable_count; i++) {
        const struct renewable *renewable = &site->renewables[i];
        add_input_if_varying(period_set, "renewables", renewable->name, &renewable->power, NOT_A_LOAD);
    }

    for (int i = 0; i < site->network_count; i++) {
        const struct network *network = &site->networks[i];
        add_input_if_varying(period_set, "prices", network->name, &network->buy, NOT_A_LOAD);
    }

    /* Several units often depend on the same temperature, which must count only once. */
    for (int i = 0; i < site->unit_count; i++) {
        const struct profile *condition = &site->units[i].parts[0].modes[0].curve.condition;

        if (condition->column && !has_input_for(period_set, condition->column))
            add_input_if_varying(period_set, "conditions", condition->column->name, condition, NOT_A_LOAD);
    }
}

/* The span in which every column that the study uses has rows. Columns that repeat set no limit. */
static struct span data_span(const struct site *site)
{
    struct span span = {-FOREVER_MS, FOREVER_MS};

    for (int i = 0; i < site->source_count; i++) {
        const struct data_source *source = &site->sources[i];
        if (!source->path)
            continue;

        for (int j = 0; j < source->column_count; j++) {
            const struct series *column = &site->columns[source->first_column + j];
            if (!column->used || column->repeats)
                continue;

            span.from_ms = max_i64(span.from_ms, column->stamps_ms[0]);
            span.to_ms = min_i64(span.to_ms, series_end_ms(column));
        }
    }
    return span;
}

/* An instant in the calendar year that the study is about. */
static int64_t reference_time_ms(const struct site *site, struct span data)
{
    if (site->study.typical.count == 0)
        return site->study.periods[0].start_ms;
    if (data.from_ms > -FOREVER_MS)
        return data.from_ms;
    if (site->column_count > 0)
        return site->columns[0].stamps_ms[0];
    return 0;
}

/* Unless the study says otherwise, this is 1 January, or earlier if the data ends before that year does. */
static int64_t year_start_ms(const struct site *site, struct span data)
{
    if (site->study.year_from_ms < FOREVER_MS)
        return site->study.year_from_ms;

    struct period yearly = {PERIOD_YEAR, 1};
    struct span calendar_year = period_containing(&site->calendar, yearly, reference_time_ms(site, data));
    return min_i64(calendar_year.from_ms, data.to_ms - YEAR_MS);
}

static void divide_year_into_blocks(struct period_set *period_set)
{
    const struct site *site = period_set->site;
    const struct zone *zone = site->calendar.zone;
    struct span data = data_span(site);
    int64_t start_ms = max_i64(year_start_ms(site, data), data.from_ms);

    /* The first block begins at the first local midnight that is not before the start. */
    int64_t first_day = zone_day(zone, start_ms - 1) + 1;
    int64_t end_day = first_day + YEAR_MS / DAY_MS;
    int64_t block_days = max_i64(1, site_horizon_ms(site) / DAY_MS);

    for (int64_t day = first_day; day + block_days <= end_day; day += block_days) {
        struct span span = {zone_first_utc(zone, day * DAY_MS), zone_first_utc(zone, (day + block_days) * DAY_MS)};
        if (span.to_ms > data.to_ms)
            break;

        struct year_block *block = ARENA_APPEND(&period_set->arena, period_set->blocks, period_set->block_count);
        *block = (struct year_block){.span = span};
        period_set->year = (struct span){period_set->blocks[0].span.from_ms, span.to_ms};
    }
}

/* The period that is nearest to a block in the time of year. */
static int nearest_period(const struct period_set *period_set, const struct year_block *block)
{
    int nearest = 0;
    int64_t min_distance_ms = FOREVER_MS;

    for (int p = 0; p < period_set->period_count; p++) {
        const struct representative_period *period = &period_set->periods[p];
        int64_t offset_ms = llabs(period->start_ms - block->span.from_ms) % YEAR_MS;
        int64_t distance_ms = min_i64(offset_ms, YEAR_MS - offset_ms);

        /* A period that occurs at most once a year is an extreme day, and represents only itself. */
        bool may_represent = period->weight > 1 || distance_ms < DAY_MS / 2;
        if (may_represent && distance_ms < min_distance_ms) {
            min_distance_ms = distance_ms;
            nearest = p;
        }
    }
    return nearest;
}

static void add_given_periods(struct period_set *period_set)
{
    const struct study *study = &period_set->site->study;

    for (int i = 0; i < study->period_count; i++) {
        struct representative_period *period =
            ARENA_APPEND(&period_set->arena, period_set->periods, period_set->period_count);
        *period = (struct representative_period){.start_ms = study->periods[i].start_ms,
                                                 .weight = study->periods[i].weight};
    }

    for (int i = 0; i < period_set->block_count; i++)
        period_set->blocks[i].period = nearest_period(period_set, &period_set->blocks[i]);
}

struct period_set *period_set_create(const struct site *study, struct diagnostics *errors)
{
    struct period_set *period_set = NEW(struct period_set);

    period_set->site = study;
    list_inputs(period_set);
    divide_year_into_blocks(period_set);
    add_given_periods(period_set);
    if (study->study.typical.count == 0)
        return period_set;

    if (!typical_days_add(period_set, errors)) {
        period_set_destroy(period_set);
        return NULL;
    }
    return period_set;
}

void period_set_destroy(struct period_set *period_set)
{
    if (!period_set)
        return;

    arena_release(&period_set->arena);
    free(period_set);
}

int period_set_block_at(const struct period_set *period_set, int64_t time_ms)
{
    int block = 0;

    while (period_set->blocks[block].span.to_ms <= time_ms)
        block++;
    return block;
}
