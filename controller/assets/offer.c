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
