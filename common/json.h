/* Additions to jansson. */
#ifndef RHEMS_COMMON_JSON_H
#define RHEMS_COMMON_JSON_H

#include <jansson.h>

/* Enough digits for a gigawatt to the watt, without binary noise. */
#define JSON_STYLE (JSON_COMPACT | JSON_REAL_PRECISION(13))

/* Rounded to so many decimals; null for NAN or infinity. */
json_t *json_rounded(double value, int decimals);
json_t *json_rounded_list(const double *values, int count, int decimals);

/* As much of the text as is valid UTF-8: a message cut to length may end inside a character. */
json_t *json_text(const char *text);

/* Each releases the value. The first returns text to free; the second prints one line to standard output. */
char *json_finish(json_t *value);
void json_print(json_t *value);

#endif
