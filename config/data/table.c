#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "common/text.h"
#include "config/data/draft.h"

const char *const date_order_words[] = {"day_first", "month_first", NULL};
const char *const decimal_mark_words[] = {"point", "comma", NULL};
const char *const stamp_place_words[] = {"start", "end", NULL};
const char *const energy_kind_words[] = {"none", "interval", "counter", NULL};

/* It takes the text, which may be NULL. */
static bool read_text(struct table *table, struct arena *arena, const char *name, char *text,
                      const struct data_format *format, struct diagnostics *errors)
{
    struct draft draft = {.table = table,
                          .arena = arena,
                          .path = arena_printf(arena, "%s", name),
                          .format = *format,
                          .errors = errors,
                          .errors_before = errors->count};
    *table = (struct table){0};
    if (!text)
        return false;
    const char *first = text + strspn(text, " \t\n");
    if (*first == '{' || (*first == '[' && !isalpha((unsigned char)first[1])))
        read_reply(&draft, text);
    else
        read_sheet(&draft, text);
    if (!table->column_count && !draft_has_failed(&draft))
        DRAFT_ERROR(&draft, 1, "it has times, but no named column of values");
    arena_release(&draft.scratch);
    free(text);
    return !draft_has_failed(&draft);
}

bool table_read(struct table *table, struct arena *arena, const char *path, const struct data_format *format,
                struct diagnostics *errors)
{
    return read_text(table, arena, path, text_read_file(path, TABLE_MAX_MB, TEXT_UNICODE_OR_WINDOWS_1252, errors),
                     format, errors);
}

bool table_parse(struct table *table, struct arena *arena, const char *name, const char *bytes, size_t size,
                 const struct data_format *format, struct diagnostics *errors)
{
    return read_text(table, arena, name, text_decode(name, bytes, size, TEXT_UNICODE_OR_WINDOWS_1252, errors),
                     format, errors);
}
