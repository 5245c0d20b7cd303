/* A sizing study: what may be built, at what cost, and on which days a design is evaluated.
 * docs/sizing.md describes the keys. */
#ifndef RHEMS_CONFIG_STUDY_H
#define RHEMS_CONFIG_STUDY_H

#include "config/curve.h"

enum {
    STUDY_MAX_PERIODS = 366,
    STUDY_MAX_TYPICAL_DAYS = 100,
    STUDY_MAX_ACCOUNTS = 8,
    STUDY_MAX_OFFERS = 128,
    STUDY_MAX_NETWORKS = 32,
    STUDY_MAX_SPACES = 32,
};

enum { NO_OFFER = -1 };

enum offer_kind { OFFER_UNIT, OFFER_STORAGE, OFFER_RENEWABLE, OFFER_NETWORK };

/* A point of a piecewise linear investment cost. Size 1 is the asset as the site file describes it. */
struct cost_point {
    double size, cost;
};

/* Limited room that new assets compete for: a number of slots for machines, or an area. */
struct space {
    const char *name;
    double amount;
    bool is_area;
};

/* An asset that the study may build. The manual calls it a candidate. Units and networks are built in an integer
 * number of copies. A storage or renewable is built as one asset, and its "copies" are its continuous size. */
struct offer {
    enum offer_kind kind;
    int asset; /* an index into the site's assets of this kind */
    int line;  /* in the site file */
    const char *name;
    const char *choice;     /* names a group of alternative offers; may be NULL */
    double at_least, up_to; /* copies */

    struct cost_point *costs; /* by rising size; a unit with several points may have any size between them */
    int cost_count;
    double lifetime_years;
    double upkeep, subsidy; /* per year, at size 1 */

    double takes[STUDY_MAX_SPACES];   /* by space: the slots of one machine of any size, or the area at size 1 */
    double fixed_kw[CURVE_MAX_FLOWS]; /* by flow of a unit: the part that does not scale with its size */
};

/* A representative period. It has the length of the site's horizon. */
struct study_period {
    int64_t start_ms;
    double weight;
};

struct study {
    bool given; /* false: the site file has no `design` section */
    int line;
    double lifetime_years, discount_rate;
    int64_t year_from_ms; /* FOREVER_MS: taken from the data */

    struct study_period *periods;
    int period_count;
    struct {
        int count; /* 0 if only periods are given */
        int seed;
        bool extremes;
    } typical;

    struct offer *offers;
    struct space spaces[STUDY_MAX_SPACES];
    int offer_count, space_count;
};

/* A solution of a study: what is built of each offer. */
struct design {
    double copies[STUDY_MAX_OFFERS];
    double size[STUDY_MAX_OFFERS]; /* of each machine, for a unit whose size is chosen; otherwise 1 */
};

/* Whether its number of copies is an integer. */
static inline bool offer_is_integer(const struct offer *offer)
{
    return offer->kind == OFFER_UNIT || offer->kind == OFFER_NETWORK;
}

/* Whether it is a unit for which the study also chooses the size of the machines. */
static inline bool offer_is_sized_unit(const struct offer *offer)
{
    return offer->kind == OFFER_UNIT && offer->cost_count > 1;
}

/* The maximum size of one asset or machine. */
double offer_max_size(const struct offer *offer);

/* An offer without a price stands for old plant, which may be kept or retired. */
bool offer_has_price(const struct offer *offer);

/* The investment cost of one asset or machine of this size. */
double offer_investment_cost(const struct offer *offer, double size);

/* The annuity factor (capital recovery factor): the share of the investment that is paid each year. */
double offer_annuity(const struct study *study, const struct offer *offer);

#endif
