/* Words for the quantities of a fit. All text is in the log's arena. */
#ifndef RHEMS_TOOLS_FIT_OUTPUT_PHRASES_H
#define RHEMS_TOOLS_FIT_OUTPUT_PHRASES_H
#include "config/carrier_units.h"
#include "tools/fit/fit.h"

/* What a kind of row is called, for people and in JSON. */
struct status_words {
    const char *phrase, *key;
};
extern const struct status_words status_words[ROW_STATUS_COUNT];

static inline struct shown_unit flow_unit(const struct fit *fit, int flow)
{
    return carrier_power_unit(fit->log->site, log_datasheet(fit->log)->carriers[flow]);
}

/* "4.6 %" */
const char *percent_phrase(const struct fit *fit, double share);
const char *count_phrase(const struct fit *fit, int count);

/* "300 to 1,200 ton" of the main output. */
const char *outputs_phrase(const struct fit *fit, struct interval outputs_kw);

/* A value of the curve's condition, with its unit. */
const char *temperature_phrase(const struct fit *fit, double temperature);

/* The carrier's name as people write it: "chilled water". */
const char *flow_phrase(const struct fit *fit, int flow);

#endif
