/* Writes the sizing report as JSON. docs/sizing.md lists the fields. */
#include "common/json.h"
#include "milp/design/year/aggregation_error.h"
#include "tools/design/report.h"

enum { MONEY_DECIMALS = 4, POWER_DECIMALS = 2, SIZE_DECIMALS = 6, SERIES_DECIMALS = 6 };

static void set_number(json_t *object, const char *key, double value, int decimals)
{
    json_object_set_new(object, key, json_rounded(value, decimals));
}

static void set_time(json_t *object, const char *key, int64_t time_ms)
{
    json_object_set_new(object, key, json_string(timestamp_text(time_ms).text));
}

static json_t *copies_json(const struct study *study, const struct design *design)
{
    json_t *copies = json_object();

    for (int i = 0; i < study->offer_count; i++) {
        const struct offer *offer = &study->offers[i];

        if (offer_is_integer(offer))
            json_object_set_new(copies, offer->name, json_integer((int)design->copies[i]));
        else
            set_number(copies, offer->name, design->copies[i], SIZE_DECIMALS);
    }
    return copies;
}

static json_t *sizes_json(const struct study *study, const struct design *design)
{
    json_t *sizes = json_object();

    for (int i = 0; i < study->offer_count; i++)
        if (offer_is_sized_unit(&study->offers[i]))
            set_number(sizes, study->offers[i].name, design->size[i], SIZE_DECIMALS);
    return sizes;
}

static json_t *unserved_json(const struct site *site, const struct annual_totals *annual)
{
    json_t *carriers = json_object();

    for (int i = 0; i < site->carrier_count; i++) {
        const struct shortfall *unserved = &annual->unserved[i];
        if (unserved->worst_kw == 0)
            continue;

        json_t *carrier = json_object();
        set_number(carrier, "energy_kwh", unserved->energy_kwh, POWER_DECIMALS);
        set_number(carrier, "power_kw", unserved->worst_kw, POWER_DECIMALS);
        set_time(carrier, "time", unserved->worst_ms);
        json_object_set_new(carriers, site->carriers[i].name, carrier);
    }
    return carriers;
}

static json_t *costs_json(const struct annual_totals *annual)
{
    json_t *costs = json_object();

    for (int i = 0; i < OWNERSHIP_COUNT; i++)
        set_number(costs, ownership_names[i], annual->ownership[i], MONEY_DECIMALS);
    for (int i = 0; i < COST_KIND_COUNT; i++)
        set_number(costs, cost_kind_names[i], annual->operation[i], MONEY_DECIMALS);
    return costs;
}

static json_t *networks_json(const struct site *site, const struct annual_totals *annual)
{
    json_t *networks = json_object();

    for (int i = 0; i < site->network_count; i++) {
        json_t *network = json_object();

        set_number(network, "peak_kw", annual->peak_kw[i], POWER_DECIMALS);
        set_number(network, "import_kwh", annual->import_kwh[i], 0);
        json_object_set_new(networks, site->networks[i].name, network);
    }
    return networks;
}

static json_t *annual_json(const struct site *site, const struct annual_totals *annual)
{
    json_t *json = json_object();

    set_number(json, "cost", annual_cost(annual), MONEY_DECIMALS);
    json_object_set_new(json, "costs", costs_json(annual));
    json_object_set_new(json, "networks", networks_json(site, annual));
    set_number(json, "co2_kg", annual->co2_kg, 0);
    json_object_set_new(json, "unserved", unserved_json(site, annual));
    return json;
}

static json_t *evaluation_json(const struct site *site, const struct evaluation *evaluation)
{
    json_t *json = annual_json(site, &evaluation->annual);

    json_object_set_new(json, "build", copies_json(&site->study, &evaluation->design));
    json_object_set_new(json, "sizes", sizes_json(&site->study, &evaluation->design));
    return json;
}

static json_t *runners_up_json(const struct site *site, const struct sizing_result *result)
{
    json_t *runners_up = json_array();

    for (int i = 1; i < result->ranked; i++)
        json_array_append_new(runners_up, evaluation_json(site, &result->ranking[i]));
    return runners_up;
}

static json_t *pruned_json(const struct sizing_result *result)
{
    json_t *levels = json_object();

    for (int level = 0; level < LEVEL_COUNT; level++)
        json_object_set_new(levels, sizing_level_names[level], json_integer(result->pruned[level]));
    return levels;
}

