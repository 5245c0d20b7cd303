#include "config/data/layout.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

#include "common/number.h"
#include "config/data/numbers.h"

enum { SAMPLE_ROWS = LAYOUT_MAX_TITLE_ROWS + 20, SAMPLE_BYTES = 1 << 19, ROWS_JUDGED = 20 };

struct sample {
    struct csv *rows;
    int count;
};

static const char *const time_words[] = {"time", "date", "timestamp", "datetime",    "epoch", "unix",
                                         "ts",   "zeit", "datum",     "zeitstempel", "utc",   NULL};
static const char *const end_words[] = {"end", "ending", "to", "until", "bis", "ende", "fin", "endtime", NULL};

static bool has_word(const char *text, const char *const *words)
{
    for (size_t length; text && *text; text += length ? length : 1) {
        for (length = 0; isalpha((unsigned char)text[length]) && !(length && isupper((unsigned char)text[length]) &&
                                                                   islower((unsigned char)text[length - 1]));)
            length++;
        for (const char *const *word = words; *word; word++)
            if (strlen(*word) == length && !strncasecmp(text, *word, length))
                return true;
    }
    return false;
}

static struct sample take_sample(struct arena *arena, const char *text, char separator)
{
    struct sample sample = {ARENA_ARRAY(arena, struct csv, SAMPLE_ROWS), 0};
    struct csv csv = {.cursor = arena_printf(arena, "%.*s", SAMPLE_BYTES, text), .separator = separator};
    while (sample.count < SAMPLE_ROWS && csv_next_row(&csv))
        sample.rows[sample.count++] = csv;
    return sample;
}

static const char *cell_of(const struct csv *row, int cell)
{
    return row && cell >= 0 && cell < row->count && cell < TABLE_MAX_COLUMNS ? row->cells[cell] : "";
}

/* A number is a time only under such a name, or if it counts from 1970 and comes first. */
static bool holds_date(const struct csv *row, int cell, const struct csv *header, struct stamp *stamp)
{
    struct stamp end;
    if (!stamp_parse(cell_of(row, cell), stamp, &end) || !stamp->has_date)
        return false;
    bool numeric = stamp->from_number || cell_number_parse(cell_of(row, cell)).valid;
    return !numeric || has_word(cell_of(header, cell), time_words) ||
           (!cell && (stamp->has_offset || !stamp->from_number));
}

static bool holds_time_only(const struct csv *row, int cell)
{
    struct stamp stamp, end;
    return stamp_parse(cell_of(row, cell), &stamp, &end) && !stamp.has_date;
}

/* A title may hold a date too, so the next row must have one in the same place, unless a header says so. */
static bool begins_values(const struct sample *sample, int index)
{
    const struct csv *row = &sample->rows[index], *before = index ? row - 1 : NULL,
                     *next = index + 1 < sample->count ? row + 1 : NULL;
    struct stamp stamp;
    bool dated = false, valued = false;
    for (int cell = 0; cell < row->count && cell < TABLE_MAX_COLUMNS; cell++) {
        bool has_date = holds_date(row, cell, before, &stamp);
        dated |=
            has_date && (!next || holds_date(next, cell, before, &stamp) ||
                         (before && before->count == row->count && has_word(cell_of(before, cell), time_words)));
        valued |= !has_date && *row->cells[cell] && cell_number_parse(row->cells[cell]).valid;
        valued |= !has_date && before && before->count >= row->count && *cell_of(before, cell) &&
                  has_word(cell_of(before, !cell), time_words);
    }
    return dated && valued && *row->cells[0] != '#';
}

static bool is_row_of_units(const struct csv *row, const struct csv *above, int date_cell)
{
    bool bracketed = true;
    for (int cell = 0; cell < row->count && cell < TABLE_MAX_COLUMNS; cell++)
        bracketed &= cell == date_cell || !*row->cells[cell] || strchr("[(", *row->cells[cell]);
    return above && above->count == row->count && has_word(cell_of(above, date_cell), time_words) &&
           (bracketed || !has_word(cell_of(row, date_cell), time_words));
}

static struct time_cells *role_of(struct layout *layout, const struct csv *header, int cell)
{
    return has_word(cell_of(header, cell), end_words) ? &layout->end : &layout->stamp;
}

