#include "tools/backtest/report.h"

#include "common/json.h"
#include "tools/backtest/comparison.h"
#include "tools/sim/summary.h"

enum { JSON_DECIMALS = 3 };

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

    /* These groups are present even if the site gives them no row. */
    static const char *const groups[] = {"costs", "peak_kw", "starts", "unserved_kwh"};
    for (int i = 0; i < COUNT_OF(groups); i++)
        json_object_set_new(report, groups[i], json_object());

    struct comparison comparison = comparison_create(backtest);
    for (int i = 0; i < comparison.row_count; i++)
        add_row_json(report, &comparison.rows[i]);

    comparison_release(&comparison);
    return report;
}

static void write_table(const struct comparison *comparison, FILE *out)
{
    fprintf(out, "%-32s", "");
    for (int s = 0; s < STRATEGY_COUNT; s++)
        fprintf(out, " %14s", strategy_names[s]);
    fputc('\n', out);

    for (int i = 0; i < comparison->row_count; i++) {
        const struct comparison_row *row = &comparison->rows[i];
        if (!comparison_row_is_shown(row))
            continue;

        /* Adding zero turns -0 into 0. */
        fprintf(out, "%-32s", row->label);
        for (int s = 0; s < STRATEGY_COUNT; s++)
            fprintf(out, " %14.*f", row->decimals, row->values[s] + 0.0);
        fputc('\n', out);
    }
}

void backtest_write_text(const struct backtest *backtest, FILE *out)
{
    struct comparison comparison = comparison_create(backtest);

    fprintf(out, "Backtest of %s\n%s\n\n", backtest->site->name, comparison.subtitle);
    write_table(&comparison, out);

    fprintf(out, "\n%s\n", comparison.headline);
    for (int i = 0; i < comparison.warning_count; i++)
        fprintf(out, "%s\n", comparison.warnings[i]);

    comparison_release(&comparison);
}
