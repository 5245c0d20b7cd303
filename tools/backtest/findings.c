#include "tools/backtest/findings.h"

#include <math.h>

#include "milp/hindsight/bound.h"
#include "tools/backtest/quota_meter.h"
#include "tools/report/amounts.h"

/* A percentage of a smaller amount would mean nothing, and a smaller amount is printed as zero. */
#define MIN_AMOUNT 0.005

enum { MAX_VIOLATIONS_LISTED = 10 }; /* for each strategy */

struct writer {
    struct arena *arena;
    const struct backtest *backtest;
    struct sentences sentences;
};

#define ADD_SENTENCE(writer, ...) SENTENCES_ADD((writer)->arena, &(writer)->sentences, __VA_ARGS__)

static const char *money(const struct writer *writer, double amount)
{
    return money_text(writer->arena, writer->backtest->site->currency, amount, 2);
}

/* As in "12.30 EUR (1.5 %) less". */
static const char *difference_text(const struct writer *writer, double cost, double reference)
{
    const char *amount = money(writer, fabs(cost - reference));
    const char *direction = cost > reference ? "more" : "less";
    if (fabs(reference) < MIN_AMOUNT)
        return arena_printf(writer->arena, "%s %s", amount, direction);

    return arena_printf(writer->arena, "%s (%.1f %%) %s", amount, 100 * fabs((cost - reference) / reference),
                        direction);
}

static double total_cost(const struct backtest *backtest, enum strategy strategy)
{
    return outcome_total_cost(&backtest->outcomes[strategy]);
}

struct saving backtest_saving(const struct backtest *backtest)
{
    const struct outcome *rhems = &backtest->outcomes[STRATEGY_RHEMS];
    const struct outcome *rules = &backtest->outcomes[STRATEGY_RULES];
    double added_penalties = fmax(0, outcome_penalties(rhems) - outcome_penalties(rules));

    struct saving saving = {.amount = outcome_money(rules) - outcome_money(rhems) - added_penalties, .share = NAN};
    saving.possible = saving.amount + outcome_total_cost(rhems) - backtest->bound;

    bool is_below_bound = backtest_is_cheaper(outcome_total_cost(rhems), backtest->bound);
    if (saving.possible >= MIN_AMOUNT && !is_below_bound)
        saving.share = fmin(1, saving.amount / saving.possible);
    return saving;
}

const char *findings_subtitle(struct arena *arena, const struct backtest *backtest)
{
    const struct site *site = backtest->site;
    struct timing timing = backtest->settings.timing;
    struct time_text from = zone_text(site->calendar.zone, backtest->timeline.span.from_ms);
    struct time_text to = zone_text(site->calendar.zone, backtest->timeline.span.to_ms);
    bool is_own = timing_equal(timing, timing_of_daemon(backtest->daemon_site));

    return arena_printf(arena, "%s to %s (%s), simulated with a %s period and a plan every %s%s.", from.text,
                        to.text, site->timezone, duration_text(timing.period_ms).text,
                        duration_text(timing.replan_ms).text, is_own ? ", as the daemon runs" : "");
}

static void describe_saving(struct writer *writer)
{
    const struct outcome *rhems = &writer->backtest->outcomes[STRATEGY_RHEMS];
    const struct outcome *rules = &writer->backtest->outcomes[STRATEGY_RULES];
    struct saving saving = backtest_saving(writer->backtest);

    ADD_SENTENCE(writer, "In money, rhems costs %s than the rules.",
                 difference_text(writer, outcome_money(rhems), outcome_money(rules)));

    double added_penalties = outcome_penalties(rhems) - outcome_penalties(rules);
    if (added_penalties >= MIN_AMOUNT) {
        ADD_SENTENCE(writer, "It has %s more in penalties, which counts against its saving.",
                     money(writer, added_penalties));
    } else if (added_penalties <= -MIN_AMOUNT) {
        ADD_SENTENCE(writer,
                     "The rules have %s more in penalties. That is not money, and is not counted as a saving.",
                     money(writer, -added_penalties));
    }

    if (saving.amount >= MIN_AMOUNT && !isnan(saving.share)) {
        ADD_SENTENCE(writer, "Its saving of %s is %.0f %% of the most that the bound allows.",
                     money(writer, saving.amount), 100 * saving.share);
    }
}

