#include "milp/design/year/timetable.h"

#include <math.h>
#include <stdlib.h>

#include "common/number.h"
#include "milp/design/year/typical.h"

static void add_driver(struct timetable *timetable, struct driver driver)
{
    if (driver.profile->column || driver.profile->rate_count)
        *ARENA_APPEND(&timetable->arena, timetable->drivers, timetable->driver_count) = driver;
}

static void add_condition(struct timetable *timetable, const struct profile *condition)
{
    for (int i = 0; i < timetable->driver_count; i++)
        if (timetable->drivers[i].profile->column == condition->column)
            return;
    if (condition->column)
        add_driver(timetable, (struct driver){"conditions", condition->column->name, condition, -1});
}

static void list_drivers(struct timetable *timetable)
{
    const struct site *site = timetable->site;
    for (const struct load *load = site->loads; load < site->loads + site->load_count; load++)
        add_driver(timetable, (struct driver){"loads", load->name, &load->power, load->carrier});
    for (int i = 0; i < site->renewable_count; i++)
        add_driver(timetable,
                   (struct driver){"renewables", site->renewables[i].name, &site->renewables[i].power, -1});
    for (int i = 0; i < site->network_count; i++)
        add_driver(timetable, (struct driver){"prices", site->networks[i].name, &site->networks[i].buy, -1});
    for (const struct unit *unit = site->units; unit < site->units + site->unit_count; unit++)
        add_condition(timetable, &unit->parts[0].modes[0].curve.condition);
}

/* Where all the files that the study uses have rows. */
static struct span data_span(const struct site *site)
{
    struct span span = {-FOREVER_MS, FOREVER_MS};
    for (const struct data_source *file = site->sources; file && file < site->sources + site->source_count; file++)
        for (int i = 0; file->path && i < file->column_count; i++) {
            const struct series *column = &site->columns[file->first_column + i];
            if (column->used && !column->repeats)
                span = (struct span){max_i64(span.from_ms, column->stamps_ms[0]),
                                     min_i64(span.to_ms, series_end_ms(column))};
        }
    return span;
}

static int64_t year_start_ms(const struct site *site, struct span data)
{
    const struct study *study = &site->study;
    if (study->year_from_ms < FOREVER_MS)
        return study->year_from_ms;
    int64_t inside_ms = study->typical.count ? data.from_ms : study->periods[0].start_ms;
    if (inside_ms == -FOREVER_MS)
        inside_ms = site->column_count ? site->columns[0].stamps_ms[0] : 0;
    return min_i64(period_around(&site->calendar, (struct period){PERIOD_YEAR, 1}, inside_ms).from_ms,
                   data.to_ms - YEAR_MS);
}

static void lay_blocks(struct timetable *timetable)
{
    const struct site *site = timetable->site;
    const struct zone *zone = site->calendar.zone;
    struct span data = data_span(site);
    int64_t days = max_i64(1, site_horizon_ms(site) / DAY_MS);
    int64_t first_day = zone_day(zone, max_i64(year_start_ms(site, data), data.from_ms) - 1) + 1;
    for (int64_t day = first_day; day + days <= first_day + YEAR_MS / DAY_MS; day += days) {
        struct span span = {zone_first_utc(zone, day * DAY_MS), zone_first_utc(zone, (day + days) * DAY_MS)};
        if (span.to_ms > data.to_ms)
            break;
        *ARENA_APPEND(&timetable->arena, timetable->blocks, timetable->block_count) = (struct block){span, 0};
        timetable->year = (struct span){timetable->blocks[0].span.from_ms, span.to_ms};
    }
}

/* A period that is given stands for the days nearest to it in the calendar. */
static int nearest_period(const struct timetable *timetable, const struct block *block)
{
    int nearest = 0;
    int64_t least_ms = FOREVER_MS;
    for (int p = 0; p < timetable->period_count; p++) {
        int64_t apart_ms = llabs(timetable->periods[p].start_ms - block->span.from_ms) % YEAR_MS;
        apart_ms = min_i64(apart_ms, YEAR_MS - apart_ms);
        if (apart_ms < least_ms && (timetable->periods[p].weight > 1 || apart_ms < DAY_MS / 2)) {
            least_ms = apart_ms;
            nearest = p;
        }
    }
    return nearest;
}

struct timetable *timetable_create(const struct site *study, struct diagnostics *errors)
{
    struct timetable *timetable = NEW(struct timetable);
    timetable->site = study;
    list_drivers(timetable);
    lay_blocks(timetable);
    for (const struct study_period *given = study->study.periods;
         given < study->study.periods + study->study.period_count; given++)
        *ARENA_APPEND(&timetable->arena, timetable->periods, timetable->period_count) =
            (struct timetable_period){given->start_ms, given->weight, NULL};
    for (int i = 0; i < timetable->block_count; i++)
        timetable->blocks[i].stand_in = nearest_period(timetable, &timetable->blocks[i]);
    if (!study->study.typical.count || choose_typical_days(timetable, errors))
        return timetable;
    timetable_destroy(timetable);
    return NULL;
}

void timetable_destroy(struct timetable *timetable)
{
    if (timetable)
        arena_release(&timetable->arena);
    free(timetable);
}

int timetable_block_at(const struct timetable *timetable, int64_t time_ms)
{
    int block = 0;
    while (timetable->blocks[block].span.to_ms <= time_ms)
        block++;
    return block;
}
