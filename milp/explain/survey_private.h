/* The facts about a plan that reasons are tested on, and the words for its quantities. */
#ifndef RHEMS_MILP_EXPLAIN_SURVEY_PRIVATE_H
#define RHEMS_MILP_EXPLAIN_SURVEY_PRIVATE_H

#include "milp/explain/explanation.h"

enum { NONE = -1 };

/* One carrier in one step. */
struct carrier_totals {
    double demand_kw;               /* of the loads and the machines */
    double output_kw;               /* of the running machines */
    double by_product_kw;           /* the part of that which is not their main output */
    double minimum_kw, capacity_kw; /* the least and the most that they could give */
    double renewable_kw;            /* available */
    double storage_kw;              /* discharge is positive */
    int network;                    /* the one that would supply one more kWh, or NONE */
};

/* The lowest billed peak that more import in a step would raise. */
struct held_peak {
    double level_kw; /* INFINITY if there is none */
    const char *name;
};

struct survey {
    const struct plan *plan;
    const struct problem *problem;
    const struct site *site;
    struct arena *scratch; /* holds the texts of one reason */

    struct carrier_totals **carriers; /* by carrier and step */
    struct held_peak **peaks;         /* by network and step */
};

/* A machine's flows in one step, by carrier. Production is positive. */
struct operation {
    int machine;
    int carrier; /* of the main output */
    double flow_kw[SITE_MAX_CARRIERS];
    double minimum_kw[SITE_MAX_CARRIERS], capacity_kw[SITE_MAX_CARRIERS]; /* of what it produces */
};

struct survey survey_create(struct arena *arena, const struct plan *plan, struct arena *scratch);

/* As it is planned. A machine that is off is taken at full load in its first mode. */
struct operation operation_at(const struct survey *survey, int machine, int t);

/* Step -1 is the state that the plan starts from. */
bool is_on(const struct survey *survey, int machine, int t);

/* Whether the dispatcher will start or stop the machine as this step begins. */
bool is_switched(const struct survey *survey, int machine, int t);

/* When the machine was last switched, as seen from within this step. */
int64_t switched_ms(const struct survey *survey, int machine, int t);

/* Whether an operator's command of this kind covers some of the step. */
bool is_commanded(const struct survey *survey, enum restriction_kind kind, int asset, int t);

/* The carrier's storage that gives the most, or that takes the most. NONE if none does. */
int busiest_storage(const struct survey *survey, int carrier, int t, enum storage_direction direction);

/* The first step after `t` in which the storage works in that direction, or NONE. */
int next_storage_step(const struct survey *survey, int storage, int t, enum storage_direction direction);

/* The name of the carrier's renewable that gives the most, if it gives nearly all. Otherwise "renewable power". */
const char *renewable_name(const struct survey *survey, int carrier, int t);

const char *power_words(const struct survey *survey, int carrier, double power_kw);
const char *price_words(const struct survey *survey, int carrier, double price);

/* The carrier's name, with spaces for underscores. */
const char *carrier_words(const struct survey *survey, int carrier);

/* "17:00". A time that is a day or more after the start of step `t` also has its date. */
const char *time_words(const struct survey *survey, int t, int64_t time_ms);

#define SAY(survey, ...) arena_printf((survey)->scratch, __VA_ARGS__)

#endif
