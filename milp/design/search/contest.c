#include "milp/design/search/contest.h"

#include <math.h>

#include "common/clock.h"

#define MIN_GAP 1e-5
enum { REPORT_EVERY_US = 100000 };

double contest_gap(const struct contest *contest)
{
    return fmax(contest->settings->gap, MIN_GAP);
}

double contest_target(const struct contest *contest)
{
    double cost = contest->result.ranking[0].cost;
    /* A little inside, so that the gap also holds for the rounded figures that are printed. */
    return contest->result.ranked ? cost - 0.9999 * contest_gap(contest) * fmax(1, fabs(cost)) : INFINITY;
}

bool contest_over(const struct contest *contest)
{
    return clock_monotonic_us() >= contest->settings->deadline_us;
}

static bool same_choices(const struct study *study, const struct design *one, const struct design *other)
{
    for (int i = 0; i < study->offer_count; i++)
        if (offer_is_whole(&study->offers[i]) ? one->copies[i] != other->copies[i]
                                              : study->offers[i].choice && !one->copies[i] != !other->copies[i])
            return false;
    return true;
}

void contest_enter(struct contest *contest, const struct appraisal *appraisal)
{
    struct sizing_result *result = &contest->result;
    double cost = appraisal->cost;
    int place = 0;
    while (place < result->ranked &&
           !same_choices(&contest->catalogue->study->study, &result->ranking[place].design, &appraisal->design))
        place++;
    if (place == SIZING_RANKED)
        place--;
    if (place < result->ranked && result->ranking[place].cost <= cost)
        return;
    result->ranked += place == result->ranked;
    for (; place > 0 && result->ranking[place - 1].cost > cost; place--)
        result->ranking[place] = result->ranking[place - 1];
    result->ranking[place] = *appraisal;
    contest_raise_bound(contest, -INFINITY);
    contest_report(contest, true);
}

void contest_raise_bound(struct contest *contest, double bound)
{
    struct sizing_result *result = &contest->result;
    result->bound = fmax(result->bound, bound);
    if (result->ranked)
        result->bound = fmin(result->bound, result->ranking[0].cost);
    if (!result->proven)
        result->seconds = (double)(clock_monotonic_us() - contest->began_us) / 1e6;
    result->proven = result->bound >= contest_target(contest);
}

void contest_report(struct contest *contest, bool now)
{
    if (!now && clock_monotonic_us() - contest->reported_us < REPORT_EVERY_US)
        return;
    contest->reported_us = clock_monotonic_us();
    isolation_send(&contest->result, sizeof contest->result);
}
