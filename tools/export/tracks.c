/* The database is read twice: first to find the columns, and then to print the rows one by one. */
#include <fnmatch.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "tools/export/export.h"
#include "tools/export/track_labels.h"
#include "tools/report/csv.h"

struct column {
    const char *track, *unit;
    enum value_origin origin;
    double value; /* in the row that is being filled; NAN if it has none */
};

struct known_track {
    const char *name;
    bool is_chosen;
    struct track_label label;
    struct column *columns[ORIGIN_COUNT]; /* each is NULL until it has a value */
};

struct sheet {
    struct arena arena;
    const struct site *site;
    struct track_choice choice;
    bool *has_matched; /* by pattern */

    struct known_track *tracks;
    int track_count;
    json_t *track_places; /* by name */

    struct column **columns;
    int column_count;
    int64_t row_ms; /* FOREVER_MS before the first row */
};

static bool matches(const char *pattern, const char *track)
{
    size_t length = strlen(pattern);
    bool is_start = strncmp(track, pattern, length) == 0 && (track[length] == '.' || track[length] == '\0');

    return is_start || fnmatch(pattern, track, 0) == 0;
}

static bool choose(struct sheet *sheet, const char *track)
{
    /* Some builds kept these tracks of the record among the forecasts' history. */
    if (!sheet->choice.whole_record)
        return !matches("networks", track) && !matches("columns", track);

    bool is_chosen = sheet->choice.pattern_count == 0;
    for (int i = 0; i < sheet->choice.pattern_count; i++) {
        if (matches(sheet->choice.patterns[i], track)) {
            sheet->has_matched[i] = true;
            is_chosen = true;
        }
    }
    return is_chosen;
}

static struct known_track *find_or_add_track(struct sheet *sheet, const char *name)
{
    const json_t *place = json_object_get(sheet->track_places, name);
    if (place)
        return &sheet->tracks[json_integer_value(place)];

    json_object_set_new_nocheck(sheet->track_places, name, json_integer(sheet->track_count));
    struct known_track *track = ARENA_APPEND(&sheet->arena, sheet->tracks, sheet->track_count);
    *track =
        (struct known_track){.name = arena_printf(&sheet->arena, "%s", name), .is_chosen = choose(sheet, name)};

    /* The empty label puts all values into one column. */
    if (sheet->choice.whole_record)
        track->label = track_label(&sheet->arena, sheet->site, name);
    return track;
}

static enum value_origin origin_of(const struct known_track *track, const struct history_value *value)
{
    return value->measured ? track->label.if_marked : track->label.if_unmarked;
}

static void collect_column(void *context, const struct history_value *value)
{
    struct sheet *sheet = context;
    struct known_track *track = find_or_add_track(sheet, value->track);
    enum value_origin origin = origin_of(track, value);
    if (!track->is_chosen || track->columns[origin])
        return;

    struct column column = {track->name, track->label.unit, origin, NAN};
    track->columns[origin] = ARENA_COPY(&sheet->arena, &column, 1);

    sheet->columns = arena_extend(&sheet->arena, sheet->columns, sheet->column_count, sizeof(struct column *));
    sheet->columns[sheet->column_count] = track->columns[origin];
    sheet->column_count++;
}

static int compare_columns(const void *left, const void *right)
{
    const struct column *first = *(struct column *const *)left;
    const struct column *second = *(struct column *const *)right;
    int order = strcmp(first->track, second->track);

    return order != 0 ? order : (int)first->origin - (int)second->origin;
}

static const char *heading(struct sheet *sheet, const struct column *column)
{
    if (!sheet->choice.whole_record)
        return column->track;

    const char *origin = value_origin_names[column->origin];
    if (column->unit[0] == '\0')
        return arena_printf(&sheet->arena, "%s %s", column->track, origin);

    /* The name of a data column may end in its unit already. */
    const char *bracket = strstr(column->track, " [");
    int length = (int)strlen(column->track);
    if (bracket && matches("columns", column->track))
        length = (int)(bracket - column->track);

    return arena_printf(&sheet->arena, "%.*s %s [%s]", length, column->track, origin, column->unit);
}

static void print_header(struct sheet *sheet)
{
    if (sheet->column_count > 0)
        qsort(sheet->columns, (size_t)sheet->column_count, sizeof(struct column *), compare_columns);

    fputs("time", stdout);
    for (int i = 0; i < sheet->column_count; i++) {
        putchar(',');
        csv_write_text(heading(sheet, sheet->columns[i]), stdout);
    }
    putchar('\n');
}

/* It leaves the row empty. */
static void print_row(const struct sheet *sheet)
{
    if (sheet->row_ms == FOREVER_MS)
        return;

    fputs(timestamp_text(sheet->row_ms).text, stdout);
    for (int i = 0; i < sheet->column_count; i++) {
        struct column *column = sheet->columns[i];

        putchar(',');
        if (!isnan(column->value))
            printf("%.7g", column->value);
        column->value = NAN;
    }
    putchar('\n');
}

static void collect_value(void *context, const struct history_value *value)
{
    struct sheet *sheet = context;
    const struct known_track *track = find_or_add_track(sheet, value->track);

    /* A running daemon may have added a track since the columns were found. */
    struct column *column = track->columns[origin_of(track, value)];
    if (!column)
        return;

    if (value->time_ms != sheet->row_ms) {
        print_row(sheet);
        sheet->row_ms = value->time_ms;
    }
    column->value = value->value;
}

static void read_values(struct database *database, struct span span, history_visitor visit, struct sheet *sheet)
{
    if (sheet->choice.whole_record)
        database_read_history(database, span.from_ms, span.to_ms, visit, sheet);
    else
        database_read_forecast_history(database, span.from_ms, span.to_ms, visit, sheet);
}

static const char *find_unmatched_pattern(const struct sheet *sheet)
{
    for (int i = 0; i < sheet->choice.pattern_count; i++)
        if (!sheet->has_matched[i])
            return sheet->choice.patterns[i];

    return NULL;
}

const char *export_tracks(struct database *database, const struct site *site, struct span span,
                          struct track_choice choice)
{
    struct sheet sheet = {.site = site, .choice = choice, .track_places = json_object(), .row_ms = FOREVER_MS};
    sheet.has_matched = ARENA_ARRAY(&sheet.arena, bool, choice.pattern_count);

    read_values(database, span, collect_column, &sheet);
    const char *unmatched = find_unmatched_pattern(&sheet);
    if (!unmatched) {
        print_header(&sheet);
        read_values(database, span, collect_value, &sheet);
        print_row(&sheet);
    }

    json_decref(sheet.track_places);
    arena_release(&sheet.arena);
    return unmatched;
}