static json_t *periods_json(const struct period_set *period_set)
{
    json_t *periods = json_array();

    for (int p = 0; p < period_set->period_count; p++) {
        const struct representative_period *period = &period_set->periods[p];
        json_t *json = json_object();

        set_time(json, "start", period->start_ms);
        set_number(json, "weight", period->weight, SERIES_DECIMALS);
        json_object_set_new(json, "peak_of", json_pack("s?", period->peak_of));
        json_array_append_new(periods, json);
    }
    return periods;
}

static json_t *aggregation_errors_json(const struct period_set *period_set)
{
    json_t *errors = json_array();
    if (period_set->block_count == 0)
        return errors;

    for (int i = 0; i < period_set->input_count; i++) {
        const struct input_series *input = &period_set->inputs[i];
        struct aggregation_error error = aggregation_error_of(period_set, input->profile);
        json_t *json = json_pack("{ss ss}", "section", input->section, "name", input->name);

        set_number(json, "mean", error.periods_mean, SERIES_DECIMALS);
        set_number(json, "year_mean", error.year_mean, SERIES_DECIMALS);
        set_number(json, "peak", error.periods_peak, SERIES_DECIMALS);
        set_number(json, "year_peak", error.year_peak, SERIES_DECIMALS);
        set_number(json, "duration_error", error.duration_error, 5);
        json_array_append_new(errors, json);
    }
    return errors;
}

static json_t *year_json(const struct design_report *report)
{
    if (!design_report_has_year(report))
        return json_null();

    json_t *year = annual_json(report->period_set->site, &report->year.annual);
    set_time(year, "from", report->period_set->year.from_ms);
    set_time(year, "to", report->period_set->year.to_ms);
    return year;
}

static json_t *baseline_json(const struct design_report *report)
{
    const struct baseline *baseline = &report->baseline;
    const struct site *site = report->period_set->site;
    if (baseline->status == BASELINE_UNKNOWN)
        return json_pack("{ss}", "status", "unknown");

    if (baseline->status == BASELINE_INFEASIBLE) {
        json_t *json = json_pack("{ss so}", "status", "infeasible", "unserved",
                                 unserved_json(site, &baseline->evaluation.annual));
        if (baseline->evaluation.violation[0] != '\0')
            json_object_set_new(json, "gave_way", json_text(baseline->evaluation.violation));
        return json;
    }

    json_t *json = json_pack("{ss}", "status", baseline->proven ? "optimal" : "feasible");
    set_number(json, "bound", baseline->bound, MONEY_DECIMALS);
    json_object_update_new(json, evaluation_json(site, &baseline->evaluation));
    return json;
}

static void set_payback(json_t *json, const struct design_report *report)
{
    struct payback payback = design_report_payback(report);

    json_object_set_new(json, "baseline", baseline_json(report));
    set_number(json, "investment", payback.investment, MONEY_DECIMALS);
    set_number(json, "saving", payback.saving, MONEY_DECIMALS);
    set_number(json, "net_saving", payback.net_saving, MONEY_DECIMALS);
    set_number(json, "payback_years", payback.years, SIZE_DECIMALS);
}

json_t *design_json(const struct design_report *report)
{
    const struct sizing_result *result = &report->result;
    const struct site *site = report->period_set->site;
    json_t *json = json_pack("{ss}", "status", result->proven ? "optimal" : "feasible");

    set_number(json, "bound", result->bound, MONEY_DECIMALS);
    set_number(json, "gap", sizing_gap(result), 8);
    set_number(json, "seconds", result->seconds, 3);
    json_object_update_new(json, evaluation_json(site, &result->ranking[0]));
    set_payback(json, report);

    json_object_set_new(json, "runners_up", runners_up_json(site, result));
    json_object_set_new(json, "settled", pruned_json(result));
    json_object_set_new(json, "periods", periods_json(report->period_set));
    json_object_set_new(json, "fit", aggregation_errors_json(report->period_set));
    json_object_set_new(json, "year", year_json(report));
    return json;
}

json_t *shortfall_json(const struct design_report *report)
{
    const struct site *site = report->period_set->site;
    const struct evaluation *nearest = &report->result.ranking[0];
    json_t *json = json_pack("{ss}", "status", "infeasible");

    if (nearest->violation[0] != '\0')
        json_object_set_new(json, "gave_way", json_text(nearest->violation));
    json_object_set_new(json, "unserved", unserved_json(site, &nearest->annual));

    if (report->result.ranked > 0)
        json_object_set_new(json, "nearest", copies_json(&site->study, &nearest->design));
    else
        json_object_set_new(json, "nearest", json_null());
    return json;
}
