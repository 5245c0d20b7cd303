#include "tools/report/plan_summary.h"

#include <math.h>
#include <string.h>

#include "milp/explain/explanation.h"
#include "milp/violation_unit.h"
#include "tools/report/amounts.h"
#include "tools/report/words.h"

enum { MONEY_DECIMALS = 2 };

const char *plan_headline(struct arena *arena, const struct plan *plan)
{
    const char *currency = plan->problem->site->currency;
    const char *status = plan->optimal ? "optimal" : "feasible";

    double bound = plan_bound(plan);
    double gap = (plan->cost - bound) / fmax(1, fabs(plan->cost));

    return arena_printf(arena, "Cost %s: %s, at most %.3f %% above the best possible (%s). Planned in %.2f s.",
                        money_text(arena, currency, plan->cost, MONEY_DECIMALS), status, 100 * gap,
                        grouped_decimals(arena, bound, MONEY_DECIMALS), plan->seconds);
}

const char *rule_violation_text(struct arena *arena, const struct plan *plan,
                                const struct rule_violation *violation)
{
    const struct problem *problem = plan->problem;
    struct time_text first_step = zone_text(problem->site->calendar.zone, problem->steps[violation->step].start_ms);
    struct shown_unit unit = violation_unit(problem->site, violation);

    return arena_printf(arena, "%s of %s gave way by up to %s, first in the step from %s",
                        soft_rule_words(violation->rule), violation->asset,
                        amount_text(arena, unit, violation->amount), first_step.text);
}

struct text_table plan_changes_table(struct arena *arena, const struct plan *plan)
{
    const struct problem *problem = plan->problem;
    const struct explanation *explanation = plan_explain(arena, plan);
    struct text_table table = {.arena = arena, .title = "Starts and stops", .width = 3, .text_columns = ~0U};

    table_cell(&table, "Time");
    table_cell(&table, "Change");
    table_cell(&table, "Reason");

    for (int i = 0; i < explanation->change_count; i++) {
        const struct machine_change *change = &explanation->changes[i];
        struct time_text time = zone_text(problem->site->calendar.zone, problem->steps[change->step].start_ms);

        table_cell(&table, "%s", time.text + strlen("YYYY-"));
        table_cell(&table, "%s %s", problem->site->machines[change->machine].name,
                   change->starts ? "starts" : "stops");
        table_cell(&table, "%s", change->reason);
    }
    return table;
}

static void add_cost_row(struct text_table *table, const char *kind, const char *asset, double amount)
{
    table_cell(table, "%s", kind);
    table_cell(table, "%s", asset);
    table_cell(table, "%s", grouped_decimals(table->arena, amount, MONEY_DECIMALS));
}

struct text_table plan_costs_table(struct arena *arena, const struct plan *plan)
{
    struct text_table table = {
        .arena = arena, .title = "Costs", .width = 3, .text_columns = 1U << 1, .ends_in_total = true};

    table_cell(&table, "Kind");
    table_cell(&table, "Asset");
    table_cell(&table, "%s", plan->problem->site->currency);

    for (enum cost_kind kind = 0; kind < COST_KIND_COUNT; kind++)
        for (int i = 0; i < plan->cost_count; i++)
            if (plan->costs[i].kind == kind)
                add_cost_row(&table, cost_kind_words(kind), plan->costs[i].asset, plan->costs[i].amount);
    add_cost_row(&table, "total", "", plan->cost);

    if (plan->co2_kg > 0)
        table.note = arena_printf(arena, "CO2 emitted: %s kg.", grouped_decimals(arena, plan->co2_kg, 0));
    return table;
}

enum machine_activity machine_activity(const struct plan *plan, int machine, int t)
{
    bool is_unavailable = plan->problem->machines[machine].availability[t] == AVAILABILITY_FORCED_OFF;
    if (is_unavailable || plan_has_in_revision(plan, machine, t))
        return ACTIVITY_OUT_OF_SERVICE;

    return plan->machines[machine].on[t] ? ACTIVITY_RUNNING : ACTIVITY_STOPPED;
}
