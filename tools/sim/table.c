#include "tools/sim/table.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

#include "common/units/amount_text.h"
#include "config/carrier_units.h"

#define WORD_SEPARATORS "_- "

enum { TABLE_WIDTH = 100, ROWS_PER_HEADING = 24 };

/* A price per kWh has decimals only while they fit its column. A price per any other unit has so many digits. */
enum { PRICE_DECIMALS = 3, MAX_PRICE_WITH_DECIMALS = 10, PRICE_DIGITS = 3 };

/* The columns come in groups, with one column for each asset. */
enum group { PRICE, LOADS, NETWORKS, RENEWABLES, UNITS, STORAGES, GROUP_COUNT };

static const struct {
    const char *title;
    int column_width;
} groups[GROUP_COUNT] = {
    [PRICE] = {"price", 6},       [LOADS] = {"load", 7},        [NETWORKS] = {"import", 6},
    [RENEWABLES] = {"renew.", 6}, [UNITS] = {"machines on", 4}, [STORAGES] = {"charge %", 4},
};

/* An asset's name takes two lines of the heading. */
enum name_line { UPPER_LINE, LOWER_LINE };

struct layout {
    int time_width;
    int column_counts[GROUP_COUNT];
    int hidden_count;
    bool only_kw; /* Otherwise the heading has a line of units. */
};

static const char *group_title(const struct layout *layout, int group)
{
    return group == LOADS && layout->only_kw ? "load kW" : groups[group].title;
}

/* Each of these three widths includes the space before every column or title. */
static int columns_width(const struct layout *layout, int group)
{
    return layout->column_counts[group] * (1 + groups[group].column_width);
}

static int title_width(const struct layout *layout, int group)
{
    return 1 + (int)strlen(group_title(layout, group));
}

static int group_width(const struct layout *layout, int group)
{
    int width = columns_width(layout, group);
    return width > title_width(layout, group) ? width : title_width(layout, group);
}

static int table_width(const struct layout *layout)
{
    int width = layout->time_width;
    for (int group = 0; group < GROUP_COUNT; group++) {
        if (layout->column_counts[group] > 0)
            width += 1 + group_width(layout, group);
    }
    return width;
}

static int largest_group(const struct layout *layout)
{
    int largest = 0;
    for (int group = 1; group < GROUP_COUNT; group++) {
        if (layout->column_counts[group] > layout->column_counts[largest])
            largest = group;
    }
    return largest;
}

static struct layout choose_layout(const struct site *site, bool with_seconds)
{
    const char *sample_time = with_seconds ? "03-01 08:00:00" : "03-01 08:00";
    int shown_networks = site->network_count > 0 ? 1 : 0;

    struct layout layout = {.time_width = (int)strlen(sample_time), .only_kw = site_shows_only_kw(site)};
    layout.column_counts[PRICE] = shown_networks;
    layout.column_counts[LOADS] = site->load_count;
    layout.column_counts[NETWORKS] = shown_networks;
    layout.column_counts[RENEWABLES] = site->renewable_count;
    layout.column_counts[UNITS] = site->unit_count;
    layout.column_counts[STORAGES] = site->storage_count;

    while (table_width(&layout) > TABLE_WIDTH) {
        int group = largest_group(&layout);
        layout.column_counts[group]--;
        layout.hidden_count++;
    }
    return layout;
}

static const char *column_name(const struct site *site, int group, int index)
{
    switch (group) {
    case LOADS:
        return site->loads[index].name;
    case RENEWABLES:
        return site->renewables[index].name;
    case UNITS:
        return site->units[index].name;
    case STORAGES:
        return site->storages[index].name;
    default:
        return site->networks[index].name;
    }
}

static struct shown_unit column_unit(const struct site *site, int group, int index)
{
    switch (group) {
    case PRICE:
        return carrier_energy_unit(site, site->networks[index].carrier);
    case LOADS:
        return carrier_power_unit(site, site->loads[index].carrier);
    case NETWORKS:
        return carrier_power_unit(site, site->networks[index].carrier);
    case RENEWABLES:
        return carrier_power_unit(site, site->renewables[index].carrier);
    default:
        return (struct shown_unit){"", 1};
    }
}

/* A word begins after a separator, or where a number does. */
static const char *last_word(const char *name)
{
    const char *word = name;

    for (const char *c = name + 1; *c; c++) {
        bool follows_separator = strchr(WORD_SEPARATORS, c[-1]) != NULL;
        bool begins_number = isdigit((unsigned char)*c) && !isdigit((unsigned char)c[-1]);
        if (follows_separator || begins_number)
            word = c;
    }
    return word;
}

static const char *next_utf8_character(const char *text)
{
    text++;
    while ((*text & 0xC0) == 0x80)
        text++;
    return text;
}

/* Prints the first word of the text from `begin` to `limit`, cut to the width and aligned to the right. */
static void print_word(const char *begin, const char *limit, int width, FILE *out)
{
    const char *end = begin;
    int characters = 0;

    while (end < limit && characters < width && !strchr(WORD_SEPARATORS, *end)) {
        end = next_utf8_character(end);
        characters++;
    }

    fprintf(out, " %*s%.*s", width - characters, "", (int)(end - begin), begin);
}

