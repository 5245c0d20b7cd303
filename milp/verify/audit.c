#include "milp/verify/audit.h"

/* A smaller amount gets no line in the plan's costs. */
#define NEGLIGIBLE_COST 1e-9

void audit_hard_rule(struct audit *audit, const char *rule, const char *asset, int t, double excess,
                     double tolerance)
{
    struct verdict *verdict = &audit->verdict;
    if (excess <= tolerance || !verdict->accepted)
        return;

    verdict->accepted = false;
    verdict->rule = rule;
    snprintf(verdict->reason, sizeof verdict->reason, "%s breaks the rule '%s' by %.6g at %s", asset, rule, excess,
             timestamp_text(audit->problem->steps[t].start_ms).text);
}

void audit_refuse(struct audit *audit, const char *rule, const char *asset, int t)
{
    audit_hard_rule(audit, rule, asset, t, 1, 0);
}

bool audit_is_declared(const struct audit *audit, enum soft_rule rule)
{
    return (audit->plan->header.violated_rules & (1U << rule)) != 0;
}

void audit_soft_rule(struct audit *audit, enum soft_rule rule, const char *asset, int t, double excess,
                     double tolerance)
{
    struct plan *plan = audit->plan;
    if (excess <= tolerance)
        return;

    if (!audit_is_declared(audit, rule))
        audit_hard_rule(audit, soft_rule_names[rule], asset, t, excess, tolerance);

    for (int i = 0; i < plan->violation_count; i++) {
        struct rule_violation *known = &plan->violations[i];
        if (known->rule == rule && known->asset == asset) {
            known->amount = fmax(known->amount, excess);
            return;
        }
    }

    *ARENA_APPEND(&plan->arena, plan->violations, plan->violation_count) =
        (struct rule_violation){.rule = rule, .asset = asset, .step = t, .amount = excess};
}

void audit_add_cost(struct audit *audit, const char *section, const char *asset, enum cost_kind kind, double amount)
{
    struct plan *plan = audit->plan;
    if (fabs(amount) < NEGLIGIBLE_COST)
        return;

    plan->cost += amount;

    for (int i = plan->cost_count - 1; i >= 0; i--) {
        struct cost_item *item = &plan->costs[i];
        if (item->asset == asset && item->kind == kind) {
            item->amount += amount;
            return;
        }
    }

    *ARENA_APPEND(&plan->arena, plan->costs, plan->cost_count) =
        (struct cost_item){.section = section, .asset = asset, .kind = kind, .amount = amount};
}
