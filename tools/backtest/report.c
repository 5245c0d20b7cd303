#include "tools/backtest/report.h"

#include <string.h>

#include "common/json.h"
#include "common/units/amount_text.h"
#include "tools/backtest/comparison.h"
#include "tools/sim/summary.h"

enum { JSON_DECIMALS = 3, SHARE_DECIMALS = 4, MIN_LABEL_WIDTH = 32 };

static json_t *hours_json(int64_t duration_ms)
{
    return json_rounded(hours_of(duration_ms), JSON_DECIMALS);
}

static json_t *violations_json(const struct outcome *outcome)
{
    json_t *list = json_array();
    for (int i = 0; i < outcome->violation_count && i < PLANT_VIOLATIONS_KEPT; i++)
        json_array_append_new(list, summary_violation_json(&outcome->violations[i]));

    return list;
}

static json_t *audit_json(const struct site *site, const struct outcome *outcome)
{
    json_t *audit = json_object();
    counters_add_json(site, outcome->counters, audit);

    return audit;
}

static json_t *gaps_json(const struct data_gaps *gaps)
{
    json_t *list = json_array();

    for (int i = 0; i < gaps->count; i++) {
        const struct data_gap *gap = &gaps->items[i];
        json_t *entry = json_pack("{ss ss so}", "column", gap->column->name, "first",
                                  timestamp_text(gap->first_ms).text, "hours", hours_json(gap->missing_ms));
        json_array_append_new(list, entry);
    }
    return list;
}

static json_t *amount_json(double amount)
{
    return json_rounded(amount, JSON_DECIMALS);
}

static json_t *seconds_json(int64_t duration_ms)
{
    return json_real((double)duration_ms / SECOND_MS);
}

static json_t *saving_json(const struct backtest *backtest)
{
    struct saving saving = backtest_saving(backtest);
    return json_pack("{so so so}", "amount", amount_json(saving.amount), "possible", amount_json(saving.possible),
                     "share", json_rounded(saving.share, SHARE_DECIMALS));
}

static json_t *sample_result_json(const struct sample_result *result)
{
    return json_pack("{so so si}", "demand_cost", amount_json(result->demand_cost), "other_cost",
                     amount_json(result->other_cost), "starts", result->starts);
}

static json_t *timing_json(const struct backtest *backtest)
{
    json_t *samples = json_array();
    for (int i = 0; i < TIMING_SAMPLE_COUNT && backtest->settings.sample_timing; i++) {
        const struct timing_sample *sample = &backtest->samples[i];
        json_t *entry =
            json_pack("{ss so so}", "from", timestamp_text(sample->day.from_ms).text, "backtest",
                      sample_result_json(&sample->backtest), "daemon", sample_result_json(&sample->daemon));
        json_array_append_new(samples, entry);
    }

    struct timing timing = backtest->settings.timing;
    bool as_daemon = timing_equal(timing, timing_of_daemon(backtest->daemon_site));
    return json_pack("{so so sb so}", "period_s", seconds_json(timing.period_ms), "replan_s",
                     seconds_json(timing.replan_ms), "as_daemon", as_daemon, "samples", samples);
}

static json_t *compared_bill_json(const struct compared_bill *bill)
{
    json_t *values = json_pack("{so}", "actual", amount_json(bill->actual));
    for (int s = 0; s < STRATEGY_COUNT; s++)
        json_object_set_new(values, strategy_names[s], amount_json(bill->strategies[s]));

    return values;
}

static json_t *actual_json(const struct backtest *backtest)
{
    const struct actual_bills *bills = &backtest->actual;
    if (bills->count == 0)
        return json_null();

    json_t *networks = json_object();
    for (int i = 0; i < bills->count; i++) {
        json_t *values = compared_bill_json(&bills->items[i].bill);
        json_object_set_new(values, "missing_hours", amount_json(bills->items[i].missing_hours));
        json_object_set_new(networks, backtest->site->networks[bills->items[i].network].name, values);
    }
    return json_pack("{so so}", "total", compared_bill_json(&bills->total), "networks", networks);
}

static void add_row_json(json_t *report, const struct comparison_row *row)
{
    json_t *values = json_object();
    for (int s = 0; s < STRATEGY_COUNT; s++)
        json_object_set_new(values, strategy_names[s], json_rounded(row->values[s], JSON_DECIMALS));

    if (row->json_subkey)
        json_object_set_new(json_object_get(report, row->json_key), row->json_subkey, values);
    else
        json_object_set_new(report, row->json_key, values);
}

