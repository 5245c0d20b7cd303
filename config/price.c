#include "config/price.h"

#include <math.h>

#include "common/number.h"

/* Day-ahead prices are known until the end of today. After the time of publication, tomorrow's are known too. */
static int64_t published_until_ms(const struct network *network, int64_t now_ms)
{
    if (network->published_day_ms == FOREVER_MS || now_ms == FOREVER_MS)
        return FOREVER_MS;

    const struct zone *zone = network->buy.calendar->zone;
    int64_t local_ms = zone_to_local(zone, now_ms);
    int64_t midnight_ms = floor_to(local_ms, DAY_MS);

    bool tomorrow_is_published = local_ms - midnight_ms >= network->published_day_ms;
    int known_days = tomorrow_is_published ? 2 : 1;
    return zone_first_utc(zone, midnight_ms + known_days * DAY_MS);
}

/* Sets `estimated` if no part of the span has a published price. */
static double mean_price(const struct profile *profile, struct span span, int64_t known_until_ms, bool *estimated)
{
    if (!profile->column)
        return profile_mean(profile, span.from_ms, span.to_ms);

    if (span.from_ms < known_until_ms) {
        double published = profile_mean(profile, span.from_ms, min_i64(span.to_ms, known_until_ms));
        if (!isnan(published))
            return published;
    }

    *estimated = true;
    return profile_estimated(profile, span.from_ms, span.to_ms, known_until_ms);
}

struct price network_price(const struct network *network, struct span span, int64_t now_ms)
{
    int64_t known_until_ms = published_until_ms(network, now_ms);
    struct price price = {0};

    price.buy = mean_price(&network->buy, span, known_until_ms, &price.estimated);
    price.sell = mean_price(&network->sell, span, known_until_ms, &price.estimated);
    return price;
}
