#include "common/diagnostics.h"

#include <stdarg.h>
#include <string.h>

void diagnostics_add(struct diagnostics *list, const char *file, int line, const char *format, ...)
{
    int at = list->count++;
    if (at >= DIAGNOSTICS_KEPT)
        return;
    char cause[600];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    /* Causes quote the input, which must not drive the terminal. */
    for (char *c = cause; *c; c++)
        if ((unsigned char)*c < ' ')
            *c = '?';

    for (; at > 0 && !strcmp(list->kept[at - 1].file, file) && list->kept[at - 1].line > line; at--)
        list->kept[at] = list->kept[at - 1];
    list->kept[at] =
        (struct diagnostic){arena_printf(&list->arena, "%s", file), line, arena_printf(&list->arena, "%s", cause)};
}

void diagnostics_print(const struct diagnostics *list, FILE *out)
{
    for (int i = 0; i < list->count && i < DIAGNOSTICS_KEPT; i++) {
        const struct diagnostic *error = &list->kept[i];
        if (error->line)
            fprintf(out, "%s:%d: %s\n", error->file, error->line, error->cause);
        else
            fprintf(out, "%s: %s\n", error->file, error->cause);
    }
    if (list->count > DIAGNOSTICS_KEPT)
        fprintf(out, "... and %d more errors\n", list->count - DIAGNOSTICS_KEPT);
}

void diagnostics_release(struct diagnostics *list)
{
    arena_release(&list->arena);
    list->count = 0;
}
