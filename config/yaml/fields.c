#include "config/yaml/fields.h"

#include <assert.h>
#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "common/number.h"
#include "common/text.h"

static bool is_empty(const struct node *node)
{
    return node->kind == NODE_SCALAR && !*node->text;
}

static void report_expected(const struct source *source, const struct node *node, const char *expected)
{
    if (node->kind == NODE_SCALAR && *node->text)
        NODE_ERROR(source, node, "%.64s: expected %s, found '%.60s'", node->key, expected, node->text);
    else
        NODE_ERROR(source, node, "%.64s: expected %s, found %s", node->key, expected,
                   is_empty(node) ? "nothing" : (node->kind == NODE_MAP ? "a map" : "a list"));
}

struct fields fields_open(const struct source *source, const struct node *node)
{
    bool wrong = node && node->kind != NODE_MAP && !is_empty(node);
    if (wrong)
        report_expected(source, node, "keys with values");
    return (struct fields){.source = source, .map = wrong ? NULL : node};
}

static bool is_known(const struct fields *fields, const char *key)
{
    for (int i = 0; i < fields->known_count; i++)
        if (!strcmp(fields->known[i], key))
            return true;
    return false;
}

const struct node *fields_get(struct fields *fields, const char *key)
{
    if (!is_known(fields, key)) {
        assert(fields->known_count < FIELDS_MAX_KNOWN);
        fields->known[fields->known_count++] = key;
    }
    return node_find(fields->map, key);
}

const struct node *fields_require(struct fields *fields, const char *key)
{
    const struct node *node = fields_get(fields, key);
    if (!node && fields->map)
        NODE_ERROR(fields->source, fields->map, "%.64s: the key '%s' is missing", fields->map->key, key);
    return node;
}

void fields_close(struct fields *fields)
{
    for (int i = 0; fields->map && i < fields->map->count; i++) {
        const struct node *entry = &fields->map->children[i];
        if (is_known(fields, entry->key))
            continue;
        struct nearest_word nearest = {.word = entry->key};
        for (int j = 0; j < fields->known_count; j++)
            nearest_word_consider(&nearest, fields->known[j]);
        if (isdigit((unsigned char)*entry->key) && is_empty(entry))
            NODE_ERROR(fields->source, entry, "stray '%.60s' after a comma; write numbers as 1234.5", entry->key);
        else
            NODE_ERROR(fields->source, entry, "unknown key '%.60s' in %.64s; the nearest known key is '%s'",
                       entry->key, fields->map->key, nearest.best ? nearest.best : "");
    }
}

double read_number(const struct source *source, const struct node *node, struct range range, double fallback)
{
    if (!node)
        return fallback;
    double value;
    const char *digits = node->text + strspn(node->text, "+-");
    if (!number_parse(node->text, &value))
        report_expected(source, node, "a plain number such as 1234.5, with no unit");
    else if (digits[0] == '0' && isdigit((unsigned char)digits[1]))
        NODE_ERROR(source, node, "%.64s: '%.60s' has a leading zero, which may mean octal or a split 1,000",
                   node->key, node->text);
    else if (value < range.low || (range.above_low && value == range.low))
        NODE_ERROR(source, node, "%.64s: %.60s must be %s %.10g", node->key, node->text,
                   range.above_low ? "above" : "at least", range.low);
    else if (value > range.high)
        NODE_ERROR(source, node, "%.64s: %.60s must be at most %.10g", node->key, node->text, range.high);
    else
        return value;
    return fallback;
}

int read_integer(const struct source *source, const struct node *node, int low, int high, int fallback)
{
    if (node && !strncasecmp(node->text, "0x", 2) && isxdigit((unsigned char)node->text[2])) {
        char *end;
        long value = strtol(node->text, &end, 16);
        if (!*end && value >= low && value <= high)
            return (int)value;
    }
    double value = read_number(source, node, (struct range){low, high, false}, fallback);
    if (!node || value == floor(value))
        return (int)value;
    report_expected(source, node, "a whole number");
    return fallback;
}

