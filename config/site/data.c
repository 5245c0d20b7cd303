/* The site's data files, and the columns that come over MQTT. */
#include <string.h>

#include "config/site/reader.h"

enum { MAX_DATA_FILES = 64 };

static struct data_format read_format(struct site_reader *reader, struct fields *fields)
{
    const struct source *source = reader->source;
    const struct node *timezone = fields_get(fields, "timezone");
    struct data_format format = {timezone ? zone_load(source->arena, timezone->text) : reader->site->calendar.zone,
                                 1 + read_choice(source, fields_get(fields, "dates"), date_order_words, -1),
                                 1 + read_choice(source, fields_get(fields, "decimal"), decimal_mark_words, -1),
                                 1 + read_choice(source, fields_get(fields, "stamps"), stamp_place_words, -1),
                                 1 + read_choice(source, fields_get(fields, "energy"), energy_kind_words, -1)};
    if (timezone && !format.zone)
        NODE_ERROR(source, timezone, "timezone: '%.60s' is not in tzdata; use an IANA name such as Europe/Berlin",
                   timezone->text);
    return format;
}

/* Until a message comes, its one row long ago is what gaps are bridged with. */
static void add_awaited_column(struct site_reader *reader, const struct node *name, double first_guess)
{
    static const int64_t stamps_ms[] = {0, DAY_MS};
    struct site *site = reader->site;
    double *value = ARENA_ARRAY(&site->arena, double, 1);
    *value = first_guess;
    *ARENA_APPEND(&site->arena, site->columns, site->column_count) =
        (struct series){.name = read_text(reader->source, name, "?"),
                        .file = "MQTT",
                        .unit = "",
                        .to_site_unit = 1,
                        .count = 1,
                        .stamps_ms = stamps_ms,
                        .values = value};
}

static bool add_file(struct site_reader *reader, const struct data_source *file, bool repeats)
{
    struct site *site = reader->site;
    struct table table;
    if (!file->format.zone || !table_read(&table, &site->arena, file->path, &file->format, reader->source->errors))
        return false;
    for (int i = 0; i < table.column_count; i++) {
        table.columns[i].repeats = repeats;
        *ARENA_APPEND(&site->arena, site->columns, site->column_count) = table.columns[i];
    }
    return true;
}

void read_data(struct site_reader *reader, const struct node *node)
{
    const struct source *source = reader->source;
    struct site *site = reader->site;
    struct items items = read_list(source, node, MAX_DATA_FILES);
    for (const struct node *item = items.at; item && item < items.at + items.count; item++) {
        struct fields fields = fields_open(source, item->kind == NODE_MAP ? item : NULL);
        const struct node *topic = fields_get(&fields, "mqtt");
        struct data_source file = {.format = read_format(reader, &fields), .first_column = site->column_count};
        if (topic) {
            add_awaited_column(reader, topic,
                               read_number(source, fields_require(&fields, "first_guess"), ANY_NUMBER, 0));
        } else {
            file.path = read_path(source, fields.map ? fields_require(&fields, "file") : item, NULL);
            bool repeats = read_flag(source, fields_get(&fields, "repeat"), false),
                 read = file.path && add_file(reader, &file, repeats);
            if (file.path && !read)
                NODE_ERROR(source, item, "data: cannot use %s", file.path);
            reader->data_failed |= !read;
        }
        fields_close(&fields);
        file.column_count = site->column_count - file.first_column;
        *ARENA_APPEND(&site->arena, site->sources, site->source_count) = file;
    }
}
