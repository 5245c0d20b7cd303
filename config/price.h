/* A network's prices as they are known at a given moment. Prices that are not known yet are estimated. */
#ifndef RHEMS_CONFIG_PRICE_H
#define RHEMS_CONFIG_PRICE_H

#include "config/site.h"

struct price {
    double buy, sell; /* per kWh */
    bool estimated;   /* from earlier days, because the data has no price or it is not published yet */
};

/* The mean prices over the span. If `now_ms` is FOREVER_MS, all of the data counts as published. */
struct price network_price(const struct network *network, struct span span, int64_t now_ms);

#endif
