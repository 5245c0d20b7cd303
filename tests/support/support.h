/* What all C tests share: cmocka, a comparison of doubles, temporary files, and sites made from text. */
#ifndef RHEMS_TESTS_SUPPORT_SUPPORT_H
#define RHEMS_TESTS_SUPPORT_SUPPORT_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "config/site.h"

/* 2026-03-02T00:00:00Z, a Monday. */
#define MONDAY_MS INT64_C(1772409600000)

/* Fails the test unless the values differ by at most the tolerance. NAN always fails. */
#define assert_near(actual, expected, tolerance)                                                                   \
    check_near((actual), (expected), (tolerance), #actual, __FILE__, __LINE__)
void check_near(double actual, double expected, double tolerance, const char *expression, const char *file,
                int line);

/* Writes a file into a folder that is removed at exit. Returns its path, which is valid until the next call. */
const char *scratch_file(const char *name, const char *content);

/* Loads a site file of "version: 1", "name: test" and then the text. If it is invalid, the test fails and shows
 * why. */
struct site *site_from_text(const char *format, ...) PRINTF_LIKE(1);

/* Returns the point's index. The test fails if the site has no point of this name. */
int point_named(const struct site *site, const char *name);

/* Parses an ISO 8601 time, which is UTC unless it has an offset. The test fails if it is invalid. */
int64_t instant(const char *iso_text);

#endif
