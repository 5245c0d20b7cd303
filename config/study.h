/* A sizing study: what may be built, at what cost, and over which days it is judged. docs/sizing.md has the keys.
 */
#ifndef RHEMS_CONFIG_STUDY_H
#define RHEMS_CONFIG_STUDY_H

#include "config/curve.h"

enum { STUDY_MAX_PERIODS = 366, STUDY_MAX_TYPICAL_DAYS = 100, STUDY_MAX_ACCOUNTS = 8 };
enum { STUDY_MAX_OFFERS = 128, STUDY_MAX_NETWORKS = 32, STUDY_MAX_SPACES = 32, NO_OFFER = -1 };

enum offer_kind { OFFER_UNIT, OFFER_STORAGE, OFFER_RENEWABLE, OFFER_NETWORK };

/* A size is a multiple of the asset as described. */
struct cost_point {
    double size, cost;
};

/* Slots for machines, or an area. */
struct space {
    const char *name;
    double amount;
    bool is_area;
};

/* Units and networks come in whole copies. A store or renewable is one asset, whose size is its copies. */
struct offer {
    enum offer_kind kind;
    int asset, line;
    const char *name, *choice; /* `choice` may be NULL */
    double at_least, up_to;    /* copies */
    struct cost_point *costs;  /* by rising size; a unit with several is built at any size between them */
    int cost_count;
    double lifetime_years, upkeep, subsidy; /* the last two a year, at size 1 */
    double takes[STUDY_MAX_SPACES];         /* slots by a machine of any size; area at size 1 */
    double fixed_kw[CURVE_MAX_FLOWS];       /* by a unit's flow: the part that is the same at any size */
};

struct study_period {
    int64_t start_ms;
    double weight;
};

struct study {
    bool given;
    int line;
    double lifetime_years, discount_rate;
    int64_t year_from_ms; /* FOREVER_MS: as the data suggests */
    struct study_period *periods;
    int period_count;
    struct {
        int count, seed; /* `count` is 0 where only periods are given */
        bool extremes;
    } typical;
    struct offer *offers;
    struct space spaces[STUDY_MAX_SPACES];
    int offer_count, space_count;
};

/* What is built of each offer. */
struct design {
    double copies[STUDY_MAX_OFFERS];
    double size[STUDY_MAX_OFFERS]; /* of each machine of a unit of free size; otherwise 1 */
};

static inline bool offer_is_whole(const struct offer *offer)
{
    return offer->kind == OFFER_UNIT || offer->kind == OFFER_NETWORK;
}

static inline bool offer_is_sized_unit(const struct offer *offer)
{
    return offer->kind == OFFER_UNIT && offer->cost_count > 1;
}

/* The largest that one asset or machine can be. */
double offer_largest_size(const struct offer *offer);

/* The price of one asset or machine of that size. */
double offer_price(const struct offer *offer, double size);

/* The share of its price that is paid each year. */
double offer_annuity(const struct study *study, const struct offer *offer);

#endif
