#include "tools/report/html.h"

#include <stdarg.h>
#include <string.h>

enum { DEFAULT_PRECISION = 6 };

static const char style_sheet[] =
    /* The page. */
    "body{font:15px/1.45 system-ui,sans-serif;color:#1d2733;background:#f4f6f8;margin:0}"
    "main{max-width:1040px;margin:auto;padding:16px 20px 48px}"
    "h1{font-size:24px;margin:12px 0 4px}"
    "h2{font-size:17px;margin:0 0 6px}"
    "section{background:#fff;border:1px solid #dde3e9;border-radius:6px;"
    "padding:14px 16px;margin:14px 0;overflow-x:auto}"

    /* Charts and notes. */
    "svg{width:100%;min-width:640px;height:auto;display:block}"
    "svg text{font-size:12px;fill:#55616e}"
    ".figures{display:flex;flex-wrap:wrap;gap:12px;margin:14px 0}"
    ".figures div{flex:1 1 140px;background:#fff;border:1px solid #dde3e9;border-radius:6px;padding:10px 16px;"
    "color:#55616e}"
    ".figures b{display:block;font-size:22px;color:#1d2733;white-space:nowrap}"
    ".part td:first-child{padding-left:18px}"
    ".note{color:#55616e;margin:4px 0}"
    ".warning{background:#fff3e0;border-left:4px solid #d9730d;padding:8px 12px;margin:8px 0}"
    ".legend{display:flex;flex-wrap:wrap;gap:2px 16px;font-size:13px;margin:4px 0 0 64px}"
    ".legend i{display:inline-block;width:11px;height:11px;border-radius:2px;margin-right:5px}"

    /* Tables. */
    "table{border-collapse:collapse;font-variant-numeric:tabular-nums}"
    "th,td{padding:3px 0 3px 24px;text-align:right;border-bottom:1px solid #e8ecf0}"
    ".text{text-align:left}"
    "th:first-child,td:first-child{text-align:left;padding-left:0}"
    ".total td{font-weight:600;border-top:2px solid #1d2733}"

    /* On a phone. */
    "@media (max-width:520px){main{padding:8px 8px 32px}section{padding:10px}table{font-size:13px}"
    "th,td{padding-left:10px}.legend{margin-left:0}}"

    /* On paper. */
    "@media print{body{background:#fff;font-size:12px}main{padding:0}svg{min-width:0}"
    "section{break-inside:avoid;border:0;padding:0;overflow:visible}.legend i{print-color-adjust:exact}}";

static void write_escaped(FILE *out, const char *text)
{
    for (const char *c = text; *c; c++) {
        if (strchr("&<>\"'", *c))
            fprintf(out, "&#%d;", *c);
        else
            fputc(*c, out);
    }
}

void html_printf(FILE *out, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);

    for (const char *c = format; *c; c++) {
        if (*c != '%') {
            fputc(*c, out);
            continue;
        }

        c++;
        int precision = DEFAULT_PRECISION;
        if (*c == '.') {
            precision = c[1] - '0';
            c += 2;
        }

        if (*c == '%')
            fputc('%', out);
        else if (*c == 's')
            write_escaped(out, va_arg(arguments, const char *));
        else if (*c == 'd')
            fprintf(out, "%d", va_arg(arguments, int));
        else if (*c == 'f')
            fprintf(out, "%.*f", precision, va_arg(arguments, double));
        else
            fprintf(out, "%.*g", precision, va_arg(arguments, double));
    }

    va_end(arguments);
}

void html_begin(FILE *out, const char *title)
{
    fputs("<!doctype html>\n", out);
    fputs("<html lang=en><meta charset=utf-8><meta name=viewport content='width=device-width'>\n", out);
    html_printf(out, "<title>%s</title>\n", title);
    fprintf(out, "<style>%s</style>\n", style_sheet);

    html_printf(out, "<main><h1>%s</h1>\n", title);
}

void html_end(FILE *out)
{
    fputs("<p class=note>rhems " RHEMS_VERSION "</p></main></html>\n", out);
}
