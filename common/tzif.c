/* A TZif file has two data blocks, each with a header, and then a footer. The first block has 32-bit times, and is
 * skipped. The footer is a POSIX TZ string that gives the rule for the years after the second block's table. */
#include "common/tzif.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "common/number.h"

#define MAGIC "TZif"

/* Sizes and offsets in bytes. */
enum {
    HEADER_SIZE = 44,
    VERSION_OFFSET = 4,
    COUNTS_OFFSET = 20,
    INT32_SIZE = 4,
    INT64_SIZE = 8,
    TYPE_RECORD_SIZE = 6, /* it begins with the offset from UTC in seconds, in 32 bits */
};

enum { LAST_YEAR = 2200 };

/* What POSIX assumes where a TZ string does not say. */
#define DEFAULT_TRANSITION_TIME_MS (2 * HOUR_MS)
#define DEFAULT_DST_SHIFT_MS HOUR_MS

/* The numbers of records in a data block. */
struct header {
    size_t utc_indicator_count;
    size_t standard_indicator_count;
    size_t leap_second_count;
    size_t transition_count;
    size_t type_count;
    size_t character_count;
};

/* When daylight saving time (DST) starts or ends: "Mmonth.week.weekday/time" in a TZ string. */
struct dst_rule {
    long month;
    long week;    /* from 1; 5 means the last */
    long weekday; /* 0 is Sunday */
    int64_t local_time_ms;
};

static int64_t read_signed_big_endian(const unsigned char *bytes, int size)
{
    bool is_negative = (bytes[0] & 0x80) != 0;
    uint64_t value = is_negative ? UINT64_MAX : 0;

    for (int i = 0; i < size; i++)
        value = value << 8 | bytes[i];
    return (int64_t)value;
}

/* No real count needs more than 16 bits. Dropping the rest keeps the sizes from overflowing. */
static size_t read_count(const unsigned char *header, int index)
{
    return (uint16_t)read_signed_big_endian(header + COUNTS_OFFSET + INT32_SIZE * index, INT32_SIZE);
}

static struct header read_header(const unsigned char *bytes)
{
    return (struct header){
        .utc_indicator_count = read_count(bytes, 0),
        .standard_indicator_count = read_count(bytes, 1),
        .leap_second_count = read_count(bytes, 2),
        .transition_count = read_count(bytes, 3),
        .type_count = read_count(bytes, 4),
        .character_count = read_count(bytes, 5),
    };
}

/* With its header. */
static size_t block_size(struct header header, size_t time_size)
{
    size_t transitions_size = header.transition_count * (time_size + 1);
    size_t types_size = header.type_count * TYPE_RECORD_SIZE;
    size_t leap_seconds_size = header.leap_second_count * (time_size + INT32_SIZE);
    size_t indicators_size = header.standard_indicator_count + header.utc_indicator_count;

    return HEADER_SIZE + transitions_size + types_size + header.character_count + leap_seconds_size +
           indicators_size;
}

/* A transition that is not later than the last one is ignored. */
static void add_transition(struct arena *arena, struct transitions *transitions, int64_t utc_ms, int64_t offset_ms)
{
    if (transitions->count > 0 && utc_ms <= transitions->items[transitions->count - 1].utc_ms)
        return;

    *ARENA_APPEND(arena, transitions->items, transitions->count) = (struct transition){utc_ms, offset_ms};
}

static int64_t offset_of_type_ms(const unsigned char *types, int type)
{
    return read_signed_big_endian(types + TYPE_RECORD_SIZE * type, INT32_SIZE) * SECOND_MS;
}

static bool read_table(struct arena *arena, const unsigned char *block, struct header header,
                       struct transitions *transitions)
{
    const unsigned char *times = block + HEADER_SIZE;
    const unsigned char *type_indexes = times + INT64_SIZE * header.transition_count;
    const unsigned char *types = type_indexes + header.transition_count;

    /* The first type holds before the first transition. */
    add_transition(arena, transitions, -FOREVER_MS, offset_of_type_ms(types, 0));

    for (size_t i = 0; i < header.transition_count; i++) {
        if (type_indexes[i] >= header.type_count)
            return false;

        /* Some files begin with a time so long ago that it would overflow as milliseconds. */
        int64_t utc_s = read_signed_big_endian(times + INT64_SIZE * i, INT64_SIZE);
        utc_s = max_i64(utc_s, -FOREVER_MS / SECOND_MS);
        add_transition(arena, transitions, utc_s * SECOND_MS, offset_of_type_ms(types, type_indexes[i]));
    }
    return true;
}

/* Each of the next functions reads one part of a TZ string, and moves the cursor past it. */
static bool skip_text(const char **cursor, const char *text)
{
    if (strncmp(*cursor, text, strlen(text)) != 0)
        return false;

    *cursor += strlen(text);
    return true;
}

