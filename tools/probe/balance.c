/* Adds up each carrier's meters, and if they do not balance, looks for the one slip that would explain it. */
#include <math.h>

#include "common/clock.h"
#include "tools/probe/points.h"

/* Of the largest flow: the meters are not read at one instant, and curves are not exact. */
#define BALANCE_SHARE 0.08

struct term {
    int point;
    double supply_kw;
};

struct balance {
    struct arena arena;
    const struct site *site;
    const double *values;
    struct term *terms;
    int count;
    bool incomplete;
    const char *unmetered_load;
};

static void add_term(struct balance *balance, int point, double factor)
{
    if (point == NO_POINT || isnan(balance->values[point]))
        balance->incomplete = true;
    else
        *ARENA_APPEND(&balance->arena, balance->terms, balance->count) =
            (struct term){point, factor * balance->values[point]};
}

static void add_machine(struct balance *balance, int index, int carrier)
{
    const struct unit *unit = site_unit_of(balance->site, index);
    for (int i = 0; i < unit->part_count && unit_touches(unit, carrier); i++) {
        const struct part_io *io = &balance->site->machines[index].parts[i];
        double mode = io->mode == NO_POINT ? 0 : balance->values[io->mode], flows_kw[CURVE_MAX_FLOWS] = {0};
        if (io->output == NO_POINT || !(mode >= 0 && mode < unit->parts[i].mode_count)) {
            balance->incomplete = true;
            return;
        }
        const struct curve *curve = &unit->parts[i].modes[(int)mode].curve;
        struct curve_points points =
            curve_at(curve, profile_bridged(&curve->condition, clock_utc_ms(), clock_utc_ms() + 1));
        curve_flows(&points, fmax(0, balance->values[io->output]),
                    io->second_output == NO_POINT ? 0 : fmax(0, balance->values[io->second_output]), flows_kw);
        for (int flow = 0; flow < curve->flow_count; flow++)
            if (curve->carriers[flow] == carrier && flows_kw[0] > 0)
                add_term(balance, io->output, flows_kw[flow] / flows_kw[0]);
    }
}

static void gather(struct balance *balance, int carrier)
{
    const struct site *site = balance->site;
    for (int i = 0; i < site->network_count; i++)
        if (site->networks[i].carrier == carrier)
            add_term(balance, site->networks[i].io.power, 1);
    for (int i = 0; i < site->load_count; i++)
        if (site->loads[i].carrier == carrier && site->loads[i].io.power == NO_POINT)
            balance->unmetered_load = site->loads[i].name;
        else if (site->loads[i].carrier == carrier)
            add_term(balance, site->loads[i].io.power, -1);
    for (int i = 0; i < site->renewable_count; i++)
        if (site->renewables[i].carrier == carrier)
            add_term(balance, site->renewables[i].io.power, 1);
    for (int i = 0; i < site->storage_count; i++)
        if (site->storages[i].carrier == carrier)
            add_term(balance, site->storages[i].io.power, 1);
    for (int i = 0; i < site->machine_count; i++)
        add_machine(balance, i, carrier);
}

/* As a share of the largest flow, with one term times a factor. */
static double residual_share(const struct balance *balance, int changed, double factor, double *residual_kw)
{
    double largest_kw = 1;
    *residual_kw = 0;
    for (int i = 0; i < balance->count; i++) {
        double supply_kw = balance->terms[i].supply_kw * (i == changed ? factor : 1);
        *residual_kw += supply_kw;
        largest_kw = fmax(largest_kw, fabs(supply_kw));
    }
    return fabs(*residual_kw) / largest_kw;
}

static const char *explain(struct balance *balance)
{
    static const double factors[] = {-1, 10, 0.1, 100, 0.01, 1000, 0.001};
    const char *explanations = "";
    for (int i = 0; i < balance->count; i++) {
        double best_factor = NAN, best_share = BALANCE_SHARE / 2, residual_kw;
        for (int j = 0; j < COUNT_OF(factors); j++)
            if (residual_share(balance, i, factors[j], &residual_kw) < best_share) {
                best_share = residual_share(balance, i, factors[j], &residual_kw);
                best_factor = factors[j];
            }
        if (!isnan(best_factor))
            explanations =
                arena_printf(&balance->arena, "%s%s %s had %s", explanations,
                             *explanations ? ", or if" : "; it would balance if",
                             balance->site->points[balance->terms[i].point].name,
                             best_factor < 0 ? "the other sign"
                                             : arena_printf(&balance->arena, "%g times its scale", best_factor));
    }
    return explanations;
}

void probe_balances(const struct site *site, const double *values, json_t *findings)
{
    for (int carrier = 0; carrier < site->carrier_count; carrier++) {
        struct balance balance = {.site = site, .values = values};
        double residual_kw;
        gather(&balance, carrier);
        bool off = !balance.incomplete && residual_share(&balance, -1, 1, &residual_kw) > BALANCE_SHARE;
        const char *name = site->carriers[carrier].name,
                   *explanations = off && !balance.unmetered_load ? explain(&balance) : "";
        if (off && balance.unmetered_load && residual_kw < 0)
            json_array_append_new(findings,
                                  json_sprintf("%s: the meters leave %.1f kW for %s, so a sign or a scale is wrong",
                                               name, residual_kw, balance.unmetered_load));
        else if (off && !balance.unmetered_load &&
                 (residual_kw < 0 || !site->carriers[carrier].dump || *explanations))
            json_array_append_new(findings,
                                  json_sprintf("%s: supply is %.1f kW %s than demand%s", name, fabs(residual_kw),
                                               residual_kw < 0 ? "less" : "more", explanations));
        arena_release(&balance.arena);
    }
}
