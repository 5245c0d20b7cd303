#include "tools/fit/fit.h"

#include "common/number.h"
#include "tools/fit/model/selection.h"
#include "tools/fit/model/tabulate.h"
#include "tools/fit/screening.h"

/* The search trains some hundreds of models, so it gets fewer rows than the chosen one. */
enum { MAX_SEARCH_ROWS = 4000, MAX_TRAINING_ROWS = 100000, FINAL_ITERATIONS = 12 };

static void widen(struct span *span, struct span row)
{
    span->from_ms = min_i64(span->from_ms, row.from_ms);
    span->to_ms = max_i64(span->to_ms, row.to_ms);
}

static void count_rows(struct fit *fit)
{
    fit->trained_span = (struct span){FOREVER_MS, -FOREVER_MS};
    fit->held_out_span = fit->trained_span;

    for (int i = 0; i < fit->log->row_count; i++) {
        const struct log_row *row = &fit->log->rows[i];
        fit->status_counts[row->status]++;
        if (row->status != ROW_USABLE)
            continue;

        widen(row->is_held_out ? &fit->held_out_span : &fit->trained_span, row->span);
        if (!row->is_held_out)
            fit->trained_count++;
    }
}

static struct curve train_and_tabulate(struct flow_model model, const struct sample_set *set)
{
    model_train(&model, set, NO_FOLD, FINAL_ITERATIONS);

    return tabulate(&model, set);
}

static void note_coverage(struct fit *fit, const struct sample_set *set)
{
    fit->covered_loads = set->loads;
    fit->covered_kw = (struct interval){INFINITY, 0};
    fit->follows_latest_period = set->period_count > 1;

    for (int i = 0; i < set->count; i++) {
        double output_kw = set->samples[i].row->kw[CURVE_MAIN_FLOW];
        fit->covered_kw.low = fmin(fit->covered_kw.low, output_kw);
        fit->covered_kw.high = fmax(fit->covered_kw.high, output_kw);
    }

    if (fit->temperature != NO_TEMPERATURE) {
        fit->covered_temperatures = set->temperatures[fit->temperature];
        fit->typical_temperature = set->typical_temperatures[fit->temperature];
    }
}

static void learn_curve(struct fit *fit)
{
    const struct machine_log *log = fit->log;
    struct sample_set search_set = sample_set_create(log, MAX_SEARCH_ROWS);
    struct choice plain = choose_model(&search_set, NO_TEMPERATURE);
    struct choice best = plain;
    fit->plain_trial_error = plain.error;

    for (int i = 0; i < log->temperature_count; i++) {
        struct choice choice = choose_model(&search_set, i);
        fit->trial_errors[i] = choice.error;
        if (choice.score < best.score)
            best = choice;
    }

    fit->learnt_shape = best.model.knot_count > 1;
    fit->learnt_temperature = best.model.temperature != NO_TEMPERATURE;
    fit->temperature = log_has_tables(log) ? 0 : best.model.temperature;

    struct sample_set set = sample_set_create(log, MAX_TRAINING_ROWS);
    fit->curve = train_and_tabulate(best.model, &set);
    fit->plain = log_has_tables(log) ? fit->curve : train_and_tabulate(plain.model, &set);
    note_coverage(fit, &set);
}

double fit_condition(const struct fit *fit, const struct log_row *row)
{
    return fit->temperature == NO_TEMPERATURE ? 0 : row->temperatures[fit->temperature];
}

bool fit_judges_flow(const struct fit *fit, int flow)
{
    const struct machine_log *log = fit->log;
    bool has_measured_input = false;

    for (int other = 0; other < CURVE_MAX_FLOWS; other++)
        if (log_fits(log, other) && log_consumes(log, other))
            has_measured_input = true;

    return log_fits(log, flow) && log_consumes(log, flow) == has_measured_input;
}

static struct error_sums errors_of(const struct fit *fit, const struct log_row *row, int flow)
{
    double output_kw = row->kw[CURVE_MAIN_FLOW];
    double datasheet_kw = curve_flow_kw(log_datasheet(fit->log), log_condition(fit->log, row), output_kw, flow);
    double fitted_kw = curve_flow_kw(&fit->curve, fit_condition(fit, row), output_kw, flow);
    double plain_kw = curve_flow_kw(&fit->plain, fit->typical_temperature, output_kw, flow);

    return (struct error_sums){
        .row_count = 1,
        .measured_kw = row->kw[flow],
        .fitted_kw = fitted_kw,
        .datasheet_error_kw = fabs(datasheet_kw - row->kw[flow]),
        .fitted_error_kw = fabs(fitted_kw - row->kw[flow]),
        .plain_error_kw = fabs(plain_kw - row->kw[flow]),
    };
}

static void add_errors(struct error_sums *sums, const struct error_sums *errors)
{
    sums->row_count += errors->row_count;
    sums->measured_kw += errors->measured_kw;
    sums->fitted_kw += errors->fitted_kw;
    sums->datasheet_error_kw += errors->datasheet_error_kw;
    sums->fitted_error_kw += errors->fitted_error_kw;
    sums->plain_error_kw += errors->plain_error_kw;
}

static void judge_flow(struct fit *fit, int flow)
{
    const struct machine_log *log = fit->log;
    bool is_judged = fit_judges_flow(fit, flow);

    for (int i = 0; i < log->row_count; i++) {
        const struct log_row *row = &log->rows[i];
        if (!row->is_held_out || (row->status != ROW_USABLE && row->status != ROW_WILD))
            continue;

        struct error_sums errors = errors_of(fit, row, flow);
        if (is_judged)
            add_errors(&fit->with_wild_rows, &errors);
        if (row->status == ROW_WILD)
            continue;

        add_errors(&fit->flows[flow], &errors);
        if (is_judged) {
            add_errors(&fit->total, &errors);
            add_errors(&fit->machines[row->machine - log->unit->first_machine], &errors);
        }
    }
}

bool fit_log(struct fit *fit, struct machine_log *log, double held_out_share)
{
    *fit = (struct fit){.log = log};

    log_sample_temperatures(log);
    screen_log(log, held_out_share);
    count_rows(fit);
    if (fit->status_counts[ROW_USABLE] < FIT_MIN_ROWS)
        return false;

    learn_curve(fit);
    for (int flow = 0; flow < CURVE_MAX_FLOWS; flow++)
        if (log_fits(log, flow))
            judge_flow(fit, flow);

    return fit->total.measured_kw > 0;
}
