#include "tools/assessment/assessment.h"

#include <math.h>
#include <stdlib.h>

#include "common/number.h"
#include "tools/bill/stored.h"

static double network_total(const struct bill *bill, int network)
{
    double total = 0;

    for (int i = 0; i < bill->invoice_count; i++)
        if (bill->invoices[i].network == network)
            total += bill->invoices[i].total;
    return total;
}

static struct bill modelled_bill(const struct evidence *evidence, const double *extra)
{
    struct operation modelled = operation_modelled(&evidence->balances, &evidence->measured, extra);

    return operation_bill(&evidence->pricing, &modelled, evidence->pricing.stored->span);
}

static void check_bills(struct assessment *assessment)
{
    const struct site *site = assessment->site;
    const struct evidence *evidence = &assessment->evidence;
    struct bill plain = modelled_bill(evidence, NULL);
    struct bill with_drift = modelled_bill(evidence, evidence->drifts.extra);

    assessment->checks = ARENA_ARRAY(&assessment->arena, struct bill_check, site->network_count);
    for (int i = 0; i < site->network_count; i++) {
        int carrier = site->networks[i].carrier;
        bool is_main = evidence->balances.carriers[carrier].main_network == i;
        bool is_checked = is_main && carrier_can_be_checked(&evidence->balances, carrier);

        assessment->checks[i] = (struct bill_check){
            .actual = network_total(&assessment->bill, i),
            .modelled = is_checked ? network_total(&plain, i) : NAN,
            .modelled_with_drift = is_checked ? network_total(&with_drift, i) : NAN,
        };
    }

    bill_release(&plain);
    bill_release(&with_drift);
}

static void gather_evidence(struct assessment *assessment, struct site *site, struct database *database,
                            struct span span)
{
    struct evidence *evidence = &assessment->evidence;
    struct bill_meter *earlier = ARENA_ARRAY(&assessment->arena, struct bill_meter, site->network_count);

    assessment->stored = stored_read(&assessment->arena, database, span, NULL);
    stored_meters_read(site, database, assessment->stored.span, earlier);

    struct span whole_record = {-FOREVER_MS, FOREVER_MS};
    database_find_record(database, &whole_record.from_ms, &whole_record.to_ms);
    evidence->record_start_ms = whole_record.from_ms;

    evidence->pricing = (struct pricing){site, &assessment->stored, earlier};
    evidence->balances = balances_read(site, &assessment->stored);
    evidence->drifts = drifts_find(&evidence->balances);
    evidence->alarms = alarm_spells_read(&assessment->arena, database, assessment->stored.span);
    evidence->measured = operation_measured(&evidence->balances, evidence->drifts.extra);
}

struct assessment *assessment_create(struct site *site, struct database *database, struct span span, bool backtest)
{
    struct span recorded = span;
    if (!database_find_record(database, &recorded.from_ms, &recorded.to_ms))
        return NULL;

    struct assessment *assessment = NEW(struct assessment);
    const struct evidence *evidence = &assessment->evidence;
    assessment->site = site;
    assessment->asked = span;
    gather_evidence(assessment, site, database, recorded);

    assessment->bill = operation_bill(&evidence->pricing, &evidence->measured, assessment->stored.span);
    assessment->costs = operation_costs(&evidence->pricing, &evidence->measured, assessment->stored.span);
    assessment->alarms = alarm_totals_count(&assessment->arena, &evidence->alarms);
    assessment->days = recorded_days_find(evidence);
    check_bills(assessment);

    assessment->is_backtested = backtest;
    for (int kind = 0; kind < SAVING_KIND_COUNT && backtest; kind++)
        assessment->comparisons[kind] = saving_compare(evidence, database, &assessment->days, kind);
    return assessment;
}

void assessment_destroy(struct assessment *assessment)
{
    bill_release(&assessment->bill);
    arena_release(&assessment->arena);
    free(assessment);
}

enum saving_kind assessment_main_saving(const struct assessment *assessment)
{
    double predicted_hours = assessment->comparisons[SAVING_PREDICTED].hours;
    double achieved_hours = assessment->comparisons[SAVING_ACHIEVED].hours;

    if (predicted_hours == 0 && achieved_hours == 0)
        return SAVING_NONE;
    return predicted_hours > achieved_hours ? SAVING_PREDICTED : SAVING_ACHIEVED;
}

struct model_error assessment_model_error(const struct assessment *assessment)
{
    struct model_error error = {0};

    for (int i = 0; i < assessment->site->network_count; i++) {
        const struct bill_check *check = &assessment->checks[i];
        if (isnan(check->modelled))
            continue;

        error.bills += fabs(check->actual);
        error.plain += fabs(check->modelled - check->actual);
        error.with_drift += fabs(check->modelled_with_drift - check->actual);
    }
    return error;
}

bool assessment_names_machine(const struct assessment *assessment, int machine)
{
    return fabs(assessment->evidence.drifts.extra[machine]) >= NOTABLE_DRIFT;
}

double assessment_drift_cost(const struct assessment *assessment, int machine)
{
    const struct evidence *evidence = &assessment->evidence;
    const struct machine_record *record = &evidence->balances.machines[machine];
    int network = evidence->balances.carriers[record->main_input].main_network;
    if (network == NO_INDEX)
        return NAN;

    struct operation sound = operation_copy(&evidence->pricing, &evidence->measured);
    for (int i = 0; i < assessment->stored.count; i++)
        operation_shift_flow(&sound, network, i,
                             evidence->drifts.extra[machine] * record->curve_kw[record->main_input][i]);

    struct costs costs = operation_costs(&evidence->pricing, &sound, assessment->stored.span);
    return costs_total(&assessment->costs) - costs_total(&costs);
}
