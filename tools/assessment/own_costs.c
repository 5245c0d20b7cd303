#include "tools/assessment/own_costs.h"

#include <math.h>
#include <stdlib.h>

#include "common/number.h"
#include "milp/plan.h"

/* A machine or a renewable. */
struct source {
    double export_cost_per_kwh; /* minus its incentive; it comes first, so that number_compare() sorts by it */
    int carrier;
    const struct incentive *incentive;
    const double *output_kw;
};

static double rate_in_quarter(const struct stored *stored, const struct profile *rate, int quarter)
{
    double value = profile_mean_filled(rate, stored->stamps_ms[quarter], stored->stamps_ms[quarter + 1]);

    return isnan(value) ? 0 : value;
}

static void count_machine(const struct balances *balances, int machine, double *const *costs)
{
    const struct unit *unit = site_unit_of(balances->site, machine);
    const struct machine_record *record = &balances->machines[machine];
    double hours = hours_of(QUARTER_HOUR_MS);

    for (int i = 0; i < balances->stored->count; i++) {
        costs[COST_STARTS][i] += record->start_cost[i];
        costs[COST_STOPS][i] += record->stops[i] * unit->stop_cost;
        costs[COST_RUNNING][i] += fmax(0, record->running[i]) * hours * unit->running_cost_per_h;
        costs[COST_ENERGY][i] += record->output_kw[i] * hours * unit->energy_cost_per_kwh;
    }
}

static void count_wear(const struct stored *stored, const struct storage *storage, double *const *costs)
{
    const double *discharge_kw = stored_track(stored, track_of("storages", storage->name, "discharge"))->values;

    for (int i = 0; i < stored->count; i++)
        costs[COST_WEAR][i] += fmax(0, discharge_kw[i]) * hours_of(QUARTER_HOUR_MS) * storage->wear_cost;
}

/* Returns the number of sources. */
static int list_sources(const struct balances *balances, struct source *sources)
{
    const struct site *site = balances->site;
    int count = 0;

    for (int i = 0; i < site->machine_count; i++) {
        const struct unit *unit = site_unit_of(site, i);
        sources[count] =
            (struct source){0, unit_main_carrier(unit), &unit->incentive, balances->machines[i].output_kw};
        count++;
    }

    for (int i = 0; i < site->renewable_count; i++) {
        const struct renewable *renewable = &site->renewables[i];
        struct track_name power = track_of("renewables", renewable->name, "power");
        sources[count] = (struct source){0, renewable->carrier, &renewable->incentive,
                                         stored_track(balances->stored, power)->values};
        count++;
    }
    return count;
}

/* Export counts as coming from the sources with the highest export incentive. */
static double incentives_earned(const struct balances *balances, double *const *export_kw, int quarter,
                                struct source *sources, int source_count)
{
    const struct stored *stored = balances->stored;

    double unclaimed_kw[SITE_MAX_CARRIERS] = {0};
    for (int i = 0; i < balances->site->network_count; i++)
        unclaimed_kw[balances->site->networks[i].carrier] += export_kw[i][quarter];

    for (int i = 0; i < source_count; i++)
        sources[i].export_cost_per_kwh = -rate_in_quarter(stored, &sources[i].incentive->export, quarter);
    qsort(sources, (size_t)source_count, sizeof *sources, number_compare);

    double earned_per_h = 0;
    for (int i = 0; i < source_count; i++) {
        const struct source *source = &sources[i];
        double output_kw = fmax(0, source->output_kw[quarter]);
        double exported_kw = fmin(output_kw, unclaimed_kw[source->carrier]);
        unclaimed_kw[source->carrier] -= exported_kw;

        earned_per_h += output_kw * rate_in_quarter(stored, &source->incentive->generation, quarter);
        earned_per_h -= exported_kw * source->export_cost_per_kwh;
    }
    return earned_per_h * hours_of(QUARTER_HOUR_MS);
}

void own_costs_count(const struct balances *balances, double *const *export_kw, double *const *costs)
{
    const struct site *site = balances->site;

    for (int i = 0; i < site->machine_count; i++)
        count_machine(balances, i, costs);
    for (int i = 0; i < site->storage_count; i++)
        count_wear(balances->stored, &site->storages[i], costs);

    struct source *sources = NEW_ARRAY(struct source, site->machine_count + site->renewable_count);
    int source_count = list_sources(balances, sources);
    for (int i = 0; i < balances->stored->count; i++)
        costs[COST_INCENTIVES][i] -= incentives_earned(balances, export_kw, i, sources, source_count);
    free(sources);
}