/* A name's first word goes above its last. A name of one word leaves the upper line empty. */
static void print_name(const char *name, enum name_line line, int width, FILE *out)
{
    const char *last = last_word(name);

    if (line == UPPER_LINE)
        print_word(name, last, width, out);
    else
        print_word(last, last + strlen(last), width, out);
}

/* Separates the groups, and pads a group whose title is wider than its columns. */
static void print_group_margin(const struct layout *layout, int group, FILE *out)
{
    if (layout->column_counts[group] == 0)
        return;

    int padding = group_width(layout, group) - columns_width(layout, group);
    fprintf(out, " %*s", padding, "");
}

/* A line of dashes carries the title across the rest of its group. */
static void print_group_title(const struct layout *layout, int group, FILE *out)
{
    fprintf(out, "  %s", group_title(layout, group));

    int spare_width = group_width(layout, group) - title_width(layout, group);
    if (spare_width > 0)
        fputc(' ', out);
    for (int i = 1; i < spare_width; i++)
        fputc('-', out);
}

static void print_names(const struct site *site, const struct layout *layout, enum name_line line, FILE *out)
{
    for (int group = 0; group < GROUP_COUNT; group++) {
        print_group_margin(layout, group, out);
        for (int i = 0; i < layout->column_counts[group]; i++)
            print_name(column_name(site, group, i), line, groups[group].column_width, out);
    }
}

/* A unit may take the space before its column too. The groups of machines and storages have none. */
static void print_units(const struct site *site, const struct layout *layout, FILE *out)
{
    fprintf(out, "%*s", layout->time_width, "");

    for (int group = 0; group < UNITS; group++) {
        int width = 1 + groups[group].column_width;

        print_group_margin(layout, group, out);
        for (int i = 0; i < layout->column_counts[group]; i++) {
            char unit[2 * MEASURE_MAX_BYTES];
            snprintf(unit, sizeof unit, "%s%s", group == PRICE ? "/" : "", column_unit(site, group, i).name);
            fprintf(out, "%*s", width, unit);
        }
    }
    fputc('\n', out);
}

static void print_headings(const struct site *site, const struct layout *layout, FILE *out)
{
    fprintf(out, "\n%*s", layout->time_width, "");
    for (int group = 0; group < GROUP_COUNT; group++) {
        if (layout->column_counts[group] > 0)
            print_group_title(layout, group, out);
    }

    fprintf(out, "\n%*s", layout->time_width, "");
    print_names(site, layout, UPPER_LINE, out);

    fprintf(out, "\n%-*s", layout->time_width, "local time");
    print_names(site, layout, LOWER_LINE, out);
    fputc('\n', out);

    if (!layout->only_kw)
        print_units(site, layout, out);
}

static int running_machines(const struct unit *unit, const struct plant_view *view)
{
    int count = 0;
    for (int i = 0; i < unit->count; i++) {
        if (view->running[unit->first_machine + i])
            count++;
    }
    return count;
}

static double cell_value(const struct site *site, const struct plant_view *view, int group, int index)
{
    switch (group) {
    case PRICE:
        return view->buy_price[index];
    case LOADS:
        return view->load_kw[index];
    case NETWORKS:
        return view->network_kw[index];
    case RENEWABLES:
        return view->renewable_kw[index];
    case STORAGES:
        return 100 * view->soc[index];
    default:
        return running_machines(&site->units[index], view);
    }
}

static void print_price(struct shown_unit unit, double price_per_kwh, FILE *out)
{
    int width = groups[PRICE].column_width;
    double price = price_per_kwh * unit.size;

    int decimals = fabs(price) < MAX_PRICE_WITH_DECIMALS ? PRICE_DECIMALS : 0;
    if (!is_site_unit(unit))
        decimals = significant_decimals(price, PRICE_DIGITS);
    fprintf(out, " %*.*f", width, decimals, price);
}

static void print_cell(int group, struct shown_unit unit, double value, FILE *out)
{
    if (group == PRICE) {
        print_price(unit, value, out);
        return;
    }

    fprintf(out, " %*s", groups[group].column_width, grouped_amount(unit, value, 0).text);
}

static void print_time(const struct site *site, int64_t now_ms, bool with_seconds, FILE *out)
{
    struct time_text local_time = zone_text(site->calendar.zone, now_ms);
    fputs(local_time.text + strlen("YYYY-"), out);

    if (with_seconds) {
        int64_t second_of_day = timestamp_civil(now_ms).day_ms / SECOND_MS;
        fprintf(out, ":%02d", (int)(second_of_day % 60));
    }
}

void sim_table_row(const struct site *site, const struct plant_view *view, int64_t row, bool with_seconds,
                   FILE *out)
{
    struct layout layout = choose_layout(site, with_seconds);

    if (row == 0 && layout.hidden_count > 0) {
        fprintf(out, "The table leaves out %d of the site's assets, to fit %d columns.\n", layout.hidden_count,
                TABLE_WIDTH);
    }
    if (row % ROWS_PER_HEADING == 0)
        print_headings(site, &layout, out);

    print_time(site, view->now_ms, with_seconds, out);
    for (int group = 0; group < GROUP_COUNT; group++) {
        print_group_margin(&layout, group, out);
        for (int i = 0; i < layout.column_counts[group]; i++)
            print_cell(group, column_unit(site, group, i), cell_value(site, view, group, i), out);
    }

    fputc('\n', out);
    fflush(out);
}
