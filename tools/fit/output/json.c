#include "common/json.h"
#include "tools/fit/output/phrases.h"
#include "tools/fit/output/report.h"

enum { KW_DECIMALS = 4, SHARE_DECIMALS = 6 };

static json_t *errors_json(const struct error_sums *sums)
{
    return json_pack("{so so so}", "datasheet", json_rounded(datasheet_error(sums), SHARE_DECIMALS), "fitted",
                     json_rounded(fitted_error(sums), SHARE_DECIMALS), "bias",
                     json_rounded(fitted_bias(sums), SHARE_DECIMALS));
}

static void add_errors(json_t *root, const struct fit *fit)
{
    const struct machine_log *log = fit->log;
    json_t *error = errors_json(&fit->total);
    json_object_set_new(root, "error", error);
    json_object_set_new(error, "without_tables",
                        json_rounded(fit->total.plain_error_kw / fit->total.measured_kw, SHARE_DECIMALS));
    json_object_set_new(error, "with_wild_rows", errors_json(&fit->with_wild_rows));

    json_t *flows = json_add_object(error, "flows");
    for (int flow = 0; flow < CURVE_MAX_FLOWS; flow++)
        if (log_fits(log, flow))
            json_object_set_new(flows, log_carrier_name(log, flow), errors_json(&fit->flows[flow]));
}

static void add_points(json_t *parent, const struct fit *fit, struct curve_points points)
{
    json_t *produces = json_add_object(parent, "produces");
    json_t *consumes = json_add_object(parent, "consumes");

    for (int flow = 0; flow < points.curve->flow_count; flow++) {
        json_t *list =
            json_add_array(log_consumes(fit->log, flow) ? consumes : produces, log_carrier_name(fit->log, flow));
        for (int point = 0; point < points.curve->point_count; point++)
            json_array_append_new(list, json_rounded(fabs(curve_kw(&points, point, flow)), KW_DECIMALS));
    }
}

static void add_tables(json_t *root, const struct fit *fit)
{
    json_object_set_new(root, "varies_with", json_text(fit->log->temperatures[fit->temperature].name));
    json_t *tables = json_add_array(root, "tables");

    for (int table = 0; table < fit->curve.table_count; table++) {
        json_t *entry = json_pack("{sf}", "at", fit->curve.table_at[table]);
        add_points(entry, fit, curve_table(&fit->curve, table));
        json_array_append_new(tables, entry);
    }
}

static json_t *interval_json(struct interval interval)
{
    return json_rounded_list((double[]){interval.low, interval.high}, 2, KW_DECIMALS);
}

static void add_rows(json_t *root, const struct fit *fit)
{
    json_t *rows = json_pack("{si si}", "fitted", fit->trained_count, "held_out",
                             fit->status_counts[ROW_USABLE] - fit->trained_count);
    json_object_set_new(root, "rows", rows);
    for (int status = ROW_USABLE + 1; status < ROW_STATUS_COUNT; status++)
        json_object_set_new(rows, status_words[status].key, json_integer(fit->status_counts[status]));

    json_object_set_new(root, "held_out_from", json_string(timestamp_text(fit->held_out_span.from_ms).text));
    json_t *covered = json_add_object(root, "covered");
    json_object_set_new(covered, "output", interval_json(fit->covered_kw));
    if (fit->temperature != NO_TEMPERATURE)
        json_object_set_new(covered, "temperature", interval_json(fit->covered_temperatures));
}

json_t *fit_json(const struct fit *fit, const struct findings *findings)
{
    json_t *root = json_pack("{so sb}", "unit", json_text(fit->log->unit->name), "better", findings->is_better);

    add_errors(root, fit);
    add_points(root, fit, curve_at(&fit->plain, fit->typical_temperature));
    if (fit->curve.table_count > 1)
        add_tables(root, fit);

    add_rows(root, fit);
    json_object_set_new(root, "warnings", sentences_json(&findings->warnings));
    json_object_set_new(root, "notes", sentences_json(&findings->coverage));
    json_object_set_new(root, "yaml", json_text(findings->yaml));
    return root;
}