static void describe_actual(struct writer *writer)
{
    const struct actual_bills *bills = &writer->backtest->actual;

    for (int i = 0; i < bills->count; i++) {
        const struct compared_bill *bill = &bills->items[i].bill;
        ADD_SENTENCE(writer, "The site's own import from %s comes to a bill of %s. With rhems it is %s.",
                     writer->backtest->site->networks[bills->items[i].network].name, money(writer, bill->actual),
                     difference_text(writer, bill->strategies[STRATEGY_RHEMS], bill->actual));
    }

    if (bills->count > 1) {
        ADD_SENTENCE(writer, "Together, these bills are %s with rhems.",
                     difference_text(writer, bills->total.strategies[STRATEGY_RHEMS], bills->total.actual));
    }
}

struct sentences findings_results(struct arena *arena, const struct backtest *backtest)
{
    struct writer writer = {.arena = arena, .backtest = backtest};
    describe_saving(&writer);

    if (!isnan(backtest->bound)) {
        ADD_SENTENCE(&writer, "The bound is %s: no controller that keeps the limits could have cost less.",
                     money(&writer, backtest->bound));
        ADD_SENTENCE(
            &writer, "In all, rhems costs %s than the bound, and %s than perfect.",
            difference_text(&writer, total_cost(backtest, STRATEGY_RHEMS), backtest->bound),
            difference_text(&writer, total_cost(backtest, STRATEGY_RHEMS), total_cost(backtest, STRATEGY_PERFECT)));
    }

    describe_actual(&writer);
    ADD_SENTENCE(&writer, "Limits violated: %d by rhems, %d by the rules.",
                 backtest->outcomes[STRATEGY_RHEMS].violation_count,
                 backtest->outcomes[STRATEGY_RULES].violation_count);
    return writer.sentences;
}

static void describe_samples(struct writer *writer)
{
    struct sample_result backtest = {0};
    struct sample_result daemon = {0};

    for (int i = 0; i < TIMING_SAMPLE_COUNT; i++) {
        const struct timing_sample *sample = &writer->backtest->samples[i];
        backtest.other_cost += sample->backtest.other_cost;
        backtest.demand_cost += sample->backtest.demand_cost;
        daemon.other_cost += sample->daemon.other_cost;
        daemon.demand_cost += sample->daemon.demand_cost;
    }

    const char *demand = "";
    if (backtest.demand_cost + daemon.demand_cost >= MIN_AMOUNT) {
        demand = arena_printf(writer->arena, ", apart from demand charges. Those came to %s",
                              difference_text(writer, daemon.demand_cost, backtest.demand_cost));
    }
    ADD_SENTENCE(writer, "On %d sample days, rhems cost %s with the daemon's settings%s.", TIMING_SAMPLE_COUNT,
                 difference_text(writer, daemon.other_cost, backtest.other_cost), demand);
}

static void warn_of_timing(struct writer *writer)
{
    const struct backtest *backtest = writer->backtest;
    struct timing daemon = timing_of_daemon(backtest->daemon_site);
    if (timing_equal(backtest->settings.timing, daemon))
        return;

    ADD_SENTENCE(writer, "These are not the daemon's settings. For those, give --period %s --replan %s.",
                 duration_text(daemon.period_ms).text, duration_text(daemon.replan_ms).text);
    if (backtest->settings.sample_timing)
        describe_samples(writer);
}

/* Why a run that beat a yardstick is no schedule that hindsight could have chosen. */
static const char *unfair_advantage(const struct backtest *backtest, const struct outcome *outcome)
{
    if (backtest_plant_is_imperfect(backtest))
        return "It ran another plant";
    if (!outcome_kept_limits(outcome, backtest->site))
        return "It violated a limit, exceeded a quota or spilled a surplus";

    bool is_below_bound = backtest_is_cheaper(outcome_total_cost(outcome), backtest->bound);
    double excused_cost = is_below_bound ? 0 : backtest->outcomes[STRATEGY_PERFECT].cost[COST_UNSERVED];
    if (outcome->cost[COST_UNSERVED] >= excused_cost + MIN_AMOUNT)
        return "It left load unserved";
    if (is_below_bound)
        return "The audit lets a run pass a limit by a little, and the bound does not";
    return "The audit does not check storage targets, must-run hours and revisions, which perfect keeps";
}

