/* Values that several sections of a site file hold: carriers, series, windows, quotas. */
#include <ctype.h>
#include <string.h>
#include <strings.h>

#include "common/number.h"
#include "common/text.h"
#include "config/site/reader.h"

enum { MAX_RATES = 64 };

int read_carrier_named(struct site_reader *reader, const struct node *node, const char *name)
{
    struct nearest_word nearest = {.word = name};
    for (int i = 0; i < reader->site->carrier_count; i++) {
        if (!strcmp(reader->site->carriers[i].name, name))
            return i;
        nearest_word_consider(&nearest, reader->site->carriers[i].name);
    }
    if (nearest.best)
        NODE_ERROR(reader->source, node,
                   "unknown carrier '%.60s'; the nearest under 'carriers' is '%s', or add it there", name,
                   nearest.best);
    return 0;
}

int read_carrier(struct site_reader *reader, struct fields *fields)
{
    const struct node *node = fields_require(fields, "carrier");
    const char *name = read_text(reader->source, node, NULL);
    return name ? read_carrier_named(reader, node, name) : 0;
}

static struct series *find_column(struct site_reader *reader, const struct node *node)
{
    const struct site *site = reader->site;
    struct series *found = NULL;
    struct nearest_word nearest = {.word = node->text};
    bool exact = false;
    for (int i = 0; i < site->column_count; i++)
        exact |= !strcasecmp(site->columns[i].name, node->text);
    for (int i = 0; i < site->column_count; i++) {
        struct series *column = &site->columns[i];
        nearest_word_consider(&nearest, column->name);
        if (exact ? strcasecmp(column->name, node->text) != 0 : !column_is_named(column, node->text))
            continue;
        if (found)
            NODE_ERROR(reader->source, node, "the column '%s' is in both %s and %s", column->name, found->file,
                       column->file);
        found = column;
    }
    if (found && found->fault)
        diagnostics_add(reader->source->errors, found->file, found->fault_line, "%s: %s", found->name,
                        found->fault);
    if (found || reader->data_failed)
        return found;
    if (isdigit((unsigned char)node->text[strspn(node->text, "+-.")]) || !*node->text)
        NODE_ERROR(reader->source, node, "%s: expected a plain number with no unit, or a column, found '%.60s'",
                   node->key, node->text);
    else if (nearest.best)
        NODE_ERROR(reader->source, node, "unknown column '%.60s'; the nearest in the data files is '%s'",
                   node->text, nearest.best);
    else
        NODE_ERROR(reader->source, node, "unknown column '%.60s'; the site lists no 'data' files", node->text);
    return NULL;
}

/* A column is brought to the site's units, unless a scale is given: then that alone applies. */
static void use_column(struct site_reader *reader, struct series *column, const struct node *scale,
                       struct profile *profile)
{
    profile->column = column;
    profile->scale = read_number(reader->source, scale, ANY_NUMBER, column ? column->to_site_unit : 1);
    if (!column)
        return;
    column->used = true;
    column->scaled |= scale != NULL;
    if (scale && column->energy_presumed)
        NODE_ERROR(reader->source, scale,
                   "scale: '%.60s' is in %s; say whether rhems turns that into power, with 'energy: interval' or "
                   "'energy: none' on its file",
                   column->name, column->unit);
}

static void read_rates(struct site_reader *reader, const struct node *node, struct range range,
                       struct profile *profile)
{
    struct items items = read_list(reader->source, node, MAX_RATES);
    profile->rates = ARENA_ARRAY(&reader->site->arena, struct rate, items.count);
    profile->rate_count = items.count;
    for (int i = 0; i < items.count; i++) {
        struct fields fields = fields_open(reader->source, &items.at[i]);
        profile->rates[i].value = read_number(reader->source, fields_require(&fields, "value"), range, 0);
        profile->rates[i].when = read_window(reader, &fields);
        fields_close(&fields);
        bool always = items.at[i].count == 1, last = i == items.count - 1;
        if (fields.map && last && !always)
            NODE_ERROR(reader->source, &items.at[i],
                       "by_time: end the list with a bare {value: ...} for all other times");
        else if (fields.map && always && !last)
            NODE_ERROR(reader->source, &items.at[i], "by_time: this entry always applies, so it must be the last");
    }
}

struct profile read_profile(struct site_reader *reader, const struct node *node, struct range range,
                            double fallback)
{
    const struct source *source = reader->source;
    struct profile profile = {.given = node, .scale = 1, .calendar = &reader->site->calendar};
    double number;
    if (!node) {
        profile.offset = fallback;
        return profile;
    }
    profile.line = node->line;
    if (node->kind == NODE_LIST || number_parse(node->text, &number)) {
        profile.offset = read_number(source, node, range, 0);
    } else if (node->kind == NODE_SCALAR) {
        use_column(reader, find_column(reader, node), NULL, &profile);
    } else {
        struct fields fields = fields_open(source, node);
        const struct node *by_time = fields_get(&fields, "by_time");
        const struct node *column = by_time ? fields_get(&fields, "column") : fields_require(&fields, "column");
        const struct node *scale = fields_get(&fields, "scale");
        use_column(reader, read_text(source, column, NULL) ? find_column(reader, column) : NULL, scale, &profile);
        if (scale && by_time && !column)
            NODE_ERROR(source, scale, "scale: it multiplies a column, and there is none");
        profile.offset = read_number(source, fields_get(&fields, "offset"), ANY_NUMBER, 0);
        read_rates(reader, by_time, column ? ANY_NUMBER : range, &profile);
        fields_close(&fields);
    }
    return profile;
}

