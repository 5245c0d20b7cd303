/* Nationwide public holidays, by rule, for any year. Regional ones are left to the site's own list. */
#ifndef RHEMS_CONFIG_HOLIDAYS_H
#define RHEMS_CONFIG_HOLIDAYS_H

#include "common/timestamp.h"

#define HOLIDAY_COUNTRIES "AT, AU, BE, CA, CH, DE, DK, ES, FR, GB, IT, NL, NO, PL, SE, US"

struct country;

/* By ISO 3166 code; NULL if its holidays are not known. */
const struct country *country_named(const char *code);

/* `local_ms` is a clock reading. A weekday given in lieu counts too. */
bool country_has_holiday(const struct country *country, int64_t local_ms);

#endif
