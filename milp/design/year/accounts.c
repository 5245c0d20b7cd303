#include "milp/design/year/accounts.h"

#include <math.h>
#include <string.h>

#include "milp/problem/problem.h"

/* A billing or quota period: how often each of the study's periods happens in it, and how often it does a year. */
struct stretch {
    double *times, a_year;
};

struct stretches {
    struct stretch *at;
    int count;
};

static struct stretches cut_year(struct arena *arena, const struct timetable *timetable, struct period period)
{
    static const double hours[] = {[PERIOD_ENDLESS] = 8760,
                                   [PERIOD_DAY] = 24,
                                   [PERIOD_WEEK] = 168,
                                   [PERIOD_MONTH] = 730,
                                   [PERIOD_YEAR] = 8760};
    struct stretches stretches = {0};
    if (period.kind == PERIOD_ENDLESS || period.kind == PERIOD_YEAR || !timetable->block_count) {
        struct stretch whole = {ARENA_ARRAY(arena, double, timetable->period_count), 8760 / hours[period.kind]};
        for (int p = 0; p < timetable->period_count; p++)
            whole.times[p] = timetable->periods[p].weight / whole.a_year;
        *ARENA_APPEND(arena, stretches.at, stretches.count) = whole;
        return stretches;
    }
    for (int64_t at_ms = timetable->year.from_ms; at_ms < timetable->year.to_ms;) {
        struct span span = period_around(&timetable->site->calendar, period, at_ms);
        double length = span_overlap_hours(span, span), known = span_overlap_hours(span, timetable->year);
        double horizons = 24 * round(length / 24) / hours_of(site_horizon_ms(timetable->site));
        struct stretch stretch = {ARENA_ARRAY(arena, double, timetable->period_count),
                                  known / length * timetable_year_factor(timetable)};
        for (const struct block *block = timetable->blocks; block < timetable->blocks + timetable->block_count;
             block++)
            stretch.times[block->stand_in] += span_overlap_hours(block->span, span) / known * horizons;
        *ARENA_APPEND(arena, stretches.at, stretches.count) = stretch;
        at_ms = span.to_ms;
    }
    return stretches;
}

static void add_bills(struct arena *arena, const struct timetable *timetable, int network, int index,
                      struct accounts *accounts)
{
    const struct demand_charge *charge = &timetable->site->networks[network].charges[index];
    struct stretches stretches = cut_year(arena, timetable, charge->billing);
    int first = accounts->bill_count;
    for (const struct stretch *stretch = stretches.at; stretch < stretches.at + stretches.count; stretch++) {
        for (int p = 0; p < timetable->period_count; p++)
            stretch->times[p] = stretch->times[p] > 0 || stretches.count == 1;
        int same = first;
        while (same < accounts->bill_count && memcmp(accounts->bills[same].times, stretch->times,
                                                     (size_t)timetable->period_count * sizeof(double)) != 0)
            same++;
        if (same == accounts->bill_count)
            *ARENA_APPEND(arena, accounts->bills, accounts->bill_count) =
                (struct bill){network, index, 0,
                              charge->billing.kind == PERIOD_ENDLESS ? charge->peak_so_far_kw : 0, stretch->times};
        accounts->bills[same].price_per_kw += stretch->a_year * charge->price_per_kw;
    }
}

static void add_limits(struct arena *arena, const struct timetable *timetable, struct limit limit,
                       const struct quota *quota, struct accounts *accounts)
{
    struct stretches stretches = cut_year(arena, timetable, quota->period);
    int first = accounts->limit_count;
    limit.account = accounts->account_count++;
    limit.amount = quota->amount;
    for (const struct stretch *stretch = stretches.at; stretch < stretches.at + stretches.count; stretch++) {
        bool known = false;
        limit.times = stretch->times;
        for (int i = first; i < accounts->limit_count; i++)
            known |=
                !memcmp(accounts->limits[i].times, limit.times, (size_t)timetable->period_count * sizeof(double));
        if (!known)
            *ARENA_APPEND(arena, accounts->limits, accounts->limit_count) = limit;
    }
}

struct accounts accounts_create(struct arena *arena, const struct timetable *timetable)
{
    const struct site *site = timetable->site;
    struct accounts accounts = {0};
    for (int i = 0; i < site->network_count; i++) {
        for (int j = 0; j < site->networks[i].charge_count; j++)
            add_bills(arena, timetable, i, j, &accounts);
        for (int j = 0; j < site->networks[i].quota_count; j++)
            add_limits(arena, timetable, (struct limit){.network = i, .quota = j}, &site->networks[i].quotas[j],
                       &accounts);
    }
    if (site->co2.capped)
        add_limits(arena, timetable, (struct limit){.network = ALL_NETWORKS_CO2}, &site->co2.cap, &accounts);
    return accounts;
}
