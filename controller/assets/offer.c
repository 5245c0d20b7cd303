#include "controller/assets/offer.h"

void offer_band(struct offer_list *offers, const struct offer_request *request, double at_kw,
                struct price_band band)
{
    double room_kw;
    if (request->direction == MORE_SUPPLY)
        room_kw = band.to_kw - fmax(band.from_kw, at_kw);
    else
        room_kw = fmin(band.to_kw, at_kw) - band.from_kw;

    if (!offer_is_usable(room_kw))
        return;

    struct balance_offer *offer = &offers->items[offers->count];
    offer->tier = band.tier;
    offer->price = request->direction * band.price + band.tie_break;
    offer->room_kw = room_kw;
    offer->side_effect_count = 0;
    offers->count++;
}

static struct price_band part_of(struct price_band band, double from_kw, double to_kw, enum offer_tier tier)
{
    band.from_kw = fmax(band.from_kw, from_kw);
    band.to_kw = fmin(band.to_kw, to_kw);
    band.tier = tier;
    return band;
}

void offer_band_within(struct offer_list *offers, const struct balance *balance,
                       const struct offer_request *request, double at_kw, struct price_band band,
                       struct power_range soft)
{
    struct price_band behind = part_of(band, -INFINITY, soft.min_kw, TIER_REGAIN_SOFT_LIMIT);
    struct price_band beyond = part_of(band, soft.max_kw, INFINITY, TIER_EXCEED_SOFT_LIMIT);

    if (request->direction == LESS_SUPPLY) {
        behind = part_of(band, soft.max_kw, INFINITY, TIER_REGAIN_SOFT_LIMIT);
        beyond = part_of(band, -INFINITY, soft.min_kw, TIER_EXCEED_SOFT_LIMIT);
    }

    offer_band(offers, request, at_kw, behind);
    offer_band(offers, request, at_kw, part_of(band, soft.min_kw, soft.max_kw, band.tier));
    if (balance->may_exceed_soft_limits)
        offer_band(offers, request, at_kw, beyond);
}
