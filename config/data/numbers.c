#include "config/data/numbers.h"

#include <ctype.h>
#include <math.h>
#include <string.h>
#include <strings.h>

#include "common/number.h"

enum { MAX_NUMBER = 63, MAX_MARKS = 8 };

static bool means_missing(const char *text)
{
    static const char *const words[] = {"",   "-",    "--",  "---", "\xE2\x80\x93", "\xE2\x80\x94", "?",    "n/a",
                                        "na", "n.a.", "n/e", "nan", "null",         "none",         "#n/a", "#nv"};
    for (int i = 0; i < COUNT_OF(words) && !isdigit((unsigned char)*text); i++)
        if (!strcasecmp(text, words[i]))
            return true;
    return false;
}

/* Returns the mark that the text begins with, or 0. Spaces and apostrophes are all ' '. */
static char take_mark(const char **cursor)
{
    static const char *const spaces[] = {" ", "'", "\xC2\xA0", "\xE2\x80\xAF", "\xE2\x80\x89", "\xE2\x80\x99"};
    if (**cursor == '.' || **cursor == ',')
        return *(*cursor)++;
    for (int i = 0; i < COUNT_OF(spaces) && **cursor; i++)
        if (!strncmp(*cursor, spaces[i], strlen(spaces[i]))) {
            *cursor += strlen(spaces[i]);
            return ' ';
        }
    return 0;
}

/* Runs of digits, and the marks between them. */
struct digits {
    char all[MAX_NUMBER + 1], marks[MAX_MARKS];
    int lengths[MAX_MARKS + 1], mark_count, total;
};

static const char *split(const char *text, struct digits *digits)
{
    for (char mark;;) {
        if (isdigit((unsigned char)*text) && digits->total < MAX_NUMBER) {
            digits->all[digits->total++] = *text++;
            digits->lengths[digits->mark_count]++;
        } else if (digits->mark_count < MAX_MARKS && (mark = take_mark(&text))) {
            digits->marks[digits->mark_count++] = mark;
        } else {
            return text;
        }
    }
}

/* Whether the first `count` marks can all be one mark between thousands. */
static bool groups_thousands(const struct digits *digits, int count)
{
    bool grouped = !count || (digits->lengths[0] >= 1 && digits->lengths[0] <= 3 && digits->all[0] != '0');
    for (int i = 0; i < count; i++)
        grouped &= digits->marks[i] == digits->marks[0] && digits->lengths[i + 1] == 3;
    return grouped;
}

static enum decimal_mark mark_named(char mark)
{
    return mark == '.' ? DECIMAL_POINT : (mark == ',' ? DECIMAL_COMMA : DECIMAL_UNSTATED);
}

struct cell_number cell_number_parse(const char *text)
{
    struct cell_number number = {.valid = means_missing(text), .value = NAN};
    if (number.valid || strlen(text) > MAX_NUMBER)
        return number;
    bool bracketed = *text == '(', true_minus = !strncmp(text, "\xE2\x88\x92", 3),
         negative = bracketed || true_minus || *text == '-';
    struct digits digits = {0};
    const char *rest = split(text + (true_minus ? 3 : negative || *text == '+'), &digits);
    if (!digits.total || (bracketed ? strcmp(rest, ")") != 0 : *rest && *rest != 'e' && *rest != 'E'))
        return number;
    int marks = digits.mark_count;
    char last = (char)(marks ? digits.marks[marks - 1] : ' ');
    bool may_be_whole = groups_thousands(&digits, marks) && (bracketed || !*rest || !marks);
    bool may_have_decimals =
        last != ' ' && groups_thousands(&digits, marks - 1) && (marks == 1 || digits.marks[0] != last);
    if (!may_be_whole && !may_have_decimals)
        return number;
    if (may_be_whole && may_have_decimals)
        number.doubtful = mark_named(last);
    else if (last != ' ')
        number.implies = mark_named((char)(may_have_decimals ? last : '.' + ',' - last));
    char plain[2 * MAX_NUMBER + 4] = "-0";
    int whole = digits.total - (may_have_decimals ? digits.lengths[marks] : 0);
    char *end = stpcpy((char *)memcpy(plain + 2, digits.all, (size_t)whole) + whole, ".");
    stpcpy(stpcpy(end, whole < digits.total ? digits.all + whole : "0"), bracketed ? "" : rest);
    number.valid = number_parse(plain + !negative, &number.value);
    return number;
}
