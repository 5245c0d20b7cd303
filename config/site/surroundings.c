/* Where the site is: its clock, calendar, place and weather. */
#include <stdlib.h>
#include <string.h>

#include "config/site/reader.h"

enum { MAX_HOLIDAYS = 1000, MAX_CLOSURES = 256 };

const char *const weather_names[] = {"temperature", "irradiance", "wind_speed"};

static void read_holiday(struct site_reader *reader, const struct node *node)
{
    struct site *site = reader->site;
    const char *text = node->text;
    bool yearly = strlen(text) == strlen("12-25"), has_offset;
    int64_t date_ms;
    if (country_named(text) && !site->calendar.country) {
        site->calendar.country = country_named(text);
    } else if (strlen(text) <= strlen("2026-12-25") &&
               timestamp_parse(yearly ? arena_printf(&site->arena, "2000-%s", text) : text, &date_ms,
                               &has_offset)) {
        struct civil_time date = timestamp_civil(date_ms);
        *ARENA_APPEND(&site->arena, site->calendar.holidays, site->calendar.holiday_count) =
            (struct holiday){yearly ? 0 : date.year, date.month, date.day};
    } else {
        NODE_ERROR(reader->source, node,
                   "holidays: expected 2026-04-06, 12-25 for every year, or one country of " HOLIDAY_COUNTRIES
                   "; found '%.60s'",
                   text);
    }
}

/* ISO 6709, as +DDMM or +DDMMSS; a longitude has three digits of degrees. */
static double read_degrees(const char **text, int degree_digits)
{
    char *end;
    double sign = **text == '-' ? -1 : 1, packed = (double)strtol(*text + 1, &end, 10);
    double minutes = floor(end - *text > degree_digits + 3 ? packed / 100 : packed);
    *text = end;
    return sign * (floor(minutes / 100) + fmod(minutes, 100) / 60);
}

/* tzdata knows each zone's country, and where its city lies. */
static const struct country *look_up_zone(struct site *site)
{
    FILE *table = fopen("/usr/share/zoneinfo/zone.tab", "re");
    const struct country *country = NULL;
    char line[512], code[3], coordinates[16], name[64];
    while (table && fgets(line, sizeof line, table))
        if (sscanf(line, "%2[A-Z] %15[-+0-9] %63s", code, coordinates, name) == 3 &&
            !strcmp(name, site->timezone)) {
            const char *text = coordinates;
            site->location.latitude = read_degrees(&text, 2);
            site->location.longitude = read_degrees(&text, 3);
            country = country_named(code);
        }
    if (table)
        fclose(table);
    return country;
}

void read_calendar(struct site_reader *reader, struct fields *top)
{
    const struct source *source = reader->source;
    struct site *site = reader->site;
    const struct node *timezone = fields_get(top, "timezone"), *holidays = fields_get(top, "holidays");
    site->timezone = read_text(source, timezone, "UTC");
    site->calendar.zone = zone_load(&site->arena, site->timezone);
    if (!site->calendar.zone) {
        NODE_ERROR(source, timezone ? timezone : top->map,
                   "timezone: '%.60s' is not in tzdata; use an IANA name such as Europe/Berlin", site->timezone);
        site->calendar.zone = zone_load(&site->arena, "UTC");
    }
    struct items items = read_list(source, holidays, MAX_HOLIDAYS);
    for (int i = 0; i < items.count; i++)
        read_holiday(reader, &items.at[i]);
    site->location.latitude = site->location.longitude = NAN;
    const struct country *country = look_up_zone(site);
    site->presumed_country = holidays ? NULL : country;

    items = read_list(source, fields_get(top, "closures"), MAX_CLOSURES);
    for (int i = 0; i < items.count; i++) {
        struct fields fields = fields_open(source, &items.at[i]);
        *ARENA_APPEND(&site->arena, site->closures, site->closure_count) = read_window(reader, &fields);
        fields_close(&fields);
    }
}

void read_location(struct site_reader *reader, const struct node *node)
{
    struct site *site = reader->site;
    struct fields fields = fields_open(reader->source, node);
    site->location.latitude = read_number(reader->source, fields_require(&fields, "latitude"),
                                          (struct range){-90, 90, false}, site->location.latitude);
    site->location.longitude = read_number(reader->source, fields_require(&fields, "longitude"),
                                           (struct range){-180, 180, false}, site->location.longitude);
    fields_close(&fields);
}

void read_weather(struct site_reader *reader, const struct node *node)
{
    static const char *const open_meteo_names[] = {"temperature_2m", "shortwave_radiation", "wind_speed_10m"};
    struct site *site = reader->site;
    struct fields fields = fields_open(reader->source, node);
    const struct node *given[] = {fields_get(&fields, "temperature"), fields_get(&fields, "irradiance"),
                                  fields_get(&fields, "wind_speed")};
    for (int i = 0; i < WEATHER_COUNT; i++) {
        site->weather[i] = read_profile(reader, given[i], ANY_NUMBER, 0);
        for (int j = 0; !node && j < site->column_count; j++)
            if ((column_is_named(&site->columns[j], weather_names[i]) ||
                 column_is_named(&site->columns[j], open_meteo_names[i])) &&
                !site->columns[j].fault) {
                site->weather[i].column = &site->columns[j];
                site->weather[i].scale = site->columns[j].to_site_unit;
                site->columns[j].used = true;
            }
    }
    fields_close(&fields);
}
