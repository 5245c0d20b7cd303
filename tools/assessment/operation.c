#include "tools/assessment/operation.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "tools/assessment/own_costs.h"

_Static_assert((int)BILL_MINIMUM_CHARGE == (int)COST_MINIMUM_CHARGE, "a bill's kinds of cost come first");

/* `rows` may be NULL, which gives zeros. */
static double **copy_rows(const struct stored *stored, double *const *rows, int row_count)
{
    double **copy = ARENA_ARRAY(stored->arena, double *, row_count);

    for (int i = 0; i < row_count; i++) {
        copy[i] = ARENA_ARRAY(stored->arena, double, stored->count);
        if (rows)
            memcpy(copy[i], rows[i], (size_t)stored->count * sizeof(double));
    }
    return copy;
}

struct operation operation_copy(const struct pricing *pricing, const struct operation *operation)
{
    const struct site *site = pricing->site;
    const struct stored *stored = pricing->stored;

    return (struct operation){
        .import_kw = copy_rows(stored, operation->import_kw, site->network_count),
        .export_kw = copy_rows(stored, operation->export_kw, site->network_count),
        .own_cost = copy_rows(stored, operation->own_cost, COST_KIND_COUNT),
        .running = copy_rows(stored, operation->running, site->unit_count),
        .starts = copy_rows(stored, operation->starts, site->unit_count),
    };
}

void operation_shift_flow(const struct operation *operation, int network, int quarter, double import_kw)
{
    double *old_import_kw = &operation->import_kw[network][quarter];
    double *old_export_kw = &operation->export_kw[network][quarter];
    if (isnan(import_kw) || isnan(*old_import_kw))
        return;

    /* A quarter hour can have both import and export. That overlap stays. */
    double both_ways_kw = fmin(*old_import_kw, *old_export_kw);
    double net_kw = *old_import_kw - *old_export_kw + import_kw;
    *old_import_kw = both_ways_kw + fmax(0, net_kw);
    *old_export_kw = both_ways_kw + fmax(0, -net_kw);
}

static void close_balance(const struct balances *balances, int carrier, const double *extra,
                          const struct operation *operation)
{
    int network = balances->carriers[carrier].main_network;

    for (int i = 0; i < balances->stored->count; i++)
        operation_shift_flow(operation, network, i, -balance_surplus_kw(balances, carrier, i, extra));
}

static void read_network(const struct balances *balances, int index, const double *extra,
                         const struct operation *operation)
{
    const struct stored *stored = balances->stored;
    const struct network *network = &balances->site->networks[index];
    struct track_name import = track_of("networks", network->name, "import");
    const double *import_kw = stored_track(stored, import)->values;
    const double *export_kw = stored_track(stored, track_of("networks", network->name, "export"))->values;

    for (int i = 0; i < stored->count; i++) {
        operation->import_kw[index][i] = import_kw[i];
        operation->export_kw[index][i] = fmax(0, export_kw[i]);
    }

    if (!track_is_metered(stored, import) && balances->carriers[network->carrier].main_network == index)
        close_balance(balances, network->carrier, extra, operation);
}

struct operation operation_measured(const struct balances *balances, const double *extra)
{
    const struct site *site = balances->site;
    struct pricing pricing = {.site = site, .stored = balances->stored};
    struct operation operation = operation_copy(&pricing, &(struct operation){0});

    for (int i = 0; i < site->network_count; i++)
        read_network(balances, i, extra, &operation);

    for (int machine = 0; machine < site->machine_count; machine++) {
        int unit = site->machines[machine].unit;
        for (int i = 0; i < balances->stored->count; i++) {
            operation.running[unit][i] += fmax(0, balances->machines[machine].running[i]);
            operation.starts[unit][i] += balances->machines[machine].starts[i];
        }
    }

    own_costs_count(balances, operation.export_kw, operation.own_cost);
    return operation;
}