json_t *backtest_json(const struct backtest *backtest)
{
    const struct outcome *rhems = &backtest->outcomes[STRATEGY_RHEMS];
    const struct outcome *rules = &backtest->outcomes[STRATEGY_RULES];
    json_t *violations = json_pack("{so so}", "rhems", violations_json(rhems), "rules", violations_json(rules));
    json_t *audits = json_pack("{so so}", "rhems", audit_json(backtest->site, rhems), "rules",
                               audit_json(backtest->site, rules));

    json_t *report = json_object();
    json_object_set_new(report, "from", json_string(timestamp_text(backtest->timeline.span.from_ms).text));
    json_object_set_new(report, "to", json_string(timestamp_text(backtest->timeline.span.to_ms).text));
    json_object_set_new(report, "currency", json_string(backtest->site->currency));
    json_object_set_new(report, "violations", json_integer(rhems->violation_count));
    json_object_set_new(report, "violation_list", violations);
    json_object_set_new(report, "audit", audits);
    json_object_set_new(report, "preset", json_string(plant_preset_names[backtest->site->simulation.preset]));
    json_object_set_new(report, "failed_plans", json_integer(rhems->failed_plans));
    json_object_set_new(report, "bridged_hours", hours_json(rhems->bridged_ms));
    json_object_set_new(report, "gaps", gaps_json(&backtest->gaps));
    json_object_set_new(report, "timing", timing_json(backtest));
    json_object_set_new(report, "bound", amount_json(backtest->bound));
    json_object_set_new(report, "saving", saving_json(backtest));
    json_object_set_new(report, "bills", actual_json(backtest));
    json_object_set_new(report, "perfect_from", json_string(strategy_names[backtest->perfect_source]));
    json_object_set_new(report, "optimiser_cost", amount_json(backtest->optimiser_cost));

    /* These groups are present even if the site gives them no row. */
    static const char *const groups[] = {"costs",  "peak_kw",      "over_quota_kwh",
                                         "starts", "unserved_kwh", "reserve_shortfall_kwh"};
    for (int i = 0; i < COUNT_OF(groups); i++)
        json_object_set_new(report, groups[i], json_object());

    struct comparison comparison = comparison_create(backtest);
    for (int i = 0; i < comparison.row_count; i++)
        add_row_json(report, &comparison.rows[i]);
    json_object_set_new(report, "warnings", sentences_json(&comparison.warnings));

    comparison_release(&comparison);
    return report;
}

static int label_width(const struct comparison *comparison)
{
    int width = MIN_LABEL_WIDTH;

    for (int i = 0; i < comparison->row_count; i++) {
        const struct comparison_row *row = &comparison->rows[i];
        if (comparison_row_is_shown(row) && (int)strlen(row->label) > width)
            width = (int)strlen(row->label);
    }
    return width;
}

static void write_sentences(const struct sentences *sentences, FILE *out)
{
    if (sentences->count > 0)
        fputc('\n', out);
    for (int i = 0; i < sentences->count; i++)
        fprintf(out, "%s\n", sentences->items[i]);
}

static void write_table(const struct comparison *comparison, FILE *out)
{
    int width = label_width(comparison);

    fprintf(out, "%-*s", width, "");
    for (int s = 0; s < STRATEGY_COUNT; s++)
        fprintf(out, " %14s", strategy_names[s]);
    fputc('\n', out);

    for (int i = 0; i < comparison->row_count; i++) {
        const struct comparison_row *row = &comparison->rows[i];
        if (!comparison_row_is_shown(row))
            continue;

        fprintf(out, "%-*s", width, row->label);
        for (int s = 0; s < STRATEGY_COUNT; s++)
            fprintf(out, " %14s", grouped_number(row->values[s] / row->unit_size, row->decimals).text);
        fputc('\n', out);
    }
}

void backtest_write_text(const struct backtest *backtest, FILE *out)
{
    struct comparison comparison = comparison_create(backtest);

    fprintf(out, "Backtest of %s\n%s\n\n", backtest->site->name, comparison.subtitle);
    write_table(&comparison, out);
    write_sentences(&comparison.results, out);
    write_sentences(&comparison.warnings, out);

    comparison_release(&comparison);
}
