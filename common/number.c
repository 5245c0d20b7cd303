#include "common/number.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

bool number_parse(const char *text, double *value)
{
    /* strtod() alone would also accept spaces, hexadecimal and words. */
    size_t length = strspn(text, "+-.0123456789eE");
    if (length == 0 || text[length] != '\0')
        return false;

    char *end;
    *value = strtod(text, &end);
    return *end == '\0' && isfinite(*value);
}

int number_compare(const void *left, const void *right)
{
    double a = *(const double *)left;
    double b = *(const double *)right;

    if (a < b)
        return -1;
    return a > b ? 1 : 0;
}