static void warn_of_yardsticks(struct writer *writer)
{
    const struct backtest *backtest = writer->backtest;

    if (isnan(backtest->bound))
        ADD_SENTENCE(writer, "There is no bound for this span: %s.", backtest->bound_failure.reason);
    if (hindsight_bound_flattens_tiers(backtest->site))
        ADD_SENTENCE(writer,
                     "The bound takes energy tiers that are prorated or follow the demand at their lowest price, "
                     "so it is loose. Compare with perfect.");
    if (backtest_plant_is_imperfect(backtest))
        ADD_SENTENCE(writer,
                     "rhems and the rules ran imperfect plant. The bound and perfect are for the plant of the "
                     "site file.");
    if (backtest->perfect_source != STRATEGY_PERFECT)
        ADD_SENTENCE(writer,
                     "The optimiser's schedule costs %s. The run of '%s' is cheaper, so it stands as perfect.",
                     money(writer, backtest->optimiser_cost), strategy_names[backtest->perfect_source]);

    for (int rule = 0; rule < SOFT_RULE_COUNT; rule++)
        if (backtest->outcomes[STRATEGY_PERFECT].violated_rules & (1U << rule))
            ADD_SENTENCE(writer, "Even perfect does not keep %s.", soft_rule_words(rule));

    for (enum strategy s = STRATEGY_RHEMS; s < STRATEGY_PERFECT; s++) {
        double cost = total_cost(backtest, s);
        const char *yardstick = backtest_is_cheaper(cost, backtest->bound) ? "the bound" : "perfect";

        if (backtest_is_cheaper(cost, total_cost(backtest, STRATEGY_PERFECT)))
            ADD_SENTENCE(writer, "The run of '%s' costs less than %s. %s.", strategy_names[s], yardstick,
                         unfair_advantage(backtest, &backtest->outcomes[s]));
    }
}

static void warn_of_missing_switches(struct writer *writer)
{
    const struct site *site = writer->backtest->site;
    const struct outcome *outcomes = writer->backtest->outcomes;
    double added_cost =
        outcomes[STRATEGY_PERFECT].cost[COST_UNSERVED] - outcomes[STRATEGY_RHEMS].cost[COST_UNSERVED];

    for (int i = 0; i < site->load_count && added_cost >= MIN_AMOUNT; i++) {
        const struct load *load = &site->loads[i];
        if (!load_is_firm(site, load) && load->io.shed == NO_POINT)
            ADD_SENTENCE(
                writer, "The bound and perfect may drop the load '%s'. rhems cannot, because it has no shed point.",
                load->name);
    }
}

static void warn_of_cheap_unserved_load(struct writer *writer)
{
    const struct site *site = writer->backtest->site;

    for (int i = 0; i < site->load_count; i++) {
        const struct load *load = &site->loads[i];

        double unserved_kwh = 0;
        for (int s = 0; s < STRATEGY_COUNT; s++)
            unserved_kwh = fmax(unserved_kwh, writer->backtest->outcomes[s].unserved_kwh[load->carrier]);

        if (unserved_kwh >= MIN_AMOUNT && load->unserved_cost < load_worth(site, load))
            ADD_SENTENCE(writer,
                         "A kWh of the load '%s' that goes unserved counts only %s, which is little at this site's "
                         "prices. State its unserved_cost to compare the costs fairly.",
                         load->name, money(writer, load->unserved_cost));
    }
}

static bool cuts_a_period(const struct demand_charge *charge, struct span span)
{
    if (charge->billing.kind == PERIOD_ENDLESS)
        return false;

    struct span first = period_containing(charge->calendar, charge->billing, span.from_ms);
    struct span last = period_containing(charge->calendar, charge->billing, span.to_ms - 1);
    return first.from_ms < span.from_ms || last.to_ms > span.to_ms;
}

static void warn_of_demand_charges(struct writer *writer, const struct network *network)
{
    bool is_cut = false;
    bool has_peak = false;
    bool lacks_history = false;

    for (int i = 0; i < network->charge_count; i++) {
        const struct demand_charge *charge = &network->charges[i];
        is_cut |= cuts_a_period(charge, writer->backtest->timeline.span);
        has_peak |= charge->peak_so_far_kw > 0;
        lacks_history |= charge->ratchet.months > 0 && charge->ratchet.peak_count == 0;
    }

    if (is_cut)
        ADD_SENTENCE(writer,
                     "The span has only part of a billing period of %s, but pays its demand charges in full. So "
                     "the saving cannot be scaled up to a month or a year.",
                     network->name);
    if (has_peak)
        ADD_SENTENCE(writer,
                     "%s begins with a stated peak. The costs leave out the demand up to it, and the controller is "
                     "told in advance that it may use that peak.",
                     network->name);
    if (lacks_history)
        ADD_SENTENCE(writer,
                     "The ratchet of %s has no 'peaks' from before the span. They may bill demand that counts as "
                     "saved here.",
                     network->name);
}

