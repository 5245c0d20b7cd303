#include "tools/report/table.h"

#include <math.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "tools/report/html.h"

void table_cell(struct text_table *table, const char *format, ...)
{
    char *text = NULL;
    va_list arguments;
    va_start(arguments, format);
    if (vasprintf(&text, format, arguments) < 0)
        abort();
    va_end(arguments);
    *ARENA_APPEND(table->arena, table->cells, table->cell_count) = arena_printf(table->arena, "%s", text);
    free(text);
}

static bool is_text_column(const struct text_table *table, int column)
{
    return (table->text_columns | 1) >> column & 1;
}

static int character_count(const char *text)
{
    int count = 0;
    for (; *text; text++)
        count += (*text & 0xC0) != 0x80;
    return count;
}

void table_write_text(const struct text_table *table, FILE *out)
{
    if (table->cell_count <= table->width)
        return;
    int *widths = ARENA_ARRAY(table->arena, int, table->width), owed = 0;
    for (int i = 0; i < table->cell_count; i++)
        if (character_count(table->cells[i]) > widths[i % table->width])
            widths[i % table->width] = character_count(table->cells[i]);
    fprintf(out, "%s\n", table->title);
    for (int i = 0; i < table->cell_count; i++) {
        int column = i % table->width, padding = widths[column] - character_count(table->cells[i]);
        owed = (column ? owed + 3 : 2) + (is_text_column(table, column) ? 0 : padding);
        if (*table->cells[i]) {
            fprintf(out, "%*s%s", owed, "", table->cells[i]);
            owed = 0;
        }
        owed += is_text_column(table, column) ? padding : 0;
        if (column + 1 == table->width)
            fputc('\n', out);
    }
    fprintf(out, "%s%s%s\n", table->note ? "  " : "", table->note ? table->note : "", table->note ? "\n" : "");
}

void table_write_html(const struct text_table *table, FILE *out)
{
    if (table->cell_count <= table->width)
        return;
    html_printf(out, "<section><h2>%s</h2><table>", table->title);
    for (int i = 0; i < table->cell_count; i++) {
        if (i % table->width == 0)
            fputs(table->ends_in_total && i + table->width == table->cell_count ? "\n<tr class=total>" : "\n<tr>",
                  out);
        html_printf(out, "<%s%s>%s", i < table->width ? "th" : "td",
                    is_text_column(table, i % table->width) ? " class=text" : "", table->cells[i]);
    }
    html_printf(out, "</table><p class=note>%s</p></section>\n", table->note ? table->note : "");
}

const char *grouped_digits(struct arena *arena, double value)
{
    const char *digits = arena_printf(arena, "%.0f", fabs(value)), *text = value <= -0.5 ? "-" : "";
    for (size_t left = strlen(digits), size; left; left -= size, digits += size) {
        size = (left - 1) % 3 + 1;
        text = arena_printf(arena, "%s%.*s%s", text, (int)size, digits, left > size ? "," : "");
    }
    return text;
}
