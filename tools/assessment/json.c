#include "tools/assessment/json.h"

#include <math.h>
#include <string.h>

#include "common/json.h"
#include "controller/core/core.h"
#include "forecast/records.h"
#include "tools/assessment/findings.h"
#include "tools/bill/output.h"

enum { AMOUNT_DECIMALS = 2, SHARE_DECIMALS = 5 };

static void put_amount(json_t *object, const char *key, double value)
{
    json_object_set_new(object, key, json_rounded(value, AMOUNT_DECIMALS));
}

static void put_share(json_t *object, const char *key, double value)
{
    json_object_set_new(object, key, json_rounded(value, SHARE_DECIMALS));
}

static void put_saving(json_t *object, enum saving_kind kind, double saving)
{
    put_amount(object, "saving", saving);
    json_object_set_new(object, "saving_kind", isnan(saving) ? json_null() : json_string(saving_kind_names[kind]));
}

static void put_operation(json_t *object, const struct assessment *assessment, const struct operation *operation,
                          const struct costs *costs)
{
    const struct site *site = assessment->site;
    int count = assessment->stored.count;
    put_amount(object, "cost", costs_total(costs));
    put_amount(object, "co2_kg", costs->co2_kg);

    json_t *kinds = json_add_object(object, "costs");
    for (int kind = 0; kind < COST_KIND_COUNT; kind++)
        put_amount(kinds, cost_kind_names[kind], costs->of[kind]);

    json_t *networks = json_add_object(object, "networks");
    for (int i = 0; i < site->network_count; i++) {
        double peak_kw = 0;
        for (int quarter = 0; quarter < count; quarter++)
            peak_kw = fmax(peak_kw, operation->import_kw[i][quarter]);

        json_t *network = json_add_object(networks, site->networks[i].name);
        put_amount(network, "import", quarter_hours_sum(operation->import_kw[i], count));
        put_amount(network, "export", quarter_hours_sum(operation->export_kw[i], count));
        put_amount(network, "peak", peak_kw);
    }

    json_t *units = json_add_object(object, "units");
    for (int i = 0; i < site->unit_count; i++) {
        json_t *unit = json_add_object(units, site->units[i].name);
        put_amount(unit, "hours", quarter_hours_sum(operation->running[i], count));
        json_object_set_new(unit, "starts", json_integer(llround(known_sum(operation->starts[i], count))));
    }
}

static json_t *comparison_json(const struct assessment *assessment, const struct comparison_with *other)
{
    if (other->hours == 0)
        return json_null();

    json_t *json = json_object();
    put_amount(json, "hours", other->hours);
    put_amount(json, "saving", other->saving);
    put_amount(json, "weak_plant_saving", other->weak_plant_saving);
    put_operation(json, assessment, &other->operation, &other->costs);
    return json;
}

static void put_model(json_t *model, const struct assessment *assessment)
{
    struct model_error error = assessment_model_error(assessment);
    put_share(model, "error", error.plain / error.bills);
    put_share(model, "error_with_drift", error.with_drift / error.bills);

    json_t *networks = json_add_object(model, "networks");
    for (int i = 0; i < assessment->site->network_count; i++) {
        json_t *network = json_add_object(networks, assessment->site->networks[i].name);
        put_amount(network, "actual", assessment->checks[i].actual);
        put_amount(network, "modelled", assessment->checks[i].modelled);
        put_amount(network, "modelled_with_drift", assessment->checks[i].modelled_with_drift);
    }
}

static void put_days(json_t *days, const struct assessment *assessment)
{
    for (int i = 0; i < assessment->days.count; i++) {
        const struct recorded_day *day = &assessment->days.items[i];
        struct time_text start = zone_text(assessment->site->calendar.zone, day->span.from_ms);

        json_t *json = json_pack("{ss#}", "date", start.text, (int)strlen("YYYY-MM-DD"));
        put_amount(json, "hours", day->recorded_hours);
        put_amount(json, "cost", day->cost);
        put_saving(json, day->kind, day->saving);
        json_array_append_new(days, json);
    }
}

