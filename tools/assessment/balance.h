/* The carriers' balances in the record: the measured dispatch, put through the site file's curves.
 *
 * Every array of values is by quarter hour, and NAN where something was not heard. An asset of which nothing at all
 * is stored counts as idle. */
#ifndef RHEMS_TOOLS_ASSESSMENT_BALANCE_H
#define RHEMS_TOOLS_ASSESSMENT_BALANCE_H

#include "tools/stored/stored.h"

struct machine_record {
    const double *running; /* the share of the time */
    const double *output_kw, *starts, *stops;
    double *start_cost;
    double *curve_kw[SITE_MAX_CARRIERS]; /* production is positive; NULL for a carrier that it does not use */
    const struct stored_track *flows[SITE_MAX_CARRIERS]; /* the same, as they were stored */
    int main_input;                                      /* the carrier that it used most of, or NO_INDEX */
};

struct carrier_record {
    double *network_kw; /* import less export */
    double *load_kw, *renewable_kw;
    double *storage_kw; /* discharge is positive */
    double *start_fuel_kw;

    int main_network; /* the one that supplied most, or NO_INDEX */
    int main_load;    /* the largest, or NO_INDEX */
    bool is_metered;  /* all its networks and loads have meters, so its balance is a test of the curves */
};

enum { NO_INDEX = -1 };

struct balances {
    const struct site *site;
    const struct stored *stored;
    struct machine_record *machines;
    struct carrier_record *carriers;
};

/* The result is in the stored arena. */
struct balances balances_read(const struct site *site, const struct stored *stored);

/* What was supplied beyond the demand that the site file explains. By machine, `extra` is the share by which it
 * consumes more than its curve says; it may be NULL. */
double balance_surplus_kw(const struct balances *balances, int carrier, int quarter, const double *extra);

/* What the machines' own meters show that they consumed beyond their curves. NAN unless each machine that consumed
 * the carrier has a meter for it. */
double metered_excess_kw(const struct balances *balances, int carrier, int quarter, const double *extra);

/* Whether the record can show that the curves are wrong about the carrier, in one of those two ways. */
bool carrier_can_be_checked(const struct balances *balances, int carrier);

/* Whether any stored value of the track came from a meter. */
bool track_is_metered(const struct stored *stored, struct track_name name);

/* The sum of the known values. For the second, each is multiplied by a quarter of an hour. */
double known_sum(const double *values, int count);
double quarter_hours_sum(const double *values, int count);

#endif
