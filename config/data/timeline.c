/* From stamps as written to instants in rising order. */
#include <stdlib.h>

#include "common/number.h"
#include "config/data/draft.h"

enum { ERRORS_A_FILE = 10 };

/* Whether rows less than a day apart only ever step to the next day or the one before. */
static bool runs_day_by_day(const struct row_times *times, bool swapped)
{
    int64_t before_ms = 0, local_ms;
    int steps = 0;
    for (int row = 0; row < times->count; row++, before_ms = local_ms) {
        stamp_reading(&times->stamps[row], swapped, &local_ms);
        if (row && llabs(local_ms - before_ms) > DAY_MS)
            return false;
        steps += row && floor_to(local_ms, DAY_MS) == floor_to(before_ms, DAY_MS);
    }
    return steps > 0;
}

/* True if months come first. */
static bool settle_date_order(struct draft *draft, const struct row_times *times)
{
    int doubtful = -1;
    if (draft->format.dates)
        return draft->format.dates == DATES_MONTH_FIRST;
    for (int row = 0; row < times->count; row++) {
        const struct stamp *stamp = &times->stamps[row];
        if (stamp->unordered && (stamp->day > 12 || stamp->month > 12))
            return stamp->month > 12;
        doubtful =
            doubtful < 0 && stamp->unordered && !stamp->dotted && stamp->day != stamp->month ? row : doubtful;
    }
    if (doubtful >= 0 && runs_day_by_day(times, false) != runs_day_by_day(times, true))
        return runs_day_by_day(times, true);
    if (doubtful >= 0)
        DRAFT_ERROR(
            draft, times->lines[doubtful],
            "the date %02d/%02d/%d is ambiguous, and no other settles whether the day or the month comes first; "
            "give 'dates: day_first' or 'dates: month_first' (--dates)",
            times->stamps[doubtful].day, times->stamps[doubtful].month, times->stamps[doubtful].year);
    return false;
}

/* The first instant after `after_ms` that the stamp can mean; FOREVER_MS if it means none that late, and
 * -FOREVER_MS if the clocks skip it. An interval may end on either reading of the moment that they change. */
static int64_t instant_after(struct draft *draft, const struct stamp *stamp, int64_t local_ms, bool ends,
                             int64_t after_ms)
{
    int64_t best_ms = FOREVER_MS, instants_ms[2];
    bool exists = stamp->has_offset;
    if (stamp->has_offset && local_ms - stamp->offset_minutes * MINUTE_MS > after_ms)
        return local_ms - stamp->offset_minutes * MINUTE_MS;
    for (int early_ms = 0; early_ms <= ends && !stamp->has_offset; early_ms++) {
        draft->table->used_zone = true;
        int count = zone_to_utc(draft->format.zone, local_ms - early_ms, &instants_ms[0], &instants_ms[1]);
        exists |= count > 0;
        for (int i = 0; i < count; i++)
            best_ms = instants_ms[i] + early_ms > after_ms ? min_i64(best_ms, instants_ms[i] + early_ms) : best_ms;
    }
    return exists ? best_ms : -FOREVER_MS;
}

struct builder {
    struct draft *draft;
    const struct row_times *times;
    struct timeline *timeline;
    bool swapped;
    int64_t last_ms, last_end_ms; /* of the row before; its end is FOREVER_MS if it states none */
};

static int64_t stated_end_ms(struct builder *builder, int row, int64_t start_ms)
{
    const struct stamp *end = builder->times->ends ? &builder->times->ends[row] : NULL;
    int64_t local_ms;
    if (!end || !end->has_date || !stamp_reading(end, builder->swapped, &local_ms))
        return FOREVER_MS;
    /* 23:00 - 00:00 ends on the next day, and 00:00 - 00:59 with the hour. */
    local_ms +=
        local_ms % HOUR_MS == 59 * MINUTE_MS ? MINUTE_MS : (local_ms % MINUTE_MS == 59 * SECOND_MS) * SECOND_MS;
    int64_t end_ms = instant_after(builder->draft, end, local_ms, true, start_ms);
    end_ms = end_ms == FOREVER_MS ? instant_after(builder->draft, end, local_ms + DAY_MS, true, start_ms) : end_ms;
    return end_ms == -FOREVER_MS ? FOREVER_MS : end_ms;
}

