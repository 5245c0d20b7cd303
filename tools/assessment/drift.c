#include "tools/assessment/drift.h"

#include <math.h>

#define MIN_RUNNING_HOURS 4

/* Neighbouring quarter hours err alike, so about this many count as one observation. */
#define QUARTERS_PER_OBSERVATION 16

/* No meter is better than this share of its reading, however well the numbers agree. */
#define MIN_METER_ERROR 0.002

/* With a larger standard error, the balance cannot tell the machine from the others. */
#define MAX_STANDARD_ERROR 0.015

/* It keeps the equations solvable when two machines always run together. */
#define RIDGE_SHARE 1e-9

/* The first terms take up losses, and the errors of the other meters. Then each suspect machine has one. */
enum { TERM_CONSTANT, TERM_LOAD, TERM_RENEWABLES, TERM_STORAGES, TERM_PRODUCTION, FIRST_MACHINE_TERM };
enum { MAX_TERMS = FIRST_MACHINE_TERM + 48 };

/* A least-squares fit of one carrier's unexplained demand. */
struct balance_fit {
    int carrier;
    int term_count;
    int machines[MAX_TERMS]; /* by term */

    /* The sums of products of the terms. The last row and column are those of the unexplained demand. */
    double products[MAX_TERMS + 1][MAX_TERMS + 1];
    double network_squares;
    int row_count;
};

static void find_by_meter(const struct balances *balances, int machine, const struct drifts *drifts)
{
    const struct machine_record *record = &balances->machines[machine];
    const struct stored_track *meter = record->flows[record->main_input];
    const double *curve_kw = record->curve_kw[record->main_input];

    double metered_sum = 0;
    double curve_sum = 0;
    double hours = 0;
    for (int i = 0; i < balances->stored->count; i++) {
        bool is_steady = record->running[i] >= STEADY_RUNNING_SHARE && curve_kw[i] < 0;
        if (!is_steady || !meter->measured[i])
            continue;

        metered_sum += meter->values[i];
        curve_sum += curve_kw[i];
        hours += hours_of(QUARTER_HOUR_MS);
    }

    if (hours >= MIN_RUNNING_HOURS && metered_sum < 0) {
        drifts->extra[machine] = metered_sum / curve_sum - 1;
        drifts->sources[machine] = DRIFT_BY_METER;
    }
}

static void choose_suspects(const struct balances *balances, const struct drifts *drifts, struct balance_fit *fit)
{
    for (int i = 0; i < balances->site->machine_count && fit->term_count < MAX_TERMS; i++) {
        const struct machine_record *record = &balances->machines[i];
        bool ran = quarter_hours_sum(record->running, balances->stored->count) >= MIN_RUNNING_HOURS;

        if (ran && record->main_input == fit->carrier && drifts->sources[i] == DRIFT_UNKNOWN) {
            fit->machines[fit->term_count] = i;
            fit->term_count++;
        }
    }
}

static void add_row(const struct balances *balances, const struct drifts *drifts, int quarter,
                    struct balance_fit *fit)
{
    const struct carrier_record *carrier = &balances->carriers[fit->carrier];
    double row[MAX_TERMS + 1] = {
        [TERM_CONSTANT] = 1,
        [TERM_LOAD] = carrier->load_kw[quarter],
        [TERM_RENEWABLES] = carrier->renewable_kw[quarter],
        [TERM_STORAGES] = carrier->storage_kw[quarter],
    };

    row[fit->term_count] = balance_surplus_kw(balances, fit->carrier, quarter, drifts->extra);
    if (isnan(row[fit->term_count]))
        return;

    for (int i = 0; i < balances->site->machine_count; i++) {
        const double *curve_kw = balances->machines[i].curve_kw[fit->carrier];
        if (curve_kw)
            row[TERM_PRODUCTION] += fmax(0, curve_kw[quarter]);
    }
    for (int term = FIRST_MACHINE_TERM; term < fit->term_count; term++)
        row[term] = fmax(0, -balances->machines[fit->machines[term]].curve_kw[fit->carrier][quarter]);

    for (int i = 0; i <= fit->term_count; i++)
        for (int j = 0; j <= fit->term_count; j++)
            fit->products[i][j] += row[i] * row[j];
    fit->network_squares += carrier->network_kw[quarter] * carrier->network_kw[quarter];
    fit->row_count++;
}

/* The sweep operator. Once every term is swept, their block holds the inverse of their products, the last column
 * holds the coefficients, and the last entry the sum of squared residuals. */
static void sweep(struct balance_fit *fit, int pivot)
{
    double divisor = fit->products[pivot][pivot];

    fit->products[pivot][pivot] = 1;
    for (int column = 0; column <= fit->term_count; column++)
        fit->products[pivot][column] /= divisor;

    for (int row = 0; row <= fit->term_count; row++) {
        if (row == pivot)
            continue;

        double factor = fit->products[row][pivot];
        fit->products[row][pivot] = 0;
        for (int column = 0; column <= fit->term_count; column++)
            fit->products[row][column] -= factor * fit->products[pivot][column];
    }
}

static void find_by_balance(const struct balances *balances, int carrier, const struct drifts *drifts)
{
    struct balance_fit *fit = ARENA_ARRAY(balances->stored->arena, struct balance_fit, 1);
    fit->carrier = carrier;
    fit->term_count = FIRST_MACHINE_TERM;
    choose_suspects(balances, drifts, fit);

    for (int i = 0; i < balances->stored->count; i++)
        add_row(balances, drifts, i, fit);
    if (fit->row_count < QUARTERS_PER_OBSERVATION * fit->term_count)
        return;

    int last = fit->term_count;
    for (int term = 0; term < last; term++)
        fit->products[term][term] += RIDGE_SHARE * (1 + fit->products[term][term]);
    for (int term = 0; term < last; term++)
        sweep(fit, term);

    double least_squares = MIN_METER_ERROR * MIN_METER_ERROR * fit->network_squares;
    double variance = fmax(fit->products[last][last], least_squares) / fit->row_count;
    for (int term = FIRST_MACHINE_TERM; term < last; term++) {
        double standard_error = sqrt(QUARTERS_PER_OBSERVATION * variance * fit->products[term][term]);
        if (standard_error <= MAX_STANDARD_ERROR) {
            drifts->extra[fit->machines[term]] = fit->products[term][last];
            drifts->sources[fit->machines[term]] = DRIFT_BY_BALANCE;
        }
    }
}

struct drifts drifts_find(const struct balances *balances)
{
    const struct site *site = balances->site;
    struct drifts drifts = {
        .extra = ARENA_ARRAY(balances->stored->arena, double, site->machine_count),
        .sources = ARENA_ARRAY(balances->stored->arena, enum drift_source, site->machine_count),
    };

    for (int i = 0; i < site->machine_count; i++)
        if (balances->machines[i].main_input != NO_INDEX)
            find_by_meter(balances, i, &drifts);

    for (int i = 0; i < site->carrier_count; i++) {
        const struct carrier_record *carrier = &balances->carriers[i];
        if (carrier->is_metered && carrier->main_network != NO_INDEX && !site->carriers[i].dump)
            find_by_balance(balances, i, &drifts);
    }
    return drifts;
}
