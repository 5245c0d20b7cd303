#include "common/json.h"
#include "milp/design/year/fit.h"
#include "tools/design/report.h"

static json_t *offers_json(const struct study *study, const double *values, bool sized_only)
{
    json_t *offers = json_object();
    for (int i = 0; i < study->offer_count; i++) {
        const struct offer *offer = &study->offers[i];
        if (!sized_only || offer_is_sized_unit(offer))
            json_object_set_new(offers, offer->name,
                                offer_is_whole(offer) && !sized_only ? json_integer((int)values[i])
                                                                     : json_rounded(values[i], 6));
    }
    return offers;
}

static json_t *unserved_json(const struct site *site, const struct annual *annual)
{
    json_t *carriers = json_object();
    for (int i = 0; i < site->carrier_count; i++) {
        const struct shortfall *unserved = &annual->unserved[i];
        if (unserved->worst_kw)
            json_object_set_new(carriers, site->carriers[i].name,
                                json_pack("{so so ss}", "energy_kwh", json_rounded(unserved->energy_kwh, 2),
                                          "power_kw", json_rounded(unserved->worst_kw, 2), "time",
                                          timestamp_text(unserved->worst_ms).text));
    }
    return carriers;
}

static json_t *annual_json(const struct site *site, const struct annual *annual)
{
    json_t *costs = json_object(), *networks = json_object();
    for (int i = 0; i < OWNERSHIP_COUNT; i++)
        json_object_set_new(costs, ownership_names[i], json_rounded(annual->ownership[i], 4));
    for (int i = 0; i < COST_KIND_COUNT; i++)
        json_object_set_new(costs, cost_kind_names[i], json_rounded(annual->operation[i], 4));
    for (int i = 0; i < site->network_count; i++)
        json_object_set_new(networks, site->networks[i].name,
                            json_pack("{so so}", "peak_kw", json_rounded(annual->peak_kw[i], 2), "import_kwh",
                                      json_rounded(annual->import_kwh[i], 0)));
    return json_pack("{so so so so so}", "cost", json_rounded(annual_cost(annual), 4), "costs", costs, "networks",
                     networks, "co2_kg", json_rounded(annual->co2_kg, 0), "unserved", unserved_json(site, annual));
}

static json_t *appraisal_json(const struct site *site, const struct appraisal *appraisal)
{
    json_t *json = annual_json(site, &appraisal->annual);
    json_object_set_new(json, "build", offers_json(&site->study, appraisal->design.copies, false));
    json_object_set_new(json, "sizes", offers_json(&site->study, appraisal->design.size, true));
    return json;
}

static void add_timetable(json_t *json, const struct timetable *timetable)
{
    json_t *periods = json_array(), *fits = json_array();
    for (const struct timetable_period *period = timetable->periods;
         period < timetable->periods + timetable->period_count; period++)
        json_array_append_new(periods,
                              json_pack("{ss so ss?}", "start", timestamp_text(period->start_ms).text, "weight",
                                        json_rounded(period->weight, 6), "peak_of", period->peak_of));
    for (int i = 0; i < timetable->driver_count && timetable->block_count; i++) {
        struct fit fit = driver_fit(timetable, &timetable->drivers[i]);
        json_array_append_new(
            fits, json_pack("{ss ss so so so so so}", "section", timetable->drivers[i].section, "name",
                            timetable->drivers[i].name, "mean", json_rounded(fit.mean, 6), "year_mean",
                            json_rounded(fit.year_mean, 6), "peak", json_rounded(fit.peak, 6), "year_peak",
                            json_rounded(fit.year_peak, 6), "duration_error", json_rounded(fit.duration_error, 5)));
    }
    json_object_set_new(json, "periods", periods);
    json_object_set_new(json, "fit", fits);
}

static json_t *year_json(const struct design_report *report)
{
    if (*report->year.problem)
        return json_null();
    json_t *year = annual_json(report->timetable->site, &report->year.annual);
    json_object_set_new(year, "from", json_string(timestamp_text(report->timetable->year.from_ms).text));
    json_object_set_new(year, "to", json_string(timestamp_text(report->timetable->year.to_ms).text));
    return year;
}

json_t *design_json(const struct design_report *report)
{
    const struct sizing_result *result = &report->result;
    const struct site *site = report->timetable->site;
    json_t *json = json_pack("{ss so so so}", "status", result->proven ? "optimal" : "feasible", "bound",
                             json_rounded(result->bound, 4), "gap", json_rounded(sizing_gap(result), 8), "seconds",
                             json_rounded(result->seconds, 3));
    json_t *runners_up = json_array(), *settled = json_object();
    json_object_update_new(json, appraisal_json(site, &result->ranking[0]));
    for (int i = 1; i < result->ranked; i++)
        json_array_append_new(runners_up, appraisal_json(site, &result->ranking[i]));
    for (int level = 0; level < LEVEL_COUNT; level++)
        json_object_set_new(settled, sizing_level_names[level], json_integer(result->settled[level]));
    json_object_set_new(json, "runners_up", runners_up);
    json_object_set_new(json, "settled", settled);
    add_timetable(json, report->timetable);
    json_object_set_new(json, "year", year_json(report));
    return json;
}

json_t *shortfall_json(const struct design_report *report)
{
    const struct site *site = report->timetable->site;
    const struct appraisal *nearest = &report->result.ranking[0];
    return json_pack("{ss so* so so}", "status", "infeasible", "gave_way",
                     *nearest->concession ? json_text(nearest->concession) : NULL, "unserved",
                     unserved_json(site, &nearest->annual), "nearest",
                     report->result.ranked ? offers_json(&site->study, nearest->design.copies, false)
                                           : json_null());
}
