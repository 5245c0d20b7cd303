#include "tools/design/phrases.h"

#include "config/carrier_units.h"
#include "tools/report/amounts.h"

/* A smaller shortfall is printed with decimals, so that it does not read as zero. */
#define SMALL_SHORTFALL_KW 10

/* From here on, three digits would need an exponent. */
#define MANY_COPIES 999

static const char *offer_phrase(struct arena *arena, const struct offer *offer, double copies, double size)
{
    const char *count =
        copies < MANY_COPIES ? arena_printf(arena, "%.3g", copies) : grouped_decimals(arena, copies, 0);
    if (offer_is_sized_unit(offer))
        return arena_printf(arena, "%s %s (size %.3g)", count, offer->name, size);
    return arena_printf(arena, "%s %s", count, offer->name);
}

const char *design_phrase(struct arena *arena, const struct study *study, const struct design *design)
{
    const char *list = NULL;

    for (int i = 0; i < study->offer_count; i++) {
        if (design->copies[i] == 0)
            continue;

        const char *item = offer_phrase(arena, &study->offers[i], design->copies[i], design->size[i]);
        if (list)
            list = arena_printf(arena, "%s, %s", list, item);
        else
            list = item;
    }
    return list ? list : "nothing";
}

const char *shortfall_phrase(struct arena *arena, const struct site *site, const struct annual_totals *annual,
                             int carrier)
{
    const struct shortfall *unserved = &annual->unserved[carrier];
    int decimals = unserved->worst_kw < SMALL_SHORTFALL_KW ? 2 : 0;
    struct shown_unit power = carrier_power_unit(site, carrier);
    struct shown_unit energy = carrier_energy_unit(site, carrier);

    return arena_printf(arena, "%s falls short by up to %s %s, at %s, and by %s %s a year",
                        site->carriers[carrier].name,
                        grouped_decimals(arena, unserved->worst_kw / power.size, amount_decimals(power, decimals)),
                        power.name, zone_text(site->calendar.zone, unserved->worst_ms).text,
                        coarse_digits(arena, energy, unserved->energy_kwh), energy.name);
}
