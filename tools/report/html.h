/* One self-contained page: no script, and nothing fetched. */
#ifndef RHEMS_TOOLS_REPORT_HTML_H
#define RHEMS_TOOLS_REPORT_HTML_H

#include <stdio.h>

/* printf for markup. Only %s, %d, %f-family and %% are known, and every %s is escaped, so users' text stays text.
 */
void html_printf(FILE *out, const char *format, ...) __attribute__((format(printf, 2, 3)));

void html_begin(FILE *out, const char *title);
void html_end(FILE *out);

#endif
