/* Helpers for writing JSON with the jansson library. */
#ifndef RHEMS_COMMON_JSON_H
#define RHEMS_COMMON_JSON_H

#include <jansson.h>

/* Thirteen digits give a gigawatt to the watt, and hide the rounding errors of binary fractions. */
#define JSON_STYLE (JSON_COMPACT | JSON_REAL_PRECISION(13))

/* The value rounded to that many decimals. NAN and infinity become null. */
json_t *json_rounded(double value, int decimals);
json_t *json_rounded_list(const double *values, int count, int decimals);

/* A string of as much of the text as is valid UTF-8. A message that was cut short may end inside a character. */
json_t *json_text(const char *text);

/* Each adds an empty member to the parent, which owns it, and returns the member. */
json_t *json_add_object(json_t *parent, const char *key);
json_t *json_add_array(json_t *parent, const char *key);

/* Releases the value, and returns it as text, which the caller frees. */
char *json_finish(json_t *value);

/* Releases the value, and prints it as one line to standard output. */
void json_print(json_t *value);

#endif
