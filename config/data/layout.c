#include "config/data/layout.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

#include "common/number.h"
#include "common/units/measure.h"
#include "config/data/numbers.h"

enum { SCORED_ROWS = 20, SAMPLE_ROWS = LAYOUT_MAX_TITLE_ROWS + SCORED_ROWS, SAMPLE_BYTES = 1 << 19 };

/* If two of these give the same score, the earlier one is used. The comma is last, because numbers have it too. */
#define SEPARATORS ";\t|,"

/* The first rows of the file, split at one separator. */
struct sample {
    struct csv *rows;
    int count;
};

/* Words in a column's name that show what it holds. */
static const char *const time_words[] = {"time", "date", "timestamp", "datetime",    "epoch", "unix",
                                         "ts",   "zeit", "datum",     "zeitstempel", "utc",   NULL};
static const char *const end_words[] = {"end", "ending", "to", "until", "bis", "ende", "fin", "endtime", NULL};
static const char *const start_words[] = {"start", "starting", "begin", "beginning", "from", "von", NULL};
static const char *const bookkeeping_words[] = {"updated",   "created",   "modified", "issued",
                                                "published", "retrieved", NULL};
static const char *const utc_words[] = {"utc", "gmt", NULL};

/* A word ends at anything but a letter, and before a capital in "camelCase". */
static size_t word_length(const char *text)
{
    size_t length = 0;

    while (isalpha((unsigned char)text[length])) {
        bool after_lower_case = length > 0 && islower((unsigned char)text[length - 1]);
        if (after_lower_case && isupper((unsigned char)text[length]))
            break;
        length++;
    }
    return length;
}

static bool cell_has_word(const struct csv *row, int cell, const char *const *words)
{
    const char *text = csv_cell(row, cell);

    while (*text) {
        size_t length = word_length(text);
        for (int i = 0; words[i]; i++) {
            if (strlen(words[i]) == length && strncasecmp(text, words[i], length) == 0)
                return true;
        }
        text += length > 0 ? length : 1;
    }
    return false;
}

static bool cell_is_empty(const struct csv *row, int cell)
{
    return csv_cell(row, cell)[0] == '\0';
}

static struct sample take_sample(struct arena *arena, const char *text, char separator)
{
    struct sample sample = {0};
    struct csv csv = {.cursor = arena_printf(arena, "%.*s", SAMPLE_BYTES, text), .separator = separator};

    while (sample.count < SAMPLE_ROWS && csv_next_row(&csv))
        *ARENA_APPEND(arena, sample.rows, sample.count) = csv;
    return sample;
}

/* Returns NULL if the sample has no such row. */
static const struct csv *sample_row(const struct sample *sample, int index)
{
    if (index < 0 || index >= sample->count)
        return NULL;
    return &sample->rows[index];
}

static bool parse_date_cell(const struct csv *row, int cell, const struct csv *header, struct stamp *stamp)
{
    const char *text = csv_cell(row, cell);
    struct stamp end;
    if (!stamp_parse(text, stamp, &end) || !stamp->has_date)
        return false;

    bool could_be_value = stamp->from_number || cell_number_parse(text).valid;
    if (!could_be_value || cell_has_word(header, cell, time_words))
        return true;

    /* Without such a name, a number is a date only in the first column. A serial date looks too much like a value
     * even there. */
    bool is_serial_date = stamp->from_number && !stamp->has_offset;
    return cell == 0 && !is_serial_date;
}

static bool holds_date(const struct csv *row, int cell, const struct csv *header)
{
    struct stamp stamp;

    return parse_date_cell(row, cell, header, &stamp);
}

static bool holds_time_only(const struct csv *row, int cell)
{
    struct stamp stamp, end;

    return stamp_parse(csv_cell(row, cell), &stamp, &end) && !stamp.has_date;
}

/* A title may hold a date too. A column of dates also has one in the next row, or has a header that says so. */
static bool date_begins_column(const struct sample *sample, int index, int cell)
{
    const struct csv *above = sample_row(sample, index - 1);
    const struct csv *below = sample_row(sample, index + 1);
    if (!below || holds_date(below, cell, above))
        return true;

    bool above_has_same_width = above && above->count == sample->rows[index].count;
    return above_has_same_width && cell_has_word(above, cell, time_words);
}

/* Whether the cell holds a number, or has a name in a header that also names a time column. */
static bool is_value_cell(const struct csv *row, int cell, const struct csv *above)
{
    if (!cell_is_empty(row, cell) && cell_number_parse(row->cells[cell]).valid)
        return true;
    if (!above || above->count < row->count || cell_is_empty(above, cell))
        return false;

    int time_cell = cell == 0 ? 1 : 0;
    return cell_has_word(above, time_cell, time_words);
}

