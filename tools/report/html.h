/* Writes an HTML report as one self-contained page: it has no script, and fetches nothing. */
#ifndef RHEMS_TOOLS_REPORT_HTML_H
#define RHEMS_TOOLS_REPORT_HTML_H

#include <stdio.h>

#include "common/memory.h"

/* printf for markup. Every %s is escaped, so that a user's text cannot become markup. The other conversions are %d,
 * %%, and %f and %g with an optional precision of one digit. */
void html_printf(FILE *out, const char *format, ...) PRINTF_LIKE(2);

/* Writes everything up to and including the page's main heading. */
void html_begin(FILE *out, const char *title);
void html_end(FILE *out);

#endif
