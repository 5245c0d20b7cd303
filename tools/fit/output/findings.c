#include "tools/fit/output/findings.h"

#include "tools/fit/output/phrases.h"
#include "tools/fit/output/tables.h"
#include "tools/fit/output/yaml.h"

/* A fit is better if it takes this share off the datasheet's error, and this share of the flow. */
#define MIN_RELATIVE_GAIN 0.05
#define MIN_ABSOLUTE_GAIN 0.002

/* Fewer rows or days than this may show the weather of one week more than the machine. */
enum { FEW_ROWS = 200, FEW_DAYS = 7 };

/* Each of these shares is worth a warning. */
#define NARROW_COVERAGE 0.4
#define MANY_IGNORED_ROWS 0.05
#define LARGE_BIAS 0.03
#define LARGE_ERROR 0.15

/* Wear does not change a flow by this factor, but a wrong unit or column does. */
#define SUSPICIOUS_FACTOR 1.8

#define ADD_SENTENCE(fit, list, ...) SENTENCES_ADD((fit)->log->arena, (list), __VA_ARGS__)

static struct interval datasheet_range(const struct fit *fit)
{
    return (struct interval){datasheet_output_kw(fit->log, fit->typical_temperature, 0),
                             datasheet_output_kw(fit->log, fit->typical_temperature, 1)};
}

static void state_verdict(const struct fit *fit, struct findings *findings)
{
    double before = datasheet_error(&fit->total);
    double after = fitted_error(&fit->total);
    findings->is_better = before - after >= fmax(MIN_RELATIVE_GAIN * before, MIN_ABSOLUTE_GAIN);

    findings->verdict =
        arena_printf(fit->log->arena,
                     "The measurements are from %s. On %s later rows that the fit has not seen, it errs by %s, and "
                     "the datasheet by %s. %s",
                     fit->log->source, count_phrase(fit, fit->status_counts[ROW_USABLE] - fit->trained_count),
                     percent_phrase(fit, after), percent_phrase(fit, before),
                     findings->is_better ? "The fit is better."
                                         : "The fit is no better than the datasheet, so keep the datasheet.");

    findings->yaml_advice =
        "To use the fit, put these keys in place of the curve in the site file, and keep the unit's other keys.";
    if (!findings->is_better)
        findings->yaml_advice = "This is the fit, for comparison only.";
}

static void warn_of_rows(const struct fit *fit, struct sentences *warnings)
{
    const int *counts = fit->status_counts;
    double days = (double)(fit->trained_span.to_ms - fit->trained_span.from_ms) / (double)DAY_MS;
    if (fit->trained_count < FEW_ROWS || days < FEW_DAYS)
        ADD_SENTENCE(fit, warnings,
                     "There is little data: the fit rests on %s rows from %.1f days. Fit again when there is more.",
                     count_phrase(fit, fit->trained_count), days);

    double many = MANY_IGNORED_ROWS * counts[ROW_USABLE];
    if (counts[ROW_ABOVE_RANGE] > many)
        ADD_SENTENCE(
            fit, warnings,
            "%s rows are above the rating, and were ignored. Check the column's unit, and that it is of one "
            "machine. If the machine does give more, raise its last point in the site file, and fit again.",
            count_phrase(fit, counts[ROW_ABOVE_RANGE]));
    if (counts[ROW_BELOW_RANGE] > many)
        ADD_SENTENCE(
            fit, warnings,
            "%s rows are below the minimum load, and were ignored. If the machine does not cycle on and off "
            "there, lower its first point in the site file, and fit again.",
            count_phrase(fit, counts[ROW_BELOW_RANGE]));
    if (counts[ROW_WILD] > many)
        ADD_SENTENCE(fit, warnings, "%s rows are wild. Check the meters.", count_phrase(fit, counts[ROW_WILD]));

    bool modulates = log_datasheet(fit->log)->point_count > 1;
    double coverage = fit->covered_loads.high - fit->covered_loads.low;
    if (modulates && coverage < NARROW_COVERAGE)
        ADD_SENTENCE(
            fit, warnings,
            "The data is narrow: it covers only %s of the machine's range. The rest of the curve is not measured.",
            percent_phrase(fit, coverage));
}