static void warn_of_tariffs(struct writer *writer)
{
    const struct site *site = writer->backtest->daemon_site;

    for (int i = 0; i < site->network_count; i++)
        warn_of_demand_charges(writer, &site->networks[i]);

    for (int i = 0; i < site->warnings.count && i < DIAGNOSTICS_KEPT; i++)
        ADD_SENTENCE(writer, "In %s: %s.", site->warnings.kept[i].file, site->warnings.kept[i].cause);
}

static void warn_of_long_quotas(struct writer *writer)
{
    struct span span = writer->backtest->timeline.span;
    struct quota_meters meters = quota_meters_create(writer->arena, writer->backtest->site, span.to_ms - 1);

    for (int i = 0; i < meters.count; i++) {
        if (meters.items[i].period_end_ms > span.to_ms) {
            ADD_SENTENCE(writer,
                         "A quota or the CO2 cap lasts beyond the span. The bound and perfect may use all of "
                         "it, while rhems keeps some for later.");
            return;
        }
    }
}

static void warn_of_actual(struct writer *writer)
{
    const struct backtest *backtest = writer->backtest;
    const struct actual_bills *bills = &backtest->actual;

    for (int i = 0; i < bills->count; i++) {
        if (bills->items[i].missing_hours > 0)
            ADD_SENTENCE(writer, "The site's own import from %s lacks %.1f h, so its bill is too low.",
                         backtest->site->networks[bills->items[i].network].name, bills->items[i].missing_hours);
    }

    for (int i = 0; i < backtest->site->network_count && bills->count > 0; i++) {
        if (!backtest->settings.actual_meters[i].import)
            ADD_SENTENCE(writer, "%s has no --import. A saving on the site's own bills may be paid for there.",
                         backtest->site->networks[i].name);
    }
}

static bool has_trouble(const struct site *site, const struct outcome *outcome)
{
    for (int i = 0; i < counters_count(site); i++)
        if (outcome->counters[i].value != 0)
            return true;
    return false;
}

static void warn_of_run(struct writer *writer, enum strategy strategy)
{
    const struct site *site = writer->backtest->site;
    const struct outcome *outcome = &writer->backtest->outcomes[strategy];
    const char *name = strategy_names[strategy];

    if (!outcome_kept_quotas(outcome, site))
        ADD_SENTENCE(writer, "The run of '%s' exceeded a quota or the CO2 cap. Its cost has no charge for that.",
                     name);
    if (has_trouble(site, outcome))
        ADD_SENTENCE(writer, COUNTERS_HEADING " (%s):%s", name,
                     counters_text(writer->arena, site, outcome->counters));

    for (int i = 0; i < outcome->violation_count && i < MAX_VIOLATIONS_LISTED; i++) {
        const struct plant_violation *violation = &outcome->violations[i];
        ADD_SENTENCE(writer, "Violation by %s at %s: %s %s.", name,
                     zone_text(site->calendar.zone, violation->at_ms).text, violation->asset,
                     violation->description);
    }
}

struct sentences findings_warnings(struct arena *arena, const struct backtest *backtest)
{
    struct writer writer = {.arena = arena, .backtest = backtest};
    warn_of_yardsticks(&writer);
    warn_of_missing_switches(&writer);
    warn_of_cheap_unserved_load(&writer);
    warn_of_tariffs(&writer);
    warn_of_long_quotas(&writer);
    warn_of_actual(&writer);
    warn_of_timing(&writer);

    for (int i = 0; i < backtest->gaps.count; i++) {
        const struct data_gap *gap = &backtest->gaps.items[i];
        ADD_SENTENCE(&writer,
                     "The column '%s' lacks %.1f h, first at %s. The same hours of an earlier day stand in.",
                     gap->column->name, hours_of(gap->missing_ms),
                     zone_text(backtest->site->calendar.zone, gap->first_ms).text);
    }

    int failed_plans = backtest->outcomes[STRATEGY_RHEMS].failed_plans;
    if (failed_plans > 0)
        ADD_SENTENCE(&writer, "The planner failed %d times.", failed_plans);

    warn_of_run(&writer, STRATEGY_RHEMS);
    warn_of_run(&writer, STRATEGY_RULES);
    return writer.sentences;
}