static int find_word(const char *const *words, const char *text)
{
    for (int i = 0; words[i]; i++)
        if (!strcasecmp(words[i], text))
            return i;
    return -1;
}

bool read_flag(const struct source *source, const struct node *node, bool fallback)
{
    static const char *const words[] = {"false", "true", "no", "yes", "off", "on", NULL};
    int found = node ? find_word(words, node->text) : -1;
    if (node && found < 0)
        report_expected(source, node, "true or false");
    return found < 0 ? fallback : found % 2;
}

int read_choice(const struct source *source, const struct node *node, const char *const *words, int fallback)
{
    int found = node ? find_word(words, node->text) : -1;
    if (node && found < 0) {
        const char *expected = "one of";
        for (int i = 0; words[i]; i++)
            expected = arena_printf(source->arena, "%s %s", expected, words[i]);
        report_expected(source, node, expected);
    }
    return found < 0 ? fallback : found;
}

int64_t read_duration(const struct source *source, const struct node *node, int64_t least_ms, int64_t fallback_ms)
{
    int64_t duration_ms = 0;
    if (!node)
        return fallback_ms;
    if (strcmp(node->text, "0") != 0 && !duration_parse(node->text, &duration_ms))
        report_expected(source, node, "a duration in ms, s, min, h or d, such as 15min");
    else if (duration_ms < least_ms)
        NODE_ERROR(source, node, "%.64s: %s must be at least %s", node->key, node->text,
                   duration_text(least_ms).text);
    else
        return duration_ms;
    return fallback_ms;
}

int64_t read_time(const struct source *source, const struct node *node, const struct zone *zone,
                  int64_t fallback_ms)
{
    int64_t time_ms;
    if (!node || !zone)
        return fallback_ms;
    const char *wrong = zone_parse(zone, node->text, &time_ms);
    if (wrong)
        NODE_ERROR(source, node, "%.64s: '%.60s' %s", node->key, node->text, wrong);
    return wrong ? fallback_ms : time_ms;
}

static bool is_printable(const char *text)
{
    for (const unsigned char *c = (const unsigned char *)text; *c; c++)
        if (*c < ' ' || *c == 0x7F || (c[0] == 0xC2 && c[1] < 0xA0))
            return false;
    return *text != '\0';
}

const char *read_text(const struct source *source, const struct node *node, const char *fallback)
{
    if (node && is_printable(node->text))
        return arena_printf(source->arena, "%s", node->text);
    if (node)
        report_expected(source, node, "one line of text");
    return fallback;
}

const char *read_name(const struct source *source, const struct node *entry)
{
    if (!is_printable(entry->key) || strlen(entry->key) > NAME_MAX_BYTES)
        NODE_ERROR(source, entry, "'%.60s': a name is 1 to %d bytes of printable text", entry->key, NAME_MAX_BYTES);
    return arena_printf(source->arena, "%s", entry->key);
}

const char *read_path(const struct source *source, const struct node *node, const char *fallback)
{
    const char *path = read_text(source, node, fallback), *slash = strrchr(source->path, '/');
    if (!path || *path == '/' || !slash)
        return path;
    return arena_printf(source->arena, "%.*s/%s", (int)(slash - source->path), source->path, path);
}

static struct items children_within(const struct source *source, const struct node *node, int limit)
{
    if (node->count <= limit)
        return (struct items){node->children, node->count};
    NODE_ERROR(source, node, "%.64s: %d entries; the limit is %d", node->key, node->count, limit);
    return (struct items){0};
}

struct items read_entries(const struct source *source, const struct node *node, int limit)
{
    const struct node *map = fields_open(source, node).map;
    return map ? children_within(source, map, limit) : (struct items){0};
}

struct items read_list(const struct source *source, const struct node *node, int limit)
{
    if (!node || is_empty(node))
        return (struct items){0};
    return node->kind == NODE_LIST ? children_within(source, node, limit) : (struct items){node, 1};
}
