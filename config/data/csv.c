#include "config/data/csv.h"

#include <string.h>

static char *trim(char *cell, char *end)
{
    while (end > cell && (end[-1] == ' ' || end[-1] == '\t'))
        end--;
    *end = '\0';
    return cell + strspn(cell, " \t");
}

/* Returns the character that ended the cell. */
static char take_cell(struct csv *csv, char **cell)
{
    char *read = csv->cursor + strspn(csv->cursor, " "), *write = csv->cursor;
    bool quoted = *read == '"';
    read += quoted;
    for (; *read && (quoted || (*read != csv->separator && *read != '\n')); read++) {
        csv->lines_read += *read == '\n';
        if (quoted && *read == '"' && read[1] != '"')
            quoted = false;
        else
            *write++ = quoted && *read == '"' ? *read++ : *read;
    }
    char ending = *read;
    csv->open_quote |= quoted;
    *cell = trim(csv->cursor, write);
    csv->cursor = ending ? read + 1 : read;
    return ending;
}

bool csv_next_row(struct csv *csv)
{
    while (*csv->cursor) {
        bool filled = false;
        char ending;
        csv->line = ++csv->lines_read;
        csv->count = 0;
        do {
            char *cell;
            ending = take_cell(csv, &cell);
            filled |= *cell != '\0';
            if (csv->count < TABLE_MAX_COLUMNS)
                csv->cells[csv->count] = cell;
            csv->count++;
        } while (ending == csv->separator);
        if (filled)
            return true;
    }
    return false;
}
