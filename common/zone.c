#include "common/zone.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/number.h"

/* The file format is TZif, RFC 8536. */
enum { HEADER_SIZE = 44, LARGEST_FILE = 65536, LAST_RULED_YEAR = 2200 };

struct change {
    int64_t at_ms, offset_ms;
};

struct zone {
    struct change *changes; /* the first is at -FOREVER_MS */
    int count;
};

/* "Mm.w.d/time" of a POSIX TZ string. */
struct yearly_rule {
    long month, week, weekday;
    int64_t day_ms;
};

struct counts {
    size_t universal, standard, leaps, times, types, characters;
};

static int64_t big_endian(const unsigned char *bytes, int size)
{
    uint64_t value = bytes[0] & 0x80 ? UINT64_MAX : 0;
    for (int i = 0; i < size; i++)
        value = value << 8 | bytes[i];
    return (int64_t)value;
}

static struct counts read_counts(const unsigned char *header)
{
    size_t field[6];
    for (int i = 0; i < 6; i++)
        field[i] = (uint16_t)big_endian(header + 20 + 4 * i, 4);
    return (struct counts){field[0], field[1], field[2], field[3], field[4], field[5]};
}

static size_t block_size(struct counts n, size_t time_size)
{
    return HEADER_SIZE + n.times * (time_size + 1) + n.types * 6 + n.characters + n.leaps * (time_size + 4) +
           n.standard + n.universal;
}

static void add_change(struct arena *arena, struct zone *zone, int64_t at_ms, int64_t offset_ms)
{
    if (!zone->count || at_ms > zone->changes[zone->count - 1].at_ms)
        *ARENA_APPEND(arena, zone->changes, zone->count) = (struct change){at_ms, offset_ms};
}

static void skip_abbreviation(char **text)
{
    if (**text == '<' && strchr(*text, '>'))
        *text = strchr(*text, '>') + 1;
    while (isalpha((unsigned char)**text))
        ++*text;
}

static int64_t take_clock(char **text)
{
    int sign = **text == '-' ? -1 : 1;
    int64_t total_ms = labs(strtol(*text, text, 10)) * HOUR_MS;
    for (int64_t unit_ms = MINUTE_MS; **text == ':'; unit_ms /= 60)
        total_ms += strtol(*text + 1, text, 10) * unit_ms;
    return sign * total_ms;
}

static bool take_rule(char **text, struct yearly_rule *rule)
{
    if (strncmp(*text, ",M", 2) != 0)
        return false;
    rule->month = strtol(*text + 2, text, 10);
    rule->week = **text == '.' ? strtol(*text + 1, text, 10) : 0;
    rule->weekday = **text == '.' ? strtol(*text + 1, text, 10) : 0;
    rule->day_ms = 2 * HOUR_MS;
    if (**text == '/') {
        ++*text;
        rule->day_ms = take_clock(text);
    }
    return rule->week >= 1;
}

static int64_t rule_local_ms(const struct yearly_rule *rule, int year)
{
    int64_t first_ms = timestamp_of_date(year, (int)rule->month, 1);
    long days_to_weekday = (rule->weekday + 13 - timestamp_civil(first_ms).weekday) % 7;
    int64_t date_ms = first_ms + days_to_weekday * DAY_MS + (rule->week - 1) * WEEK_MS;
    if (date_ms >= timestamp_of_date(year, (int)rule->month + 1, 1))
        date_ms -= WEEK_MS; /* week 5 means the last */
    return date_ms + rule->day_ms;
}

/* The file's table ends; its footer says how clocks change from then on. */
static void extend_by_footer(struct arena *arena, struct zone *zone, char *footer)
{
    skip_abbreviation(&footer);
    int64_t standard_ms = -take_clock(&footer);
    skip_abbreviation(&footer);
    int64_t summer_ms = *footer == ',' ? standard_ms + HOUR_MS : -take_clock(&footer);
    struct yearly_rule begin, end;
    if (!take_rule(&footer, &begin) || !take_rule(&footer, &end))
        return;
    int first_year = timestamp_civil(max_i64(0, zone->changes[zone->count - 1].at_ms)).year;
    for (int year = first_year; year <= LAST_RULED_YEAR; year++) {
        int64_t begin_ms = rule_local_ms(&begin, year) - standard_ms,
                end_ms = rule_local_ms(&end, year) - summer_ms;
        if (end_ms < begin_ms)
            add_change(arena, zone, end_ms, standard_ms);
        add_change(arena, zone, begin_ms, summer_ms);
        add_change(arena, zone, end_ms, standard_ms);
    }
}

