/* What people call the things that JSON and the site file name by keys, such as "stored_energy".
 *
 * Each text begins with a small letter, unless it begins with an abbreviation. */
#ifndef RHEMS_TOOLS_REPORT_WORDS_H
#define RHEMS_TOOLS_REPORT_WORDS_H

#include "controller/core/core.h"

const char *cost_kind_words(enum cost_kind kind);

/* The same by the kind's name in JSON. An unknown name is returned as it is. */
const char *cost_name_words(const char *name);

const char *mode_words(enum control_mode mode);

/* `code` is as in the `alarms` topic. A code of another version of rhems is returned as it is. */
const char *alarm_words(const char *code);

/* The text with a capital first letter, for a heading or the first cell of a row. */
const char *capitalised(struct arena *arena, const char *text);

#endif
