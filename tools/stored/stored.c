#include "tools/stored/stored.h"

#include <math.h>
#include <string.h>

#include "common/number.h"

struct reader {
    struct stored *stored;
    const char *const *prefixes;
    int last_found; /* every quarter hour lists the tracks in the same order, so a search begins here */
};

static struct stored_track empty_track(const struct stored *stored, const char *name)
{
    struct stored_track track = {
        .name = arena_printf(stored->arena, "%s", name),
        .values = ARENA_ARRAY(stored->arena, double, stored->count),
        .measured = ARENA_ARRAY(stored->arena, bool, stored->count),
    };

    for (int i = 0; i < stored->count; i++)
        track.values[i] = NAN;
    return track;
}

static bool is_wanted(const struct reader *reader, const char *name)
{
    if (!reader->prefixes)
        return true;

    for (const char *const *prefix = reader->prefixes; *prefix; prefix++)
        if (strncmp(name, *prefix, strlen(*prefix)) == 0)
            return true;
    return false;
}

static struct stored_track *find_or_add_track(struct reader *reader, const char *name)
{
    struct stored *stored = reader->stored;

    for (int tried = 0; tried < stored->track_count; tried++) {
        int index = (reader->last_found + tried) % stored->track_count;
        if (strcmp(stored->tracks[index].name, name) == 0) {
            reader->last_found = index;
            return &stored->tracks[index];
        }
    }

    struct stored_track *track = ARENA_APPEND(stored->arena, stored->tracks, stored->track_count);
    *track = empty_track(stored, name);
    return track;
}

static void add_value(void *context, const struct history_value *value)
{
    struct reader *reader = context;
    if (!is_wanted(reader, value->track))
        return;

    struct stored_track *track = find_or_add_track(reader, value->track);
    int quarter = stored_quarter(reader->stored, value->time_ms);
    track->values[quarter] = value->value;
    track->measured[quarter] = value->measured;
}

struct stored stored_read(struct arena *arena, struct database *database, struct span span,
                          const char *const *prefixes)
{
    struct stored stored = {.arena = arena};
    stored.span.from_ms = floor_to(span.from_ms, QUARTER_HOUR_MS);
    stored.span.to_ms = floor_to(span.to_ms + QUARTER_HOUR_MS - 1, QUARTER_HOUR_MS);
    stored.count = (int)((stored.span.to_ms - stored.span.from_ms) / QUARTER_HOUR_MS);
    stored.absent = empty_track(&stored, "");

    stored.stamps_ms = ARENA_ARRAY(arena, int64_t, stored.count + 1);
    for (int i = 0; i <= stored.count; i++)
        stored.stamps_ms[i] = stored.span.from_ms + i * QUARTER_HOUR_MS;

    struct reader reader = {.stored = &stored, .prefixes = prefixes};
    database_read_history(database, stored.span.from_ms, stored.span.to_ms, add_value, &reader);
    return stored;
}

const struct stored_track *stored_track(const struct stored *stored, struct track_name name)
{
    for (int i = 0; i < stored->track_count; i++)
        if (strcmp(stored->tracks[i].name, name.text) == 0)
            return &stored->tracks[i];
    return &stored->absent;
}

bool stored_has_values(const struct stored *stored, const double *values)
{
    for (int i = 0; i < stored->count; i++)
        if (!isnan(values[i]))
            return true;
    return false;
}

int stored_count_values(const struct stored *stored, const double *values, struct span span)
{
    int count = 0;

    for (int i = stored_quarter(stored, span.from_ms); i < stored_quarter(stored, span.to_ms); i++)
        count += !isnan(values[i]);
    return count;
}

struct series *stored_series(const struct stored *stored, const double *values)
{
    struct series series = {.count = stored->count, .stamps_ms = stored->stamps_ms, .values = values};

    return ARENA_COPY(stored->arena, &series, 1);
}

void stored_fill_columns(const struct stored *stored, struct site *site)
{
    for (int i = 0; i < site->column_count; i++) {
        struct series *column = &site->columns[i];
        const double *values = stored_track(stored, track_of("columns", column->name, NULL))->values;
        if (column->repeats || !stored_has_values(stored, values))
            continue;

        /* The file's own rows go on top, so that a corrected price counts. */
        column->overlay = ARENA_COPY(stored->arena, column, 1);
        series_take_rows(column, stored_series(stored, values));
    }
}
