/* Of the networks only the first is shown. Columns that would pass the width are left out, the later of the fullest
 * group first. */
#include "tools/sim/table.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

#define SEPARATORS "_- "

enum { TABLE_WIDTH = 100, ROWS_PER_HEADING = 24, NAME_LINES = 2 };

enum group { PRICE, LOADS, NETWORKS, RENEWABLES, UNITS, STORES, GROUP_COUNT };

static const struct {
    const char *title;
    int width; /* of a column */
} groups[] = {{"price", 6}, {"load kW", 7}, {"import", 6}, {"renew.", 6}, {"machines on", 4}, {"charge %", 4}};

struct layout {
    int shown[GROUP_COUNT], hidden;
};

static int group_width(const struct layout *layout, int group)
{
    int width = layout->shown[group] * (groups[group].width + 1), title = (int)strlen(groups[group].title) + 1;
    return width && width < title ? title : width;
}

static struct layout lay_out(const struct site *site, int time_width)
{
    struct layout layout = {.shown = {site->network_count > 0, site->load_count, site->network_count > 0,
                                      site->renewable_count, site->unit_count, site->storage_count}};
    for (;; layout.hidden++) {
        int width = time_width, fullest = 0;
        for (int group = 0; group < GROUP_COUNT; group++) {
            width += layout.shown[group] ? 1 + group_width(&layout, group) : 0;
            if (layout.shown[group] > layout.shown[fullest])
                fullest = group;
        }
        if (width <= TABLE_WIDTH)
            return layout;
        layout.shown[fullest]--;
    }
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
    case STORES:
        return site->storages[index].name;
    default:
        return site->networks[index].name;
    }
}

/* A name's first word stands above its last, or above the number that ends it. Each is cut to the width. */
static void print_name_line(const char *name, int line, int width, FILE *out)
{
    const char *last = name;
    for (const char *c = name + 1; *c; c++)
        if (strchr(SEPARATORS, c[-1]) || (isdigit((unsigned char)*c) && !isdigit((unsigned char)c[-1])))
            last = c;
    const char *begin = line ? last : name, *end = begin;
    int characters = 0;
    for (; !strchr(SEPARATORS, *end) && (line || end < last) && characters < width; characters++)
        for (end++; (*end & 0xC0) == 0x80;) /* the rest of a UTF-8 character */
            end++;
    fprintf(out, " %*s%.*s", width - characters, "", (int)(end - begin), begin);
}

static void open_group(const struct layout *layout, int group, FILE *out)
{
    if (layout->shown[group])
        fprintf(out, "%*s", 1 + group_width(layout, group) - layout->shown[group] * (groups[group].width + 1), "");
}

static void print_headings(const struct site *site, const struct layout *layout, int time_width, FILE *out)
{
    fprintf(out, "\n%*s", time_width, "");
    for (int group = 0; group < GROUP_COUNT; group++)
        if (layout->shown[group]) {
            fprintf(out, "  %s", groups[group].title);
            for (int i = (int)strlen(groups[group].title) + 1; i < group_width(layout, group); i++)
                fputc(i == (int)strlen(groups[group].title) + 1 ? ' ' : '-', out);
        }
    for (int line = 0; line < NAME_LINES; line++) {
        fprintf(out, "\n%-*s", time_width, line ? "local time" : "");
        for (int group = 0; group < GROUP_COUNT; group++) {
            open_group(layout, group, out);
            for (int i = 0; i < layout->shown[group]; i++)
                print_name_line(column_name(site, group, i), line, groups[group].width, out);
        }
    }
    fputc('\n', out);
}

static double cell_value(const struct site *site, const struct plant_view *view, int group, int index)
{
    int running = 0;
    switch (group) {
    case PRICE:
        return view->buy_price[index];
    case LOADS:
        return view->load_kw[index];
    case NETWORKS:
        return view->network_kw[index];
    case RENEWABLES:
        return view->renewable_kw[index];
    case STORES:
        return 100 * view->soc[index];
    default:
        for (int i = 0; i < site->units[index].count; i++)
            running += view->running[site->units[index].first_machine + i];
        return running;
    }
}

void sim_table_row(const struct site *site, const struct plant_view *view, int64_t row, bool with_seconds,
                   FILE *out)
{
    int time_width = (int)strlen(with_seconds ? "03-01 08:00:00" : "03-01 08:00");
    struct layout layout = lay_out(site, time_width);
    if (!row && layout.hidden)
        fprintf(out, "The table leaves out %d of the site's assets, to fit %d columns.\n", layout.hidden,
                TABLE_WIDTH);
    if (row % ROWS_PER_HEADING == 0)
        print_headings(site, &layout, time_width, out);
    fputs(zone_text(site->calendar.zone, view->now_ms).text + strlen("2026-"), out);
    if (with_seconds)
        fprintf(out, ":%02d", (int)(timestamp_civil(view->now_ms).day_ms / SECOND_MS % 60));
    for (int group = 0; group < GROUP_COUNT; group++) {
        open_group(&layout, group, out);
        for (int i = 0; i < layout.shown[group]; i++) {
            double value = cell_value(site, view, group, i);
            int decimals = group == PRICE && fabs(value) < 10 ? 3 : 0;
            fprintf(out, " %*.*f", groups[group].width, decimals, decimals ? value : round(value) + 0.0);
        }
    }
    fputc('\n', out);
    fflush(out);
}