static long parse_integer(const char **cursor)
{
    char *end;
    long value = strtol(*cursor, &end, 10);

    *cursor = end;
    return value;
}

/* "CET" or "<+0545>". */
static void skip_abbreviation(const char **cursor)
{
    const char *closing_bracket = strchr(*cursor, '>');
    if (**cursor == '<' && closing_bracket)
        *cursor = closing_bracket + 1;

    while (isalpha((unsigned char)**cursor))
        (*cursor)++;
}

/* "2", "-5:45" or "2:00:00". */
static int64_t parse_time_ms(const char **cursor)
{
    bool is_negative = **cursor == '-';
    int64_t time_ms = labs(parse_integer(cursor)) * HOUR_MS;

    if (skip_text(cursor, ":"))
        time_ms += parse_integer(cursor) * MINUTE_MS;
    if (skip_text(cursor, ":"))
        time_ms += parse_integer(cursor) * SECOND_MS;

    return is_negative ? -time_ms : time_ms;
}

/* ",M3.5.0" or ",M10.5.0/3". */
static bool parse_rule(const char **cursor, struct dst_rule *rule)
{
    *rule = (struct dst_rule){.local_time_ms = DEFAULT_TRANSITION_TIME_MS};
    if (!skip_text(cursor, ",M"))
        return false;

    rule->month = parse_integer(cursor);
    if (skip_text(cursor, "."))
        rule->week = parse_integer(cursor);
    if (skip_text(cursor, "."))
        rule->weekday = parse_integer(cursor);
    if (skip_text(cursor, "/"))
        rule->local_time_ms = parse_time_ms(cursor);

    return rule->week >= 1;
}

static int64_t rule_local_ms(const struct dst_rule *rule, int year)
{
    int64_t month_start_ms = timestamp_of_date(year, (int)rule->month, 1);
    int64_t month_end_ms = timestamp_of_date(year, (int)rule->month + 1, 1);

    /* A rule counts weekdays from Sunday, and struct civil_time from Monday. */
    int first_weekday = (timestamp_civil(month_start_ms).weekday + 1) % 7;
    long days_to_weekday = (rule->weekday - first_weekday + 7) % 7;

    int64_t date_ms = month_start_ms + days_to_weekday * DAY_MS + (rule->week - 1) * WEEK_MS;
    if (date_ms >= month_end_ms)
        date_ms -= WEEK_MS;

    return date_ms + rule->local_time_ms;
}

/* The footer is like "CET-1CEST,M3.5.0,M10.5.0/3". Its offsets count westwards, so their signs are reversed. */
static void read_footer(struct arena *arena, const char *footer, struct transitions *transitions)
{
    skip_abbreviation(&footer);
    int64_t standard_offset_ms = -parse_time_ms(&footer);

    skip_abbreviation(&footer);
    int64_t dst_offset_ms = standard_offset_ms + DEFAULT_DST_SHIFT_MS;
    if (*footer != ',')
        dst_offset_ms = -parse_time_ms(&footer);

    struct dst_rule start;
    struct dst_rule end;
    bool has_dst = parse_rule(&footer, &start) && parse_rule(&footer, &end);
    if (!has_dst)
        return;

    int64_t table_end_ms = transitions->items[transitions->count - 1].utc_ms;
    int first_year = timestamp_civil(max_i64(0, table_end_ms)).year;

    for (int year = first_year; year <= LAST_YEAR; year++) {
        int64_t start_ms = rule_local_ms(&start, year) - standard_offset_ms;
        int64_t end_ms = rule_local_ms(&end, year) - dst_offset_ms;

        /* In the southern hemisphere, DST ends earlier in the year than it starts. */
        if (end_ms < start_ms) {
            add_transition(arena, transitions, end_ms, standard_offset_ms);
            add_transition(arena, transitions, start_ms, dst_offset_ms);
        } else {
            add_transition(arena, transitions, start_ms, dst_offset_ms);
            add_transition(arena, transitions, end_ms, standard_offset_ms);
        }
    }
}

bool tzif_parse(struct arena *arena, const unsigned char *bytes, size_t size, struct transitions *transitions)
{
    *transitions = (struct transitions){0};
    if (size < HEADER_SIZE || memcmp(bytes, MAGIC, strlen(MAGIC)) != 0 || bytes[VERSION_OFFSET] < '2')
        return false;

    size_t block_offset = block_size(read_header(bytes), INT32_SIZE);
    if (block_offset + HEADER_SIZE > size)
        return false;

    struct header header = read_header(bytes + block_offset);
    size_t footer_offset = block_offset + block_size(header, INT64_SIZE) + strlen("\n");
    if (footer_offset > size || header.type_count == 0)
        return false;

    if (!read_table(arena, bytes + block_offset, header, transitions))
        return false;

    read_footer(arena, (const char *)bytes + footer_offset, transitions);
    return true;
}
