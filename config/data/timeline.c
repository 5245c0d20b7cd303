/* Converts the timestamps of a file to consecutive UTC intervals. It decides the order of day and month, resolves
 * the repeated hour when clocks go back, and accepts files that have the newest row first. */
#include <stdlib.h>
#include <string.h>

#include "common/number.h"
#include "config/data/import_private.h"

/* The two failures of first_instant_after(). */
#define NOT_LATER FOREVER_MS
#define SKIPPED_BY_CLOCK_CHANGE (-FOREVER_MS)

#define END_UNSTATED FOREVER_MS

struct timeline_builder {
    struct import *import;
    const struct row_times *times;
    struct timeline *timeline;
    bool month_first;
    int64_t previous_ms, previous_end_ms; /* of the row that was added last */
};

/* Whether, with this order, some rows share a day and no two neighbours are more than a day apart. */
static bool days_are_consecutive(const struct row_times *times, bool month_first)
{
    bool rows_share_a_day = false;
    int64_t previous_ms;
    stamp_local_ms(&times->stamps[0], month_first, &previous_ms);

    for (int row = 1; row < times->count; row++) {
        int64_t local_ms;
        stamp_local_ms(&times->stamps[row], month_first, &local_ms);

        if (llabs(local_ms - previous_ms) > DAY_MS)
            return false;
        if (floor_to(local_ms, DAY_MS) == floor_to(previous_ms, DAY_MS))
            rows_share_a_day = true;
        previous_ms = local_ms;
    }
    return rows_share_a_day;
}

/* Decides the order in dates such as 03/04/2025. Adds an error if the file leaves it ambiguous. */
static bool detect_month_first(struct import *import, const struct row_times *times)
{
    if (import->format.dates != DATES_UNSTATED)
        return import->format.dates == DATES_MONTH_FIRST;

    int ambiguous_row = -1;
    for (int row = 0; row < times->count; row++) {
        const struct stamp *stamp = &times->stamps[row];
        if (!stamp->order_unknown)
            continue;

        /* A number above 12 must be the day. */
        if (stamp->day > 12 || stamp->month > 12)
            return stamp->month > 12;

        /* A date with dots is taken to have the day first. */
        if (ambiguous_row < 0 && !stamp->dotted && stamp->day != stamp->month)
            ambiguous_row = row;
    }
    if (ambiguous_row < 0)
        return false;

    bool day_first_fits = days_are_consecutive(times, false);
    bool month_first_fits = days_are_consecutive(times, true);
    if (day_first_fits != month_first_fits)
        return month_first_fits;

    const struct stamp *stamp = &times->stamps[ambiguous_row];
    IMPORT_ERROR(
        import, times->lines[ambiguous_row],
        "the date %02d/%02d/%d is ambiguous, and no other settles whether the day or the month comes first; "
        "give 'dates: day_first' or 'dates: month_first' (--dates)",
        stamp->day, stamp->month, stamp->year);
    return false;
}

/* Returns the first instant after `after_ms` that the clock reading can mean, or one of the two failures. */
static int64_t first_instant_after(struct import *import, const struct stamp *stamp, int64_t local_ms, bool is_end,
                                   int64_t after_ms)
{
    if (stamp->has_offset) {
        int64_t utc_ms = local_ms - stamp->offset_minutes * MINUTE_MS;
        return utc_ms > after_ms ? utc_ms : NOT_LATER;
    }

    import->table->used_zone = true;
    int64_t first_ms = NOT_LATER;
    bool exists = false;

    /* The moment of a clock change has two readings, and an interval may end at either. The reading from before the
     * change is found by converting the millisecond before it. */
    int max_shift_ms = is_end ? 1 : 0;
    for (int shift_ms = 0; shift_ms <= max_shift_ms; shift_ms++) {
        int64_t candidates_ms[2];
        int count = zone_to_utc(import->format.zone, local_ms - shift_ms, &candidates_ms[0], &candidates_ms[1]);

        for (int i = 0; i < count; i++) {
            int64_t utc_ms = candidates_ms[i] + shift_ms;
            exists = true;
            if (utc_ms > after_ms)
                first_ms = min_i64(first_ms, utc_ms);
        }
    }
    return exists ? first_ms : SKIPPED_BY_CLOCK_CHANGE;
}

/* An end such as 00:59 or 00:14:59 includes its last minute or second. */
static int64_t exclusive_end_ms(int64_t local_ms)
{
    if (local_ms % HOUR_MS == 59 * MINUTE_MS)
        return local_ms + MINUTE_MS;
    if (local_ms % MINUTE_MS == 59 * SECOND_MS)
        return local_ms + SECOND_MS;
    return local_ms;
}

static int64_t stated_end_ms(struct timeline_builder *builder, int row, int64_t start_ms)
{
    if (!builder->times->ends)
        return END_UNSTATED;

    const struct stamp *end = &builder->times->ends[row];
    int64_t local_ms;
    if (!end->has_date || !stamp_local_ms(end, builder->month_first, &local_ms))
        return END_UNSTATED;
    local_ms = exclusive_end_ms(local_ms);

    /* A range such as 23:00 - 00:00 ends on the next day. */
    int64_t end_ms = first_instant_after(builder->import, end, local_ms, true, start_ms);
    if (end_ms == NOT_LATER)
        end_ms = first_instant_after(builder->import, end, local_ms + DAY_MS, true, start_ms);

    if (end_ms == NOT_LATER || end_ms == SKIPPED_BY_CLOCK_CHANGE)
        return END_UNSTATED;
    return end_ms;
}