static void warn_of_flow(const struct fit *fit, int flow, struct sentences *warnings)
{
    double output_kw = (fit->covered_kw.low + fit->covered_kw.high) / 2;
    double factor = curve_flow_kw(&fit->curve, fit->typical_temperature, output_kw, flow) /
                    curve_flow_kw(log_datasheet(fit->log), fit->typical_temperature, output_kw, flow);
    if (factor > SUSPICIOUS_FACTOR || factor < 1 / SUSPICIOUS_FACTOR)
        ADD_SENTENCE(fit, warnings,
                     "The measured %s is %.2g times the datasheet's. Check the meters and their units before you "
                     "use the fit.",
                     flow_phrase(fit, flow), factor);

    double bias = fitted_bias(&fit->flows[flow]);
    if (fabs(bias) > LARGE_BIAS)
        ADD_SENTENCE(
            fit, warnings,
            "In the held-out rows, %s is %s %s the fit. The machine or its conditions have changed. To follow "
            "that, fit a later span with --from, or hold out less with --hold-out.",
            flow_phrase(fit, flow), percent_phrase(fit, fabs(bias)), bias > 0 ? "above" : "below");
    else if (fitted_error(&fit->flows[flow]) > LARGE_ERROR)
        ADD_SENTENCE(
            fit, warnings,
            "The output explains the %s badly. Check that the columns belong to one machine and one clock.",
            flow_phrase(fit, flow));
}

static void warn_of_unlike_machines(const struct fit *fit, struct sentences *warnings)
{
    const struct machine_log *log = fit->log;
    const struct machine *machines = &log->site->machines[log->unit->first_machine];
    int lowest = -1;
    int highest = -1;

    for (int number = 0; number < log->unit->count; number++) {
        if (fit->machines[number].row_count < FIT_MIN_ROWS)
            continue;

        if (lowest < 0 || fitted_bias(&fit->machines[number]) < fitted_bias(&fit->machines[lowest]))
            lowest = number;
        if (highest < 0 || fitted_bias(&fit->machines[number]) > fitted_bias(&fit->machines[highest]))
            highest = number;
    }
    if (lowest == highest)
        return;

    double excess = (1 + fitted_bias(&fit->machines[highest])) / (1 + fitted_bias(&fit->machines[lowest])) - 1;
    if (excess > LARGE_BIAS)
        ADD_SENTENCE(
            fit, warnings,
            "At the same output, %s measures %s more than %s. One curve serves all machines of a unit, so fit "
            "each with --machine, and make them separate units if the difference lasts.",
            machines[highest].name, percent_phrase(fit, excess), machines[lowest].name);
}

static void warn_of_one_machine_among_several(const struct fit *fit, struct sentences *warnings)
{
    const struct machine_log *log = fit->log;
    if (log->unit->count == 1)
        return;

    for (int i = 1; i < log->row_count; i++)
        if (log->rows[i].machine != log->rows[0].machine)
            return;

    ADD_SENTENCE(fit, warnings,
                 "The rows are of one machine, but the curve would apply to all %d machines of %s. If the others "
                 "differ, make this one a unit of its own.",
                 log->unit->count, log->unit->name);
}

static void describe_loads(const struct fit *fit, struct sentences *coverage)
{
    const struct machine_log *log = fit->log;

    ADD_SENTENCE(fit, coverage, "The fitted rows cover %s of %s. The curve keeps the datasheet's range, %s%s.",
                 outputs_phrase(fit, fit->covered_kw), flow_phrase(fit, CURVE_MAIN_FLOW),
                 outputs_phrase(fit, datasheet_range(fit)),
                 log_has_tables(log)
                     ? arena_printf(log->arena, " at %s", temperature_phrase(fit, fit->typical_temperature))
                     : "");

    if (!fit->learnt_shape)
        ADD_SENTENCE(fit, coverage,
                     "The rows show no other shape than the datasheet's, so the fit only scales it. Outside those "
                     "outputs that is an extrapolation.");
    else if (fit->covered_loads.low > 0 || fit->covered_loads.high < 1)
        ADD_SENTENCE(fit, coverage,
                     "Outside those outputs the curve is extrapolated: it follows the datasheet's shape, scaled to "
                     "meet the fit, or the fit's own line.");

    for (int flow = 0; flow < fit->curve.flow_count; flow++) {
        if (log->bare_columns[flow])
            ADD_SENTENCE(fit, coverage, "The column '%s' has no known unit, and was taken as kW.",
                         log->bare_columns[flow]);
        if (!log->is_measured[flow])
            ADD_SENTENCE(fit, coverage, "The %s that it %s was not measured, and stays as the datasheet has it.",
                         flow_phrase(fit, flow), log_consumes(log, flow) ? "consumes" : "produces");
    }
}