struct operation operation_modelled(const struct balances *balances, const struct operation *measured,
                                    const double *extra)
{
    struct pricing pricing = {.site = balances->site, .stored = balances->stored};
    struct operation operation = operation_copy(&pricing, measured);

    for (int carrier = 0; carrier < balances->site->carrier_count; carrier++) {
        const struct carrier_record *record = &balances->carriers[carrier];
        if (record->main_network == NO_INDEX)
            continue;

        if (record->is_metered) {
            close_balance(balances, carrier, extra, &operation);
            continue;
        }
        for (int i = 0; i < balances->stored->count; i++)
            operation_shift_flow(&operation, record->main_network, i,
                                 -metered_excess_kw(balances, carrier, i, extra));
    }
    return operation;
}

/* The values within the stored span, on top of the earlier ones. */
static const struct series *continue_series(struct arena *arena, const struct stored *stored,
                                            const struct series *earlier, const double *values)
{
    struct series later = {.count = stored->count, .stamps_ms = stored->stamps_ms, .values = values};
    struct series joined = *earlier;

    joined.overlay = ARENA_COPY(arena, &later, 1);
    return ARENA_COPY(arena, &joined, 1);
}

struct bill operation_bill(const struct pricing *pricing, const struct operation *operation, struct span span)
{
    const struct site *site = pricing->site;
    struct arena arena = {0};
    struct bill_meter *meters = ARENA_ARRAY(&arena, struct bill_meter, site->network_count);

    for (int i = 0; i < site->network_count; i++) {
        const struct bill_meter *earlier = &pricing->earlier[i];
        if (!earlier->import)
            continue;

        meters[i].import = continue_series(&arena, pricing->stored, earlier->import, operation->import_kw[i]);
        meters[i].export = continue_series(&arena, pricing->stored, earlier->export, operation->export_kw[i]);
        meters[i].to_kw = 1;
    }

    struct bill bill = bill_calculate(site, meters, span);
    arena_release(&arena);
    return bill;
}

static void add_quarter_hour(const struct pricing *pricing, const struct operation *operation, int quarter,
                             struct costs *costs)
{
    const struct site *site = pricing->site;
    int64_t from_ms = pricing->stored->stamps_ms[quarter];
    int64_t to_ms = from_ms + QUARTER_HOUR_MS;

    for (int kind = 0; kind < COST_KIND_COUNT; kind++)
        costs->of[kind] += operation->own_cost[kind][quarter];

    for (int i = 0; i < site->network_count; i++) {
        double import_kwh = operation->import_kw[i][quarter] * hours_of(QUARTER_HOUR_MS);
        double co2_kg = import_kwh * profile_mean_filled(&site->networks[i].co2_kg_per_kwh, from_ms, to_ms);
        if (isnan(co2_kg))
            continue;

        costs->co2_kg += co2_kg;
        costs->of[COST_CO2] += co2_kg * fmax(0, profile_mean_filled(&site->co2.price, from_ms, to_ms));
    }
}

struct costs operation_costs(const struct pricing *pricing, const struct operation *operation, struct span span)
{
    const struct stored *stored = pricing->stored;
    struct costs costs = {0};

    struct bill bill = operation_bill(pricing, operation, span);
    for (int i = 0; i < bill.invoice_count; i++) {
        const struct invoice *invoice = &bill.invoices[i];
        for (int line = 0; line < invoice->line_count; line++)
            costs.of[invoice->lines[line].kind] += invoice->lines[line].amount;
    }
    bill_release(&bill);

    struct span recorded = span_overlap(span, stored->span);
    for (int i = stored_quarter(stored, recorded.from_ms); i < stored_quarter(stored, recorded.to_ms); i++)
        add_quarter_hour(pricing, operation, i, &costs);
    return costs;
}

double costs_total(const struct costs *costs)
{
    double total = 0;

    for (int kind = 0; kind < COST_KIND_COUNT; kind++)
        total += costs->of[kind];
    return total;
}
