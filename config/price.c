#include "config/price.h"

#include <math.h>

#include "common/number.h"

static int64_t published_until_ms(const struct network *network, int64_t now_ms)
{
    if (network->published_day_ms == FOREVER_MS || now_ms == FOREVER_MS)
        return FOREVER_MS;
    const struct zone *zone = network->buy.calendar->zone;
    int64_t local_ms = zone_to_local(zone, now_ms), midnight_ms = floor_to(local_ms, DAY_MS);
    return zone_first_utc(zone,
                          midnight_ms + (local_ms - midnight_ms < network->published_day_ms ? 1 : 2) * DAY_MS);
}

static double known_or_estimated(const struct profile *profile, struct span span, int64_t until_ms, bool *estimated)
{
    if (!profile->column)
        return profile_mean(profile, span.from_ms, span.to_ms);
    double value =
        span.from_ms < until_ms ? profile_mean(profile, span.from_ms, min_i64(span.to_ms, until_ms)) : NAN;
    *estimated |= isnan(value) != 0;
    return isnan(value) ? profile_estimated(profile, span.from_ms, span.to_ms, until_ms) : value;
}

struct price network_price(const struct network *network, struct span span, int64_t now_ms)
{
    struct price price = {0};
    int64_t until_ms = published_until_ms(network, now_ms);
    price.buy = known_or_estimated(&network->buy, span, until_ms, &price.estimated);
    price.sell = known_or_estimated(&network->sell, span, until_ms, &price.estimated);
    return price;
}