static void describe_temperature(const struct fit *fit, struct sentences *coverage)
{
    const struct machine_log *log = fit->log;
    const struct log_temperature *temperature = &log->temperatures[fit->temperature];
    const char *outside = "the nearest table applies";
    if (log_has_tables(log))
        outside = "the curve is extrapolated in proportion to the datasheet's tables";

    ADD_SENTENCE(fit, coverage, "The rows cover %s to %s of '%s'. Outside that, %s.",
                 temperature_phrase(fit, fit->covered_temperatures.low),
                 temperature_phrase(fit, fit->covered_temperatures.high), temperature->name, outside);

    if (log_has_tables(log)) {
        if (temperature->profile.column != log_datasheet(log)->condition.column)
            ADD_SENTENCE(fit, coverage,
                         "That column is taken to measure the same thing as the unit's 'varies_with'.");
        return;
    }

    if (!temperature->is_weather)
        ADD_SENTENCE(fit, coverage,
                     "Plans will need '%s' ahead of time%s. With '--temperature none' you get a curve without it, "
                     "which errs by %s.",
                     temperature->name, temperature->is_unlisted ? ", from an entry under 'data'" : "",
                     percent_phrase(fit, fit->total.plain_error_kw / fit->total.measured_kw));
}

struct findings findings_of(const struct fit *fit)
{
    const struct machine_log *log = fit->log;
    const char *mode = log->mode->name ? arena_printf(log->arena, " (%s)", log->mode->name) : "";
    struct findings findings = {
        .title = arena_printf(log->arena, "The fitted curve of %s%s", log->unit->name, mode),
        .tables = {errors_table(fit), points_table(fit), rows_table(fit), temperatures_table(fit)},
        .yaml = fit_yaml(fit),
    };

    state_verdict(fit, &findings);
    warn_of_rows(fit, &findings.warnings);
    for (int flow = 0; flow < CURVE_MAX_FLOWS; flow++)
        if (log_fits(log, flow))
            warn_of_flow(fit, flow, &findings.warnings);
    warn_of_unlike_machines(fit, &findings.warnings);
    warn_of_one_machine_among_several(fit, &findings.warnings);

    describe_loads(fit, &findings.coverage);
    if (fit->temperature != NO_TEMPERATURE)
        describe_temperature(fit, &findings.coverage);
    return findings;
}

const char *explain_lack_of_rows(const struct fit *fit)
{
    const struct machine_log *log = fit->log;
    const int *counts = fit->status_counts;
    if (counts[ROW_USABLE] >= FIT_MIN_ROWS)
        return "the held-out rows show no flow to compare with; check the meter";

    const char *text = arena_printf(log->arena, "too little data: a fit needs %d steady rows, and of %s rows",
                                    FIT_MIN_ROWS, count_phrase(fit, log->row_count));
    for (int status = 0; status < ROW_STATUS_COUNT; status++)
        if (status == ROW_USABLE || counts[status] > 0)
            text = arena_printf(log->arena, "%s, %s are %s", text, count_phrase(fit, counts[status]),
                                status_words[status].phrase);

    if (counts[ROW_ABOVE_RANGE] + counts[ROW_BELOW_RANGE] > counts[ROW_USABLE] ||
        counts[ROW_STOPPED] == log->row_count)
        return arena_printf(log->arena, "%s. The datasheet's range is %s; check the unit of the output", text,
                            outputs_phrase(fit, datasheet_range(fit)));
    if (log->needs_temperature && counts[ROW_INCOMPLETE] > counts[ROW_USABLE])
        return arena_printf(log->arena,
                            "%s. Each row also needs '%s'; --temperature can name another column for it", text,
                            log->temperatures[0].name);
    return text;
}
