/* A network's prices as they can be known at some moment. */
#ifndef RHEMS_CONFIG_PRICE_H
#define RHEMS_CONFIG_PRICE_H

#include "config/site.h"

struct price {
    double buy, sell;
    bool estimated; /* from earlier days: the data has none, or it is not published yet */
};

/* The mean over the span. With `now_ms` as FOREVER_MS, all the data counts as published. */
struct price network_price(const struct network *network, struct span span, int64_t now_ms);

#endif