static void add_row(struct builder *builder, int row)
{
    struct draft *draft = builder->draft;
    const struct row_times *times = builder->times;
    struct timeline *timeline = builder->timeline;
    int64_t local_ms;
    if (!stamp_reading(&times->stamps[row], builder->swapped, &local_ms)) {
        DRAFT_ERROR(draft, times->lines[row], "there is no such date%s",
                    times->stamps[row].unordered
                        ? ", with day and month in the order of the other rows or of 'dates'"
                        : "");
        return;
    }
    int64_t at_ms = instant_after(draft, &times->stamps[row], local_ms, times->stamps_end, builder->last_ms);
    if (at_ms == -FOREVER_MS && !(times->blank && times->blank[row]))
        DRAFT_ERROR(
            draft, times->lines[row],
            "%.16s does not exist in this time zone; give the file's own with 'timezone' (--timezone), such as UTC",
            timestamp_text(local_ms).text);
    else if (at_ms == FOREVER_MS)
        DRAFT_ERROR(draft, times->lines[row], "%.16s repeats the time of another row, or is out of order%s",
                    timestamp_text(local_ms).text,
                    times->stamps[row].has_offset
                        ? ""
                        : "; if the clocks went back here, give the file's 'timezone' (--timezone)");
    if (at_ms == FOREVER_MS || at_ms == -FOREVER_MS)
        return;
    if (builder->last_end_ms < at_ms) {
        timeline->rows[timeline->count] = -1;
        timeline->stamps_ms[timeline->count++] = builder->last_end_ms;
    }
    timeline->rows[timeline->count] = row;
    timeline->stamps_ms[timeline->count++] = builder->last_ms = at_ms;
    builder->last_end_ms = stated_end_ms(builder, row, at_ms);
}

static bool is_newest_first(const struct builder *builder)
{
    const struct stamp *first = builder->times->stamps, *last = first + builder->times->count - 1;
    int64_t first_ms, last_ms;
    stamp_reading(first, builder->swapped, &first_ms);
    stamp_reading(last, builder->swapped, &last_ms);
    return last_ms - last->offset_minutes * MINUTE_MS < first_ms - first->offset_minutes * MINUTE_MS;
}

bool timeline_build(struct draft *draft, const struct row_times *times, struct timeline *timeline)
{
    int room = (times->ends ? 2 : 1) * times->count + 1;
    *timeline =
        (struct timeline){ARENA_ARRAY(draft->arena, int64_t, room), ARENA_ARRAY(&draft->scratch, int, room), 0};
    struct builder builder = {draft, times, timeline, settle_date_order(draft, times), -FOREVER_MS, FOREVER_MS};
    if (draft_has_failed(draft))
        return false;
    bool reversed = times->count && is_newest_first(&builder);
    for (int i = 0; i < times->count && draft->errors->count - draft->errors_before < ERRORS_A_FILE; i++)
        add_row(&builder, reversed ? times->count - 1 - i : i);
    int64_t *stamps_ms = timeline->stamps_ms;
    int count = timeline->count;
    if (!draft_has_failed(draft) && count < (builder.last_end_ms == FOREVER_MS ? 2 : 1))
        DRAFT_ERROR(draft, times->count ? times->lines[0] : 1,
                    "at least two rows are needed, to tell how long the last one holds");
    if (draft_has_failed(draft))
        return false;
    if (times->stamps_end) {
        for (int i = count; i > 0; i--)
            stamps_ms[i] = stamps_ms[i - 1];
        stamps_ms[0] = 2 * stamps_ms[1] - stamps_ms[2];
    } else {
        stamps_ms[count] = builder.last_end_ms == FOREVER_MS ? 2 * stamps_ms[count - 1] - stamps_ms[count - 2]
                                                             : builder.last_end_ms;
    }
    return true;
}