static bool is_first_data_row(const struct sample *sample, int index)
{
    const struct csv *row = &sample->rows[index];
    const struct csv *above = sample_row(sample, index - 1);
    bool is_comment = csv_cell(row, 0)[0] == '#';
    if (is_comment)
        return false;

    bool has_date = false;
    bool has_value = false;
    for (int cell = 0; cell < csv_kept_count(row); cell++) {
        if (holds_date(row, cell, above)) {
            if (date_begins_column(sample, index, cell))
                has_date = true;
        } else if (is_value_cell(row, cell, above)) {
            has_value = true;
        }
    }
    return has_date && has_value;
}

static bool all_values_are_bracketed(const struct csv *row, int date_cell)
{
    for (int cell = 0; cell < csv_kept_count(row); cell++) {
        char first = row->cells[cell][0];
        if (cell != date_cell && first != '\0' && first != '[' && first != '(')
            return false;
    }
    return true;
}

/* A dash stands for "no unit", and is no column's name. */
static bool has_dash_among_units(const struct csv *row, int date_cell)
{
    bool has_dash = false;

    for (int cell = 0; cell < csv_kept_count(row); cell++) {
        if (cell == date_cell || cell_is_empty(row, cell))
            continue;

        if (strcmp(row->cells[cell], "-") == 0)
            has_dash = true;
        else if (!measure_is_known(row->cells[cell]))
            return false;
    }
    return has_dash;
}

/* Some files have a row of units between the names and the values. */
static bool is_row_of_units(const struct csv *row, const struct csv *above, int date_cell)
{
    if (!row || !above || isdigit((unsigned char)csv_cell(row, date_cell)[0]))
        return false;

    if (above->count == row->count && has_dash_among_units(row, date_cell))
        return true;

    bool above_is_header = above->count == row->count && cell_has_word(above, date_cell, time_words);
    if (!above_is_header || after_zone_label(csv_cell(above, date_cell)))
        return false;
    return all_values_are_bracketed(row, date_cell) || !cell_has_word(row, date_cell, time_words);
}

/* Whether the cell is a better start than the one that was chosen. One that states its UTC offset needs no time
 * zone. But a column such as "updated" has the same time in many rows, and so has a bare date. */
static bool is_better_start(const struct csv *header, int cell, struct stamp stamp, int chosen_cell,
                            struct stamp chosen)
{
    if (cell_has_word(header, cell, bookkeeping_words))
        return false;
    if (cell_has_word(header, chosen_cell, bookkeeping_words))
        return true;
    if (stamp.has_time && !chosen.has_time && cell_has_word(header, cell, start_words))
        return true;

    return stamp.has_offset && !stamp.from_number && !chosen.has_offset;
}

/* Sets `is_time`, `stamp` and `end`. Returns the date that the cell chosen for `stamp` holds in this row. */
static struct stamp assign_time_cells(struct layout *layout, const struct csv *row, const struct csv *header)
{
    struct stamp chosen = {0};

    for (int cell = 0; cell < layout->width; cell++) {
        bool is_end = cell_has_word(header, cell, end_words);
        struct time_cells *cells = is_end ? &layout->end : &layout->stamp;
        struct stamp stamp;

        if (holds_time_only(row, cell)) {
            layout->is_time[cell] = true;
            if (cells->time == NO_CELL)
                cells->time = cell;
        } else if (parse_date_cell(row, cell, header, &stamp)) {
            layout->is_time[cell] = true;

            if (cells->date != NO_CELL && (is_end || !is_better_start(header, cell, stamp, cells->date, chosen)))
                continue;
            cells->date = cell;
            if (!is_end)
                chosen = stamp;
        }
    }
    return chosen;
}

static struct stated_zone zone_in_header(struct arena *arena, const struct csv *header, struct time_cells stamp)
{
    if (!header)
        return (struct stated_zone){0};

    const char *date_name = csv_cell(header, stamp.date);
    const char *time_name = csv_cell(header, stamp.time);
    struct stated_zone zone = stated_zone_search(arena, time_name, header->line);
    if (!zone.text)
        zone = stated_zone_search(arena, date_name, header->line);

    /* "UTC+1" is not UTC. */
    bool has_offset = strpbrk(date_name, "+-") || zone.clock.offset_minutes != 0;
    bool date_is_utc = cell_has_word(header, stamp.date, utc_words);
    if (!has_offset && !zone.clock.zone && (date_is_utc || cell_has_word(header, stamp.time, utc_words)))
        return (struct stated_zone){
            .text = date_is_utc ? date_name : time_name, .line = header->line, .is_binding = true};

    zone.is_binding = strstr(date_name, "CET/CEST") != NULL;
    return zone;
}

static void find_time_cells(struct layout *layout, const struct csv *row, const struct csv *header)
{
    struct stamp start = assign_time_cells(layout, row, header);

    /* If the rows give only the end of each interval, that becomes their timestamp. */
    bool has_start_date = layout->stamp.date != NO_CELL;
    bool has_start_time = start.has_time || layout->stamp.time != NO_CELL;
    bool has_end_time = layout->end.time != NO_CELL;
    if (!has_start_date || (!has_start_time && has_end_time)) {
        if (layout->end.date != NO_CELL)
            layout->stamp.date = layout->end.date;
        layout->stamp.time = layout->end.time;
        layout->end = (struct time_cells){NO_CELL, NO_CELL};
        layout->stamps_end = true;
    }
}