static bool parse_time_of_day(const char *text, int64_t *day_ms)
{
    char stamp[32];
    bool has_offset;
    snprintf(stamp, sizeof stamp, "1970-01-01T%s%.10s", strlen(text) == strlen("8:00") ? "0" : "", text);
    return timestamp_parse(stamp, day_ms, &has_offset) && !has_offset;
}

int64_t read_time_of_day(struct site_reader *reader, const struct node *node, int64_t fallback_ms)
{
    int64_t day_ms;
    if (node && parse_time_of_day(node->text, &day_ms))
        return day_ms;
    if (node)
        NODE_ERROR(reader->source, node, "%s: expected a time of day such as \"08:00\", found '%.60s'", node->key,
                   node->text);
    return fallback_ms;
}

unsigned read_days(struct site_reader *reader, const struct node *node)
{
    static const char *const names[] = {"mon", "tue",     "wed",      "thu",     "fri", "sat",
                                        "sun", "holiday", "weekdays", "weekend", NULL};
    static const unsigned masks[] = {1, 2, 4, 8, 16, 32, 64, 128, 0x1F, 0x60};
    struct items items = read_list(reader->source, node, COUNT_OF(masks));
    unsigned days = 0;
    for (int i = 0; i < items.count; i++)
        days |= masks[read_choice(reader->source, &items.at[i], names, 0)];
    if (node && !days)
        NODE_ERROR(reader->source, node, "days: name at least one day");
    return days ? days : EVERY_DAY;
}

struct window read_window(struct site_reader *reader, struct fields *fields)
{
    struct window window = WINDOW_ALWAYS;
    window.days = read_days(reader, fields_get(fields, "days"));
    struct items months = read_list(reader->source, fields_get(fields, "months"), 12);
    window.months = months.count ? 0 : EVERY_MONTH;
    for (int i = 0; i < months.count; i++)
        window.months |= 1U << (read_integer(reader->source, &months.at[i], 1, 12, 1) - 1);

    /* Each end is a time of day, or a date and time. */
    const struct node *from = fields_get(fields, "from"), *to = fields_get(fields, "to");
    if (from && strlen(from->text) < strlen("2026-03-01"))
        window.from_day_ms = read_time_of_day(reader, from, 0);
    else
        window.from_ms = read_time(reader->source, from, reader->site->calendar.zone, window.from_ms);
    if (to && strlen(to->text) < strlen("2026-03-01"))
        window.to_day_ms = read_time_of_day(reader, to, DAY_MS);
    else
        window.to_ms = read_time(reader->source, to, reader->site->calendar.zone, window.to_ms);
    if (to && (window.to_ms <= window.from_ms || window.from_day_ms == window.to_day_ms))
        NODE_ERROR(reader->source, to, "to: '%.60s' is not after 'from'", to->text);
    return window;
}

struct period read_period(struct site_reader *reader, struct fields *fields, const struct node *per)
{
    static const char *const names[] = {"day", "week", "month", "year", NULL};
    const struct node *first_day = fields_get(fields, "first_day");
    struct period period = {PERIOD_DAY + read_choice(reader->source, per, names, -1),
                            read_integer(reader->source, first_day, 1, 28, 1)};
    if (first_day && period.kind != PERIOD_MONTH)
        NODE_ERROR(reader->source, first_day, "first_day: it needs 'per: month'");
    return period;
}

struct quota read_quota(struct site_reader *reader, const struct node *node, const char *amount_key)
{
    struct fields fields = fields_open(reader->source, node);
    struct quota quota;
    quota.amount = read_number(reader->source, fields_require(&fields, amount_key), NOT_NEGATIVE, 0);
    quota.period = read_period(reader, &fields, fields_require(&fields, "per"));
    quota.used_so_far = read_number(reader->source, fields_get(&fields, "used_so_far"), NOT_NEGATIVE, 0);
    fields_close(&fields);
    return quota;
}

struct incentive read_incentive(struct site_reader *reader, const struct node *node)
{
    struct fields fields = fields_open(reader->source, node);
    struct incentive incentive;
    incentive.generation = read_profile(reader, fields_get(&fields, "generation"), NOT_NEGATIVE, 0);
    incentive.export = read_profile(reader, fields_get(&fields, "export"), NOT_NEGATIVE, 0);
    fields_close(&fields);
    return incentive;
}