/* Returns false if the row has no place in the timeline. */
static bool find_row_instant(struct timeline_builder *builder, int row, int64_t *utc_ms)
{
    struct import *import = builder->import;
    const struct row_times *times = builder->times;
    const struct stamp *stamp = &times->stamps[row];
    int line = times->lines[row];

    int64_t local_ms;
    if (!stamp_local_ms(stamp, builder->month_first, &local_ms)) {
        const char *hint = "";
        if (stamp->order_unknown)
            hint = ", with day and month in the order of the other rows or of 'dates'";
        IMPORT_ERROR(import, line, "there is no such date%s", hint);
        return false;
    }

    *utc_ms = first_instant_after(import, stamp, local_ms, times->stamps_end, builder->previous_ms);
    if (*utc_ms == SKIPPED_BY_CLOCK_CHANGE) {
        /* Some providers write an empty row for the hour that the clocks skip. */
        bool is_blank = times->blank && times->blank[row];
        if (!is_blank) {
            IMPORT_ERROR(import, line,
                         "%.16s does not exist in this time zone; "
                         "give the file's own with 'timezone' (--timezone), such as UTC",
                         timestamp_text(local_ms).text);
        }
        return false;
    }

    if (*utc_ms == NOT_LATER) {
        const char *hint = "";
        if (!stamp->has_offset)
            hint = "; if the clocks went back here, give the file's 'timezone' (--timezone)";
        IMPORT_ERROR(import, line, "%.16s repeats the time of another row, or is out of order%s",
                     timestamp_text(local_ms).text, hint);
        return false;
    }
    return true;
}

static void append_interval(struct timeline *timeline, int64_t stamp_ms, int row)
{
    timeline->stamps_ms[timeline->count] = stamp_ms;
    timeline->rows[timeline->count] = row;
    timeline->count++;
}

static void add_row(struct timeline_builder *builder, int row)
{
    int64_t utc_ms;
    if (!find_row_instant(builder, row, &utc_ms))
        return;

    bool follows_gap = builder->previous_end_ms != END_UNSTATED && builder->previous_end_ms < utc_ms;
    if (follows_gap)
        append_interval(builder->timeline, builder->previous_end_ms, GAP_ROW);
    append_interval(builder->timeline, utc_ms, row);

    builder->previous_ms = utc_ms;
    builder->previous_end_ms = stated_end_ms(builder, row, utc_ms);
}

/* The time zone is ignored. That is exact enough to compare the first row with the last. */
static int64_t approximate_utc_ms(const struct timeline_builder *builder, int row)
{
    const struct stamp *stamp = &builder->times->stamps[row];
    int64_t local_ms;

    stamp_local_ms(stamp, builder->month_first, &local_ms);
    return local_ms - stamp->offset_minutes * MINUTE_MS;
}

static void add_rows(struct timeline_builder *builder)
{
    int count = builder->times->count;
    if (count == 0)
        return;

    bool newest_first = approximate_utc_ms(builder, count - 1) < approximate_utc_ms(builder, 0);
    for (int i = 0; i < count && !import_has_too_many_errors(builder->import); i++) {
        int row = newest_first ? count - 1 - i : i;
        add_row(builder, row);
    }
}

/* N intervals have N + 1 boundaries. If the file does not state the missing one, the outermost interval is given
 * the length of its neighbour. */
static void add_outer_boundary(const struct timeline_builder *builder)
{
    int64_t *stamps_ms = builder->timeline->stamps_ms;
    int count = builder->timeline->count;

    if (builder->times->stamps_end) {
        memmove(stamps_ms + 1, stamps_ms, (size_t)count * sizeof *stamps_ms);
        stamps_ms[0] = 2 * stamps_ms[1] - stamps_ms[2];
    } else if (builder->previous_end_ms == END_UNSTATED) {
        stamps_ms[count] = 2 * stamps_ms[count - 1] - stamps_ms[count - 2];
    } else {
        stamps_ms[count] = builder->previous_end_ms;
    }
}

bool timeline_build(struct import *import, const struct row_times *times, struct timeline *timeline)
{
    /* If rows state their ends, each may be followed by a gap. */
    int max_intervals = times->ends ? 2 * times->count : times->count;
    *timeline = (struct timeline){
        .stamps_ms = ARENA_ARRAY(import->arena, int64_t, max_intervals + 1),
        .rows = ARENA_ARRAY(&import->scratch, int, max_intervals + 1),
    };

    struct timeline_builder builder = {
        .import = import,
        .times = times,
        .timeline = timeline,
        .month_first = detect_month_first(import, times),
        .previous_ms = -FOREVER_MS,
        .previous_end_ms = END_UNSTATED,
    };
    if (import_has_failed(import))
        return false;

    add_rows(&builder);
    if (import_has_failed(import))
        return false;

    int min_count = builder.previous_end_ms == END_UNSTATED ? 2 : 1;
    if (timeline->count < min_count) {
        int line = times->count > 0 ? times->lines[0] : 1;
        IMPORT_ERROR(import, line, "at least two rows are needed, to tell how long the last one holds");
        return false;
    }

    add_outer_boundary(&builder);
    return true;
}
