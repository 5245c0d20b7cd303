/* Small steps for scanning a timestamp. Private to config/data/.
 * Each `take` function moves the cursor only if it succeeds. They are inline, because they run for every row. */
#ifndef RHEMS_CONFIG_DATA_SCANNER_PRIVATE_H
#define RHEMS_CONFIG_DATA_SCANNER_PRIVATE_H

#include <ctype.h>
#include <stdbool.h>
#include <string.h>
#include <strings.h>

#include "config/data/unicode_private.h"

static inline bool take_char(const char **cursor, char character)
{
    if (**cursor != character)
        return false;

    (*cursor)++;
    return true;
}

/* Letter case does not matter. */
static inline bool take_text(const char **cursor, const char *text)
{
    size_t length = strlen(text);
    if (strncasecmp(*cursor, text, length) != 0)
        return false;

    *cursor += length;
    return true;
}

static inline bool take_space(const char **cursor)
{
    bool is_ascii = (unsigned char)**cursor < 0x80;

    if (is_ascii)
        return take_char(cursor, ' ');
    return take_text(cursor, NO_BREAK_SPACE) || take_text(cursor, NARROW_NO_BREAK_SPACE);
}

static inline void skip_spaces(const char **cursor)
{
    while (take_space(cursor))
        continue;
}

static inline int count_leading_digits(const char *text)
{
    int count = 0;

    while (isdigit((unsigned char)text[count]))
        count++;
    return count;
}

/* Takes as many digits as there are, up to `max_digits`. */
static inline bool take_number(const char **cursor, int min_digits, int max_digits, int *value)
{
    const char *text = *cursor;
    int count = 0;
    int number = 0;

    while (count < max_digits && isdigit((unsigned char)text[count])) {
        number = 10 * number + (text[count] - '0');
        count++;
    }
    if (count < min_digits)
        return false;

    *value = number;
    *cursor += count;
    return true;
}

#endif
