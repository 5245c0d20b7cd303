/* Reads the `location` and `weather` sections of a site file. Forecasts use both. */
#include "config/site/sections_private.h"
#include "config/site/values_private.h"

/* The defaults are the coordinates that read_calendar() took from the time zone. */
void read_location(struct site_reader *reader, const struct node *node)
{
    const struct source *source = reader->source;
    struct site *site = reader->site;
    struct fields fields = fields_open(source, node);

    site->location.latitude =
        read_number(source, fields_require(&fields, "latitude"), BETWEEN(-90, 90), site->location.latitude);
    site->location.longitude =
        read_number(source, fields_require(&fields, "longitude"), BETWEEN(-180, 180), site->location.longitude);
    fields_close(&fields);
}

/* Looks for a data column with our name for the quantity, or with Open-Meteo's. The last one found is used. */
static void use_weather_column_by_name(struct site *site, enum weather quantity)
{
    static const char *const open_meteo_names[WEATHER_COUNT] = {
        [WEATHER_TEMPERATURE] = "temperature_2m",
        [WEATHER_IRRADIANCE] = "shortwave_radiation",
        [WEATHER_WIND_SPEED] = "wind_speed_10m",
    };

    for (int i = 0; i < site->column_count; i++) {
        struct series *column = &site->columns[i];
        bool name_matches =
            column_is_named(column, weather_names[quantity]) || column_is_named(column, open_meteo_names[quantity]);
        if (!name_matches || column->fault)
            continue;

        site->weather[quantity].column = column;
        site->weather[quantity].scale = column->to_site_unit;
        column->used = true;
    }
}

void read_weather(struct site_reader *reader, const struct node *node)
{
    struct site *site = reader->site;
    struct fields fields = fields_open(reader->source, node);
    const struct node *values[WEATHER_COUNT];

    values[WEATHER_TEMPERATURE] = fields_get(&fields, "temperature");
    values[WEATHER_IRRADIANCE] = fields_get(&fields, "irradiance");
    values[WEATHER_WIND_SPEED] = fields_get(&fields, "wind_speed");

    for (int quantity = 0; quantity < WEATHER_COUNT; quantity++) {
        site->weather[quantity] = read_profile(reader, values[quantity], ANY_NUMBER, 0);
        if (!node)
            use_weather_column_by_name(site, quantity);
    }
    fields_close(&fields);
}
