#include "tools/export/track_labels.h"

#include <string.h>

#include "common/text.h"
#include "controller/record/tracks.h"
#include "forecast/records.h"

const char *const value_origin_names[ORIGIN_COUNT] = {"measured", "calculated", "from file"};

static bool begins_with(const char *text, const char *start)
{
    return strncmp(text, start, strlen(start)) == 0;
}

static const char *column_unit(struct arena *arena, const struct site *site, const char *track)
{
    for (int i = 0; i < site->column_count; i++) {
        const struct series *column = &site->columns[i];
        if (strcmp(track_of("columns", column->name, NULL).text, track) != 0)
            continue;

        bool is_divided = column->per_hour && column->unit[0] != '\0';
        return is_divided ? arena_printf(arena, "%s/h", column->unit) : column->unit;
    }
    return "";
}

static const char *weather_unit(const struct site *site, const char *track)
{
    for (int i = 0; i < WEATHER_COUNT; i++)
        if (site->weather[i].unit && strcmp(track_of("weather", weather_names[i], NULL).text, track) == 0)
            return site->weather[i].unit;

    return "";
}

/* Whatever is not named here is a power. */
static const char *record_unit(struct arena *arena, const struct site *site, const char *track, const char *field)
{
    if (strstr(track, ".flow."))
        return "kW";
    if (begins_with(track, "controller.") || word_is_listed("soc running run shed starts stops mode", field))
        return "";
    if (word_is_listed("buy sell", field))
        return arena_printf(arena, "%s/kWh", site->currency);

    return "kW";
}

/* A site without devices is only ever simulated, and its simulator meters every load. */
static enum value_origin origin_of_quantity(const struct site *site, int quantity)
{
    bool is_from_balance =
        quantity < site->load_count && site->loads[quantity].io.power == NO_POINT && site->device_count > 0;

    return is_from_balance ? ORIGIN_CALCULATED : ORIGIN_MEASURED;
}

/* In the forecasts' history, the mark says only that the controller stored a value while it ran. */
struct track_label track_label(struct arena *arena, const struct site *site, const char *track)
{
    if (begins_with(track, "columns."))
        return (struct track_label){column_unit(arena, site, track), ORIGIN_FILE, ORIGIN_FILE};
    if (begins_with(track, "weather."))
        return (struct track_label){weather_unit(site, track), ORIGIN_FILE, ORIGIN_FILE};

    for (int i = 0; i < forecast_quantity_count(site); i++)
        if (strcmp(track_of(quantity_section(site, i), quantity_name(site, i), NULL).text, track) == 0)
            return (struct track_label){"kW", origin_of_quantity(site, i), ORIGIN_FILE};

    const char *last_dot = strrchr(track, '.');
    const char *field = last_dot ? last_dot + 1 : "";
    if (begins_with(track, "loads.") || begins_with(track, "renewables.")) {
        if (last_dot == strchr(track, '.'))
            return (struct track_label){"kW", ORIGIN_MEASURED, ORIGIN_FILE};
        if (strcmp(field, "forecast") == 0)
            return (struct track_label){"kW", ORIGIN_FILE, ORIGIN_FILE};
    }

    return (struct track_label){record_unit(arena, site, track, field), ORIGIN_MEASURED, ORIGIN_CALCULATED};
}
