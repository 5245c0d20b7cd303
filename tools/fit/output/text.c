#include <string.h>

#include "tools/fit/output/report.h"

enum { LINE_WIDTH = 100 };

static void write_wrapped(FILE *out, const char *prefix, const char *text)
{
    int column = fprintf(out, "%s", prefix);
    int indent = column;

    while (*text) {
        int length = (int)strcspn(text, " ");
        if (strncmp(text + length, " %", strlen(" %")) == 0)
            length += 1 + (int)strcspn(text + length + 1, " ");

        if (column > indent && column + 1 + length > LINE_WIDTH)
            column = fprintf(out, "\n%*s", indent, "") - 1;
        column += fprintf(out, "%s%.*s", column > indent ? " " : "", length, text);
        text += length + strspn(text + length, " ");
    }
    fputc('\n', out);
}

void fit_write_text(const struct findings *findings, FILE *out)
{
    fprintf(out, "%s\n\n", findings->title);
    write_wrapped(out, "", findings->verdict);
    for (int i = 0; i < findings->warnings.count; i++)
        write_wrapped(out, "Warning: ", findings->warnings.items[i]);
    fputc('\n', out);

    for (int i = 0; i < FINDINGS_TABLE_COUNT; i++)
        table_write_text(&findings->tables[i], out);

    fputs("What the data covers\n", out);
    for (int i = 0; i < findings->coverage.count; i++)
        write_wrapped(out, "  ", findings->coverage.items[i]);

    fprintf(out, "\n%s\n\n%s", findings->yaml_advice, findings->yaml);
}