static void find_time_cells(struct layout *layout, const struct csv *row, const struct csv *header)
{
    struct stamp stamp, chosen = {0};
    for (int cell = 0; cell < layout->width; cell++) {
        struct time_cells *role = role_of(layout, header, cell);
        layout->is_time[cell] = holds_date(row, cell, header, &stamp);
        /* Of two that begin the row, the one that states its offset needs no guessing. */
        if (layout->is_time[cell] && (role->date == NO_CELL || (role == &layout->stamp && stamp.has_offset &&
                                                                !stamp.from_number && !chosen.has_offset))) {
            role->date = cell;
            chosen = role == &layout->stamp ? stamp : chosen;
        }
        layout->is_time[cell] |= holds_time_only(row, cell);
        if (holds_time_only(row, cell) && role->time == NO_CELL)
            role->time = cell;
    }
    if (layout->stamp.date == NO_CELL ||
        (!chosen.has_time && layout->stamp.time == NO_CELL && layout->end.time != NO_CELL)) {
        layout->stamp = (struct time_cells){layout->end.date == NO_CELL ? layout->stamp.date : layout->end.date,
                                            layout->end.time};
        layout->end = (struct time_cells){NO_CELL, NO_CELL};
        layout->stamps_end = true;
    }
    const char *title = cell_of(header, layout->stamp.date);
    if (strstr(title, "CET/CEST"))
        layout->zone = "Europe/Brussels";
    else if (!strpbrk(title, "+-") &&
             (has_word(title, (const char *[]){"utc", "gmt", NULL}) ||
              has_word(cell_of(header, layout->stamp.time), (const char *[]){"utc", "gmt", NULL})))
        layout->zone = "UTC";
}

static struct layout lay_out(struct arena *arena, const struct sample *sample, int first)
{
    const struct csv *row = &sample->rows[first], *header = first ? row - 1 : NULL, *units = NULL;
    struct stamp stamp;
    int date_cell = 0;
    while (!holds_date(row, date_cell, header, &stamp))
        date_cell++;
    if (first >= 2 && !isdigit((unsigned char)*cell_of(header, date_cell)) &&
        is_row_of_units(header, header - 1, date_cell))
        units = header--;
    struct layout layout = {.separator = row->separator,
                            .first_line = row->line,
                            .header_line = header ? header->line : 0,
                            .width = (int)min_i64(header ? header->count : row->count, TABLE_MAX_COLUMNS),
                            .stamp = {NO_CELL, NO_CELL},
                            .end = {NO_CELL, NO_CELL}};
    layout.width = (int)max_i64(layout.width, date_cell + 1);
    layout.names = ARENA_ARRAY(arena, const char *, layout.width);
    layout.units = ARENA_ARRAY(arena, const char *, layout.width);
    layout.is_time = ARENA_ARRAY(arena, bool, layout.width);
    for (int cell = 0; cell < layout.width; cell++) {
        layout.names[cell] = *cell_of(header, cell) ? cell_of(header, cell) : NULL;
        layout.units[cell] = *cell_of(units, cell) ? cell_of(units, cell) : NULL;
    }
    find_time_cells(&layout, row, units && !holds_date(row, date_cell, header, &stamp) ? units : header);
    return layout;
}

/* The share of the first rows' cells that make sense this way; rows wider than the header count against it. */
static double merit_of(const struct layout *layout, const struct sample *sample, int first)
{
    double sensible = 0, cells = 1;
    for (const struct csv *row = sample->rows + first;
         row < sample->rows + sample->count && row < sample->rows + first + ROWS_JUDGED; row++)
        for (int cell = 0; cell < row->count && cell < TABLE_MAX_COLUMNS; cell++) {
            sensible +=
                cell < layout->width && (layout->is_time[cell] || cell_number_parse(row->cells[cell]).valid);
            cells += cell < layout->width || *row->cells[cell];
        }
    return sensible / cells;
}

struct layout layout_find(struct arena *arena, const char *text)
{
    struct layout best = {0};
    double best_merit = 0;
    for (const char *separator = ";\t|,"; *separator; separator++) {
        if (!memchr(text, *separator, strnlen(text, SAMPLE_BYTES)))
            continue;
        struct sample sample = take_sample(arena, text, *separator);
        int first = 0;
        while (first < sample.count && !begins_values(&sample, first))
            first++;
        if (first == sample.count)
            continue;
        struct layout layout = lay_out(arena, &sample, first);
        double merit = merit_of(&layout, &sample, first);
        if (merit > best_merit && layout.stamp.date != NO_CELL) {
            best = layout;
            best_merit = merit;
        }
    }
    return best;
}

static bool read_cells(struct time_cells cells, const struct csv *row, struct stamp *stamp, struct stamp *end)
{
    struct stamp time, time_end;
    if (!stamp_parse(cell_of(row, cells.date), stamp, end) || !stamp->has_date)
        return false;
    if (cells.time != NO_CELL && (!stamp->has_time || !stamp->day_ms)) {
        if (!stamp_parse(cell_of(row, cells.time), &time, &time_end) || time.has_date)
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
    struct stamp unused;
    if (!read_cells(layout->stamp, row, stamp, end))
        return false;
    if (layout->end.date == NO_CELL && layout->end.time != NO_CELL &&
        stamp_parse(cell_of(row, layout->end.time), end, &unused))
        *end = stamp_join(*stamp, *end);
    else if (layout->end.date != NO_CELL && !read_cells(layout->end, row, end, &unused))
        *end = (struct stamp){0};
    return true;
}