/* Returns the text of each cell, with NULL for an empty one. */
static const char **collect_labels(struct arena *arena, const struct csv *row, int width)
{
    const char **labels = ARENA_ARRAY(arena, const char *, width);

    for (int cell = 0; cell < width; cell++) {
        if (!cell_is_empty(row, cell))
            labels[cell] = csv_cell(row, cell);
    }
    return labels;
}

static struct layout build_layout(struct arena *arena, const struct sample *sample, int first_row)
{
    const struct csv *row = &sample->rows[first_row];
    const struct csv *header = sample_row(sample, first_row - 1);
    const struct csv *units = NULL;

    int date_cell = 0;
    while (!holds_date(row, date_cell, header))
        date_cell++;

    if (is_row_of_units(header, sample_row(sample, first_row - 2), date_cell)) {
        units = header;
        header = sample_row(sample, first_row - 2);
    }

    int width = (int)max_i64(csv_kept_count(header ? header : row), date_cell + 1);
    struct layout layout = {
        .separator = row->separator,
        .header_line = header ? header->line : 0,
        .first_line = row->line,
        .width = width,
        .names = collect_labels(arena, header, width),
        .units = collect_labels(arena, units, width),
        .is_time = ARENA_ARRAY(arena, bool, width),
        .stamp = {NO_CELL, NO_CELL},
        .end = {NO_CELL, NO_CELL},
        .titles = sample->rows,
        .title_count = header ? (int)(header - sample->rows) : 0,
    };

    /* The word that marks a number as a time may be in the row of units. */
    if (units && !holds_date(row, date_cell, header))
        find_time_cells(&layout, row, units);
    else
        find_time_cells(&layout, row, header);

    layout.zone = zone_in_header(arena, header, layout.stamp);
    if (!layout.zone.text)
        layout.zone = zone_in_header(arena, units, layout.stamp);
    return layout;
}

/* The share of cells in the first data rows that are times or numbers. Cells beyond the header lower the score. */
static double score_layout(const struct layout *layout, const struct sample *sample, int first_row)
{
    int end_row = (int)min_i64(sample->count, first_row + SCORED_ROWS);
    double valid_count = 0;
    double cell_count = 1;

    for (int index = first_row; index < end_row; index++) {
        const struct csv *row = &sample->rows[index];

        for (int cell = 0; cell < csv_kept_count(row); cell++) {
            bool within_header = cell < layout->width;
            if (within_header || !cell_is_empty(row, cell))
                cell_count++;
            if (within_header && (layout->is_time[cell] || cell_number_parse(row->cells[cell]).valid))
                valid_count++;
        }
    }
    return valid_count / cell_count;
}

struct layout layout_detect(struct arena *arena, const char *text)
{
    size_t sample_length = strnlen(text, SAMPLE_BYTES);
    struct layout best = {0};
    double best_score = 0;

    for (const char *separator = SEPARATORS; *separator; separator++) {
        if (!memchr(text, *separator, sample_length))
            continue;

        struct sample sample = take_sample(arena, text, *separator);
        int first_row = 0;
        while (first_row < sample.count && !is_first_data_row(&sample, first_row))
            first_row++;
        if (first_row == sample.count)
            continue;

        struct layout layout = build_layout(arena, &sample, first_row);
        double score = score_layout(&layout, &sample, first_row);
        if (score > best_score && layout.stamp.date != NO_CELL) {
            best = layout;
            best_score = score;
        }
    }
    return best;
}

/* `end` receives the end of a range, if the cells hold one. */
static bool read_time_cells(struct time_cells cells, const struct csv *row, struct stamp *stamp, struct stamp *end)
{
    if (!stamp_parse(csv_cell(row, cells.date), stamp, end) || !stamp->has_date)
        return false;

    /* Spreadsheets write a plain date with the time 00:00, so that does not count as a time of day. */
    bool has_own_time = stamp->has_time && stamp->day_ms != 0;
    if (cells.time != NO_CELL && !has_own_time) {
        struct stamp time, time_end;
        if (!stamp_parse(csv_cell(row, cells.time), &time, &time_end) || time.has_date)
            return false;
        *stamp = stamp_join(*stamp, time);
        *end = time_end;
    }

    if (end->has_time && !end->has_date)
        *end = stamp_join(*stamp, *end);
    return true;
}

bool layout_read_times(const struct layout *layout, const struct csv *row, struct stamp *stamp, struct stamp *end)
{
    if (!read_time_cells(layout->stamp, row, stamp, end))
        return false;

    struct stamp unused;
    if (layout->end.date != NO_CELL) {
        if (!read_time_cells(layout->end, row, end, &unused))
            *end = (struct stamp){0};
    } else if (layout->end.time != NO_CELL) {
        if (stamp_parse(csv_cell(row, layout->end.time), end, &unused))
            *end = stamp_join(*stamp, *end);
    }
    return true;
}
