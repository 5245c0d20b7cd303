/* Nationwide public holidays, for any year. The rules are in config/holidays.txt, which is built into the program.
 * Any thread may call these functions. */
#ifndef RHEMS_CONFIG_HOLIDAYS_H
#define RHEMS_CONFIG_HOLIDAYS_H

#include "common/timestamp.h"

struct country;

/* Finds a country by its ISO 3166 code, in any letter case. Returns NULL if its holidays are not known. */
const struct country *country_find(const char *code);

/* The codes of all known countries, as in "AT, AU, BE". */
const char *country_code_list(void);

/* Whether the day is a holiday, or the substitute for one on a weekend. `local_ms` is a local clock reading. */
bool country_has_holiday(const struct country *country, int64_t local_ms);

#endif
