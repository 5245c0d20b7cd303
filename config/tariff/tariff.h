/* What a network's supplier charges or pays, apart from the prices per kWh and the demand charges.
 * docs/tariffs.md describes each part. */
#ifndef RHEMS_CONFIG_TARIFF_TARIFF_H
#define RHEMS_CONFIG_TARIFF_TARIFF_H

#include "config/profile.h"
#include "config/tariff/tiers.h"

enum {
    TARIFF_MAX_ENERGY_CHARGES = 24,
    TARIFF_MAX_COINCIDENT_PEAKS = 4,
    TARIFF_MAX_PROGRAMMES = 4,
    TARIFF_MAX_FIXED_CHARGES = 8,
};

/* A tier ends at the lower of its two limits. One that it does not have is INFINITY. */
struct energy_tier {
    double up_to_kwh;
    double up_to_kwh_per_kw; /* of the billed demand of the network's first demand charge */
    bool daily;              /* The limits are for each day of the billing month. */
    double price;
};

/* A price per kWh that goes by the energy of the billing month. It is added to the network's `buy`. */
struct energy_charge {
    const char *name;
    struct schedule when;
    const struct energy_tier *tiers;
    int tier_count;

    /* The tiers count the import of all hours, and the charge is for the share of it that lies in `when`. Otherwise
     * they count only the import in `when`. */
    bool prorated;
    double used_so_far_kwh; /* what the tiers have counted before rhems first starts */
};

/* A price on the mean import during the peaks of the whole power system. */
struct coincident_peak {
    const char *name;
    struct schedule when;
    struct profile probability; /* that a moment in `when` lies in such a peak */
    double price_per_kw;
    int64_t duration_ms; /* of all the peaks that the mean is taken over */
};

/* Pays for import below a baseline. The events of one local day are settled together, and never cost money. */
struct demand_response {
    const char *name;
    struct schedule when;
    struct profile price; /* per kWh; 0 outside events */
    struct profile baseline_kw;
};

struct periodic_charge {
    const char *name;
    double price;
    enum period_kind per; /* a day, a month or a year */
};

struct tariff {
    const struct calendar *calendar;
    const char *path, *name; /* of the OpenEI rate; NULL without one */
    struct period month;     /* the billing month */

    struct energy_charge *energy_charges;
    struct coincident_peak *coincident_peaks;
    struct demand_response *programmes;
    struct periodic_charge *fixed_charges;
    int energy_charge_count, coincident_peak_count, programme_count, fixed_charge_count;
    struct periodic_charge minimum; /* Its price is 0 if there is none. */
};

/* The charge's tiers in kWh, for one billing month with this billed demand. */
struct tiers energy_charge_tiers(const struct tariff *tariff, const struct energy_charge *charge, struct span month,
                                 double demand_kw);

/* Whether the billed demand moves the limit of an energy tier. */
bool tariff_tiers_follow_demand(const struct tariff *tariff);

/* How many of the charge's days, months or years there are in a part of a billing month. */
double periodic_charge_quantity(const struct tariff *tariff, const struct periodic_charge *charge,
                                struct span month, struct span part);

/* The sum of the fixed charges for that part. */
double tariff_fixed_cost(const struct tariff *tariff, struct span month, struct span part);

/* The next time after `time_ms` at which a charge's hours may begin or end, or an event's series may change. */
int64_t tariff_next_change_ms(const struct tariff *tariff, int64_t time_ms);

#endif
