/* Fills a log from columns of the site's data, or of a file that the site does not list.
 *
 * The functions that can fail return the cause, or else NULL. */
#ifndef RHEMS_TOOLS_FIT_SOURCES_COLUMNS_H
#define RHEMS_TOOLS_FIT_SOURCES_COLUMNS_H
#include "tools/fit/log.h"

struct column_source {
    struct machine_log *log;
    struct table *unlisted; /* searched before the site's data; may be NULL */
    struct profile flows[CURVE_MAX_FLOWS];
};

/* Takes a flow from the column that `text` names: "NAME", or "NAME:UNIT" if its header has no unit. */
const char *column_source_add_flow(struct column_source *source, int flow, const char *text);

/* Makes this column the log's only temperature. If the datasheet has tables, it stands for their condition. */
const char *column_source_name_temperature(struct column_source *source, const char *text);

/* Gives the log the datasheet's own condition. If there is none, it offers the site's weather, and the temperature
 * columns in the file of the main output. */
void column_source_offer_temperatures(struct column_source *source);

/* Makes a row for each row of the coarsest column within the span. */
const char *column_source_read_rows(struct column_source *source, struct span span);

#endif