static const struct zone *parse_tzif(struct arena *arena, unsigned char *bytes, size_t size)
{
    if (size < HEADER_SIZE || memcmp(bytes, "TZif", 4) != 0 || bytes[4] < '2')
        return NULL;
    size_t second_header = block_size(read_counts(bytes), 4);
    if (second_header + HEADER_SIZE > size)
        return NULL;
    struct counts counts = read_counts(bytes + second_header);
    size_t footer = second_header + block_size(counts, 8) + 1;
    if (footer > size || !counts.types)
        return NULL;
    const unsigned char *times = bytes + second_header + HEADER_SIZE;
    const unsigned char *type_of = times + 8 * counts.times, *types = type_of + counts.times;
    struct zone *zone = ARENA_ARRAY(arena, struct zone, 1);
    add_change(arena, zone, -FOREVER_MS, big_endian(types, 4) * SECOND_MS);
    for (size_t i = 0; i < counts.times; i++) {
        if (type_of[i] >= counts.types)
            return NULL;
        int64_t seconds = max_i64(big_endian(times + 8 * i, 8), -FOREVER_MS / SECOND_MS);
        add_change(arena, zone, seconds * SECOND_MS, big_endian(types + 6 * type_of[i], 4) * SECOND_MS);
    }
    extend_by_footer(arena, zone, (char *)bytes + footer);
    return zone;
}

const struct zone *zone_load(struct arena *arena, const char *name)
{
    char path[200];
    if (strchr(name, '.') || snprintf(path, sizeof path, "/usr/share/zoneinfo/%s", name) >= (int)sizeof path)
        return NULL;
    FILE *file = fopen(path, "rbe");
    if (!file)
        return NULL;
    unsigned char *bytes = NEW_ARRAY(unsigned char, LARGEST_FILE + 1);
    size_t size = fread(bytes, 1, LARGEST_FILE, file);
    fclose(file);
    const struct zone *zone = parse_tzif(arena, bytes, size);
    free(bytes);
    return zone;
}

int64_t zone_to_local(const struct zone *zone, int64_t utc_ms)
{
    int low = 0, high = zone->count;
    while (high - low > 1) {
        int middle = (low + high) / 2;
        *(zone->changes[middle].at_ms <= utc_ms ? &low : &high) = middle;
    }
    return utc_ms + zone->changes[low].offset_ms;
}

int zone_to_utc(const struct zone *zone, int64_t local_ms, int64_t *earlier_ms, int64_t *later_ms)
{
    int64_t by_old_ms = local_ms - (zone_to_local(zone, local_ms - DAY_MS) - (local_ms - DAY_MS));
    int64_t by_new_ms = local_ms - (zone_to_local(zone, local_ms + DAY_MS) - (local_ms + DAY_MS));
    bool old_fits = zone_to_local(zone, by_old_ms) == local_ms;
    bool new_fits = by_new_ms != by_old_ms && zone_to_local(zone, by_new_ms) == local_ms;
    *earlier_ms = old_fits || !new_fits ? by_old_ms : by_new_ms;
    *later_ms = new_fits ? by_new_ms : by_old_ms;
    return old_fits + new_fits;
}

int64_t zone_first_utc(const struct zone *zone, int64_t local_ms)
{
    int64_t earlier_ms, later_ms;
    zone_to_utc(zone, local_ms, &earlier_ms, &later_ms);
    return earlier_ms;
}

int64_t zone_day(const struct zone *zone, int64_t utc_ms)
{
    return floor_to(zone_to_local(zone, utc_ms), DAY_MS) / DAY_MS;
}

struct time_text zone_text(const struct zone *zone, int64_t utc_ms)
{
    struct time_text out = timestamp_text(zone_to_local(zone, utc_ms));
    out.text[strlen("2026-03-01")] = ' ';
    out.text[strlen("2026-03-01 08:00")] = '\0';
    return out;
}

const char *zone_parse(const struct zone *zone, const char *text, int64_t *utc_ms)
{
    bool has_offset;
    int64_t later_ms;
    if (!timestamp_parse(text, utc_ms, &has_offset))
        return "is not an ISO 8601 time such as 2026-03-01T08:00:00Z";
    int instants = has_offset ? 1 : zone_to_utc(zone, *utc_ms, utc_ms, &later_ms);
    if (instants == 0)
        return "does not exist in the site's time zone: the clocks skip it";
    return instants == 2 ? "happens twice in the site's time zone; add its offset, such as +01:00" : NULL;
}