static void put_machines(json_t *machines, const struct assessment *assessment)
{
    static const char *const sources[] = {[DRIFT_BY_METER] = "meter", [DRIFT_BY_BALANCE] = "balance"};
    const struct evidence *evidence = &assessment->evidence;
    int count = assessment->stored.count;

    for (int i = 0; i < assessment->site->machine_count; i++) {
        const struct machine_record *record = &evidence->balances.machines[i];
        const char *source = sources[evidence->drifts.sources[i]];

        json_t *json = json_pack("{sI ss? sb}", "starts", (json_int_t)llround(known_sum(record->starts, count)),
                                 "drift_from", source, "off_curve", assessment_names_machine(assessment, i));
        put_amount(json, "hours", quarter_hours_sum(record->running, count));
        put_amount(json, "output", quarter_hours_sum(record->output_kw, count));
        put_share(json, "drift", source ? evidence->drifts.extra[i] : NAN);
        json_object_set_new(machines, assessment->site->machines[i].name, json);
    }
}

static void put_forecast_errors(json_t *sections, const struct assessment *assessment)
{
    const struct site *site = assessment->site;
    json_add_object(sections, "loads");
    json_add_object(sections, "renewables");

    for (int i = 0; i < forecast_quantity_count(site); i++) {
        struct forecast_errors errors = stored_forecast_errors(site, &assessment->stored, i);

        json_t *json =
            json_add_object(json_object_get(sections, quantity_section(site, i)), quantity_name(site, i));
        put_share(json, "hour_ahead", errors.hour_ahead);
        put_share(json, "day_ahead", errors.day_ahead);
    }
}

static void put_alarms(json_t *alarms, const struct assessment *assessment)
{
    for (int i = 0; i < assessment->alarms.count; i++) {
        const struct alarm_total *total = &assessment->alarms.items[i];

        json_t *json =
            json_pack("{so so si ss}", "code", json_text(total->code), "subject", json_text(total->subject),
                      "count", total->count, "last", timestamp_text(total->last_ms).text);
        put_amount(json, "hours", total->hours);
        json_array_append_new(alarms, json);
    }
}

/* The name of the billing month that was asked for; null for any other span. */
static json_t *month_json(const struct assessment *assessment)
{
    struct span month = billing_month_containing(assessment->site, assessment->asked.from_ms);
    if (month.from_ms != assessment->asked.from_ms || month.to_ms != assessment->asked.to_ms)
        return json_null();

    return json_string(month_text(calendar_month(&assessment->site->calendar, month.from_ms)).text);
}

json_t *assessment_json(const struct assessment *assessment)
{
    struct span span = assessment->stored.span;
    json_t *json =
        json_pack("{ss ss so ss}", "from", timestamp_text(span.from_ms).text, "to", timestamp_text(span.to_ms).text,
                  "month", month_json(assessment), "currency", assessment->site->currency);

    enum saving_kind kind = assessment_main_saving(assessment);
    put_saving(json, kind, kind == SAVING_NONE ? NAN : assessment->comparisons[kind].saving);
    put_operation(json, assessment, &assessment->evidence.measured, &assessment->costs);
    json_object_set_new(json, "bill", bill_json(&assessment->bill));
    json_object_set_new(json, "with_rhems",
                        comparison_json(assessment, &assessment->comparisons[SAVING_PREDICTED]));
    json_object_set_new(json, "with_rules", comparison_json(assessment, &assessment->comparisons[SAVING_ACHIEVED]));

    put_model(json_add_object(json, "model"), assessment);
    put_days(json_add_array(json, "days"), assessment);
    put_machines(json_add_object(json, "machines"), assessment);
    put_forecast_errors(json_add_object(json, "forecast_errors"), assessment);
    put_alarms(json_add_array(json, "alarms"), assessment);

    json_t *modes = json_add_object(json, "modes");
    for (int mode = 0; mode <= MODE_MANUAL; mode++)
        put_amount(modes, control_mode_names[mode],
                   recorded_mode_hours(&assessment->stored, control_mode_names[mode], span));

    struct arena arena = {0};
    struct assessment_findings findings = assessment_findings(&arena, assessment);
    json_object_set_new(json, "findings", sentences_json(&findings.results));
    json_object_set_new(json, "notes", sentences_json(&findings.warnings));
    arena_release(&arena);
    return json;
}
